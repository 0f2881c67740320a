#include "report/analysis/backtest.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/analysis/switch_advice.h"

/*
 * The stated chances are checked at these percentiles of the ports that requests needed in
 * training. A pool is often full at the first, and seldom at the second.
 */
static const double probe_shares[BACKTEST_PROBES] = {0.8, 0.95};

/* One switch's. */
struct trial {
    const struct backtest_request *request;
    struct advice_request advice;
    struct scope *trainings; /* the latest first */
    int64_t *test_ends_ms;
    size_t folds;
    struct backtest_scores *scores; /* for each class */
};

/* How many of the scored requests needed each number of ports. */
struct need_counts {
    int64_t *by_ports, total;
    size_t count;
};

static void count_needs(void *context, struct span window UNUSED, struct demand *demand)
{
    struct need_counts *counts = context;
    uint32_t *needs = replay_needs(demand, WITH_GROWTH);

    for (size_t i = 0; i < demand->count; i++) {
        while (counts->count <= needs[i])
            MEM_APPEND(counts->by_ports, counts->count);
        counts->by_ports[needs[i]] += demand->requests[i].scored;
        counts->total += demand->requests[i].scored;
    }
    free(needs);
}

static uint32_t percentile_of(const struct need_counts *counts, double share)
{
    uint32_t ports = 0;

    for (int64_t below = 0;
         ports + 1 < counts->count &&
         (double)(below += counts->by_ports[ports]) <= share * (double)counts->total;)
        ports++;
    return ports;
}

/*
 * The test window is read in hindsight, and its habits are learnt from the training window too. It
 * starts with the sessions in progress, since no queue from before the advice is held against it.
 */
static struct curve sequel_of(const struct trial *trial, const struct sized_class *sized)
{
    const struct history_request *history = &trial->advice.history;
    const struct span training = sized->all->dates[sized->date].view.observed.window;
    struct view view =
        view_of(history->db, history->config,
                &(struct scope){.window = {training.to_ms, trial->test_ends_ms[sized->date]}},
                trial->advice.records);

    view.learn_from_ms = MAX(training.from_ms, view.whole.window.from_ms);
    view.fresh_start = true;
    view.as_of_ms = END_OF_TIME;

    struct class_past past =
        class_history_read(sized->history, sized->made->source, &view, HISTORY_WINDOW);
    const struct curve sequel = days_sum(&past.window.days, NULL);
    class_past_free(&past);
    view_free(&view);
    return sequel;
}

static bool has_enough(void *context, const struct sized_class *coming)
{
    const struct trial *trial = context;
    const struct span training = trial->trainings[coming->date].window;
    const struct span test = {training.to_ms, trial->test_ends_ms[coming->date]};

    return class_hours_sessions(&coming->history->hours, test) > 0 &&
           class_hours_sessions(&coming->history->hours, training) > 0;
}

static int64_t served_by(const struct curve *sequel, uint32_t ports)
{
    return llround(sequel->requests - curve_at(sequel, ports).late);
}

/* Scores all that does not depend on the budget. */
static void try_class(void *context, const struct sized_class *sized)
{
    struct trial *trial = context;
    struct class_advice *made = sized->made;
    struct need_counts counts = {0};

    if (!trial->scores)
        trial->scores = mem_array(sized->all->class_count, sizeof *trial->scores);
    if (!made || !made->advice.sized ||
        made->advice.sizing.traffic.arrivals < trial->request->least_requests ||
        (made->sequel = sequel_of(trial, sized)).requests == 0)
        return;

    struct backtest_scores *scores = &trial->scores[sized->place];
    struct sizing *sizing = &made->advice.sizing;
    const uint32_t peak = days_most_needed(&sized->past->window.days);
    scores->trials++;
    scores->requests += llround(made->sequel.requests);
    scores->hindsight_ports += curve_ports_for(&made->sequel, sizing->rules.target);
    scores->peak.ports += peak;
    scores->peak.served += served_by(&made->sequel, peak);
    class_history_visit(sized->history, made->source, &sized->all->dates[sized->date].view,
                        count_needs, &counts);
    for (size_t p = 0; p < BACKTEST_PROBES; p++) {
        const uint32_t ports = percentile_of(&counts, probe_shares[p]);
        for (enum basis basis = 0; basis < BASES; basis++)
            scores->by[basis].overstated[p] +=
                sizing_at(sizing, basis, ports).chance * made->sequel.requests -
                (double)served_by(&made->sequel, ports);
    }
    free(counts.by_ports);
}

static void score_group(void *context, const struct switch_advice *all)
{
    const struct trial *trial = context;

    for (size_t turn = 0; turn < trial->folds * BASES; turn++) {
        const size_t fold = turn / BASES;
        const enum basis basis = (enum basis)(turn % BASES);
        switch_advice_settle(all, fold, basis);
        for (size_t i = all->first; i < all->end; i++) {
            const struct class_advice *made = all->dates[fold].classes[i];
            if (!made || made->sequel.requests == 0)
                continue;
            trial->scores[i].by[basis].ports += made->advice.given.ports;
            trial->scores[i].by[basis].served += served_by(&made->sequel, made->advice.given.ports);
        }
    }
}

/* Folds are counted in local time. The last may lack a seventh of its length, or of a week. */
static void lay_out_folds(struct trial *trial, int64_t newest_ms)
{
    const struct backtest_request *request = trial->request;
    const struct class_record *any_class = trial->advice.records;
    const struct zone *zone = trial->advice.history.config->zone;
    const int64_t unit_ms = request->least_history_ms % DAY_MS == 0 ? DAY_MS : 1;
    const int64_t first_local_ms = civil_floor(zone_local_ms(zone, any_class->first_ms), unit_ms);
    const int64_t last_local_ms = zone_local_ms(zone, MIN(newest_ms, any_class->last_ms));
    int64_t start_local_ms =
        request->from_ms == NO_TIME ? first_local_ms : zone_local_ms(zone, request->from_ms);

    /* A start before the history sets only the phase of the windows. */
    if (start_local_ms < first_local_ms)
        start_local_ms -= civil_floor(start_local_ms - first_local_ms, request->step_ms);

    const int64_t room_ms = last_local_ms + MIN(request->test_ms, WEEK_MS) / 7 - request->test_ms -
                            request->least_history_ms - start_local_ms;
    const int64_t possible = room_ms < 0 ? 0 : room_ms / request->step_ms + 1;
    const int64_t folds = request->most_folds > 0 ? MIN(possible, request->most_folds) : possible;
    trial->trainings = mem_array((size_t)folds, sizeof *trial->trainings);
    trial->test_ends_ms = mem_array((size_t)folds, sizeof *trial->test_ends_ms);
    for (int64_t fold = folds; fold-- > 0; trial->folds++) {
        const int64_t steps =
            folds > 1 ? llround((double)fold * (double)(possible - 1) / (double)(folds - 1))
                      : possible - 1;
        const int64_t local_ms =
            start_local_ms + steps * request->step_ms + request->least_history_ms;
        const int64_t split_ms = zone_utc_ms(zone, local_ms);
        trial->trainings[trial->folds].window =
            (struct span){split_ms - request->train_ms, split_ms};
        trial->test_ends_ms[trial->folds] = zone_utc_ms(zone, local_ms + request->test_ms);
    }
}

static void add_score(struct backtest_score *total, const struct backtest_score *more)
{
    total->served += more->served;
    total->ports += more->ports;
    for (size_t p = 0; p < BACKTEST_PROBES; p++)
        total->overstated[p] += more->overstated[p];
}

static void add_class(struct backtest *result, const struct class_source *source,
                      struct backtest_scores scores)
{
    scores.switch_name = mem_string(source->switch_name);
    scores.label = mem_string(source->config.label);
    *MEM_APPEND(result->classes, result->class_count) = scores;
    result->total.trials += scores.trials;
    result->total.requests += scores.requests;
    result->total.hindsight_ports += scores.hindsight_ports;
    add_score(&result->total.peak, &scores.peak);
    for (enum basis basis = 0; basis < BASES; basis++)
        add_score(&result->total.by[basis], &scores.by[basis]);
}

static void try_folds(struct trial *trial, struct backtest *result)
{
    trial->advice.read_to_ms = trial->test_ends_ms[0];
    trial->advice.context = trial;

    struct switch_advice all = switch_advice_of(&trial->advice, trial->trainings, trial->folds);
    for (size_t i = 0; trial->scores && i < all.class_count; i++)
        if (trial->scores[i].trials > 0)
            add_class(result, &all.dates[0].sources.list[i], trial->scores[i]);
    result->folds = MAX(result->folds, (int64_t)trial->folds);
    switch_advice_free(&all);
}

double backtest_off(const struct backtest_scores *scores, enum basis basis)
{
    double off = 0;

    for (size_t p = 0; p < BACKTEST_PROBES; p++)
        off += fabs(scores->by[basis].overstated[p]) / (double)scores->requests / BACKTEST_PROBES;
    return off;
}

void backtest_free(struct backtest *result)
{
    for (size_t i = 0; i < result->class_count; i++) {
        free(result->classes[i].switch_name);
        free(result->classes[i].label);
    }
    free(result->classes);
}

bool backtest_run(struct db *db, const struct config *config,
                  const struct backtest_request *request, struct backtest *result,
                  struct error *error)
{
    struct scope scope;
    size_t total;
    struct class_record *records = history_classes(db, &total);

    *result = (struct backtest){0};
    scope_find(db, &config->model, (struct span){NO_TIME, NO_TIME}, &scope);
    for (size_t i = 0, count; i < total; i += count) {
        count = classes_of_switch(&records[i], total - i);

        struct trial trial = {request,
                              .advice = {.history = {db, config, .choice = request->choice},
                                         .records = &records[i],
                                         .record_count = count,
                                         .pools = request->pools,
                                         .pool_count = request->pool_count,
                                         .budget = NO_PORTS,
                                         .wanted = has_enough,
                                         .visit = try_class,
                                         .finish = score_group}};
        lay_out_folds(&trial, scope.window.to_ms);
        if (trial.folds > 0)
            try_folds(&trial, result);
        free(trial.trainings);
        free(trial.test_ends_ms);
        free(trial.scores);
    }
    history_free_classes(records, total);
    if (!db_check(db, error))
        return false;
    if (result->folds == 0)
        return error_set(
            error,
            "the history is too short: a backtest needs %s; give a shorter --train and --test",
            text_duration(civil_seconds(request->least_history_ms + request->test_ms)).text);
    return result->total.trials > 0 ||
           error_set(error,
                     "no class has %u requests in a training window and some after it; "
                     "lower --min-requests",
                     request->least_requests);
}
