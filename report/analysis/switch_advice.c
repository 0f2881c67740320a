#include "report/analysis/switch_advice.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "common/stop.h"
#include "report/analysis/class_settings.h"
#include "report/analysis/licensed.h"

static bool shares_terminals(const struct model_config *model)
{
    return model->population == POPULATION_FINITE && model->reapportion != REAPPORTION_NONE;
}

struct named_holders switch_advice_names(const struct history_request *request,
                                         const struct class_source *source, const struct view *view)
{
    const enum count_by named_by = licensed_named_by(&source->licence);
    const struct span window = view->observed.window;

    if (named_by == COUNT_BY_AUTO || !source->own || source->config.includes)
        return (struct named_holders){.active = NO_PORTS};
    return holder_names_of(request->db, source->own, named_by,
                           (struct span){view->history_from_ms, window.to_ms},
                           MIN(window.from_ms, window.to_ms - request->config->model.horizon_ms));
}

static uint32_t names_of(const struct history_request *request, const struct class_source *source,
                         const struct view *view)
{
    struct named_holders holders = switch_advice_names(request, source, view);

    holder_names_free(&holders);
    return holders.active == NO_PORTS
               ? NO_PORTS
               : (uint32_t)MIN(round((double)holders.active * rules_growth_factor(&request->rules)),
                               LIMIT_PORTS);
}

static struct class_advice *size_class(const struct history_request *request,
                                       const struct class_source *source,
                                       const struct dated_advice *date, struct class_past *past)
{
    const struct view *view = &date->view;
    const struct model_config *model = &request->config->model;
    const struct class_config *own = &source->config;
    struct class_advice *made = mem_array(1, sizeof *made);
    struct sizing_rules rules = class_sizing_rules(
        request->config, own, estimate_traffic(&past->window.sums, NAN).patience_s);

    rules.growth = rules_growth_factor(&request->rules);
    rules.end = view->end;
    if (model->population == POPULATION_FINITE)
        rules.population = (double)terminals_asking(&past->window.terminals);
    if (shares_terminals(model))
        terminals_add(&made->terminals, &past->window.terminals);
    made->source = source;
    made->advice = (struct advice){
        .today = own->ports,
        .min = own->min,
        .max = own->max,
        .price = own->price,
        .unsold = source->unsold != SOLD,
        .names = names_of(request, source, view),
        .watch = {view->observed.total_s, observed_watched_ms(&view->observed), date->in_use}};
    advice_start(&made->advice, past, &rules);
    return made;
}

static void free_class(struct class_advice *made)
{
    sizing_free(&made->advice.sizing);
    terminals_free(&made->terminals);
    free(made->sequel.points);
    free(made);
}

struct allotment switch_advice_meeting_target(const struct sized_class *sized,
                                              struct advice *advice)
{
    const enum basis basis = sized->history->request.config->model.basis;

    advice_decide(advice, basis);
    if (advice->unsold || (!advice->sized && advice->today == NO_PORTS))
        return (struct allotment){NO_PORTS, {NAN, NAN, NAN}};

    const uint32_t ports = MAX(advice->wanted, advice->min);
    return (struct allotment){ports, advice->sized ? sizing_at(&advice->sizing, basis, ports)
                                                   : (struct outlook){NAN, NAN, NAN}};
}

struct resized switch_advice_resize(const struct sized_class *sized,
                                    const struct class_source *source)
{
    const struct dated_advice *date = &sized->all->dates[sized->date];
    const enum basis basis = sized->history->request.config->model.basis;
    struct class_past past = class_history_read_aside(sized->history, source, &date->view);
    struct class_advice *made = size_class(&sized->history->request, source, date, &past);
    const struct resized resized = {made->advice.sized ? made->advice.sizing.need[basis] : NO_PORTS,
                                    switch_advice_meeting_target(sized, &made->advice),
                                    past.window.effects};

    past.window.effects.users = NULL;
    free_class(made);
    class_past_free(&past);
    return resized;
}

/* Returns whether the class got chart data. */
static bool advise_class(const struct advice_request *request, struct switch_advice *all,
                         size_t place, struct span read, bool with_chart)
{
    const struct class_source *latest = &all->dates[0].sources.list[place];
    const bool shares = all->end - all->first > 1;
    struct class_history history = class_history_open(&request->history, latest, read);

    history.with_chart = with_chart;
    for (size_t d = 0; d < all->date_count; d++)
        history.whole_from_ms =
            MIN(history.whole_from_ms, all->dates[d].view.observed.window.from_ms);
    for (size_t d = 0; d < all->date_count && !stop_is_requested(); d++) {
        struct dated_advice *date = &all->dates[d];
        const struct class_source *source =
            class_sources_find(&date->sources, latest->config.label);
        struct sized_class sized = {all, d, place, .history = &history};
        if (!source || !(request->wanted(request->context, &sized) || shares))
            continue;

        struct class_past past = class_history_read(&history, source, &date->view, HISTORY_ALL);
        with_chart &= d > 0 || past.window.sessions > 0;
        if (past.window.sessions > 0 || source->configured)
            sized.made = date->classes[place] = size_class(&request->history, source, date, &past);
        sized.past = &past;
        request->visit(request->context, &sized);
        class_past_free(&past);
    }
    class_history_close(&history);
    return with_chart;
}

static void share_terminals(const struct dated_advice *date, size_t count, enum reapportion how)
{
    struct population *populations = mem_array(count, sizeof *populations);

    for (size_t i = 0; i < count; i++)
        if (date->classes[i])
            populations[i] = (struct population){date->classes[i]->terminals.uses,
                                                 date->classes[i]->terminals.count, 0};
    population_share(populations, count, how);
    for (size_t i = 0; i < count; i++)
        if (date->classes[i] && date->classes[i]->advice.sized)
            sizing_set_population(&date->classes[i]->advice.sizing, populations[i].size);
    free(populations);
}

static void find_dates_in_use(struct db *db, struct switch_advice *all, struct span read)
{
    for (size_t i = 0, found = 0; i < all->class_count && found < all->date_count; i++) {
        const struct class_hours hours = class_hours_read(db, &all->dates[0].sources.list[i], read);
        found = 0;
        for (struct dated_advice *date = all->dates; date < all->dates + all->date_count; date++) {
            date->in_use |= class_hours_in(&hours, date->view.observed.window).count > 0;
            found += date->in_use;
        }
        free(hours.list);
    }
}

static void free_group(const struct switch_advice *all)
{
    for (struct dated_advice *date = all->dates; date < all->dates + all->date_count; date++) {
        for (size_t i = all->first; i < all->end; i++) {
            if (date->classes[i])
                free_class(date->classes[i]);
            date->classes[i] = NULL;
        }
    }
}

struct switch_advice switch_advice_of(const struct advice_request *request,
                                      const struct scope *scopes, size_t count)
{
    const struct config *config = request->history.config;
    const struct switch_config *settings = config_switch(config, request->records->switch_name);
    struct switch_advice all = {
        .budget = {request->budget != NO_PORTS || !settings ? request->budget : settings->ports,
                   settings ? settings->max_cost : NAN, config->model.allocator},
        .dates = mem_array(count, sizeof *all.dates),
        .date_count = count};
    struct span read = {END_OF_TIME, request->read_to_ms};

    for (size_t d = 0; d < count; d++) {
        struct dated_advice *date = &all.dates[d];
        date->view = view_of(request->history.db, config, &scopes[d], request->records);
        date->sources = pools_list(&(struct switch_classes){request->history.db, config,
                                                            request->records, request->record_count,
                                                            (date->view.end - 1) * DAY_MS},
                                   request->pools, request->pool_count);
        all.class_count = all.dates[0].sources.count;
        date->classes = mem_array(all.class_count, sizeof *date->classes);
        read.from_ms = MIN(read.from_ms, date->view.whole.window.from_ms);
        read.to_ms = MAX(read.to_ms, date->view.whole.window.to_ms);
    }
    find_dates_in_use(request->history.db, &all, read);

    const bool together = all.budget.ports != NO_PORTS || !isnan(all.budget.max_cost) ||
                          shares_terminals(&config->model);
    for (size_t charts = 0; all.end < all.class_count && !stop_is_requested();
         all.first = all.end) {
        all.end = together ? all.class_count : all.first + 1;
        for (size_t i = all.first; i < all.end && !stop_is_requested(); i++)
            charts += advise_class(request, &all, i, read, charts < request->most_charts);
        for (size_t d = 0; d < count && shares_terminals(&config->model); d++)
            share_terminals(&all.dates[d], all.class_count, config->model.reapportion);
        if (!stop_is_requested())
            request->finish(request->context, &all);
        free_group(&all);
    }
    return all;
}

void switch_advice_free(struct switch_advice *all)
{
    for (struct dated_advice *date = all->dates; date < all->dates + all->date_count; date++) {
        free(date->classes);
        class_sources_free(&date->sources);
        view_free(&date->view);
    }
    free(all->dates);
}

struct advice **switch_advice_listed(const struct switch_advice *all, size_t date, size_t *count)
{
    struct advice **listed = mem_array(all->end - all->first, sizeof *listed);

    *count = 0;
    for (size_t i = all->first; i < all->end; i++)
        if (all->dates[date].classes[i])
            listed[(*count)++] = &all->dates[date].classes[i]->advice;
    return listed;
}

struct budget_totals switch_advice_settle(const struct switch_advice *all, size_t date,
                                          enum basis basis)
{
    size_t count;
    struct advice **listed = switch_advice_listed(all, date, &count);
    const struct budget_totals totals = budget_advise(&all->budget, listed, count, basis);

    free(listed);
    return totals;
}
