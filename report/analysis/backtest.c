#include "report/analysis/backtest.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/sort.h"
#include "report/analysis/class_history.h"

/* Of the ports that requests needed in training: counts at which a pool is often and seldom full.
 */
static const double probe_quantiles[BACKTEST_PROBES] = {0.8, 0.95};

/* One switch's. */
struct trial {
    struct db *db;
    const struct config *config;
    const struct backtest_request *request;
    const struct class_record *any_class;
    struct class_sources sources;
    struct backtest_scores *scores; /* for each source */
};

/* The test window's demand. What its people are like is learnt from the training window too. */
static struct demand demand_in(const struct sample_source *from, int64_t split_ms,
                               uint32_t probes[BACKTEST_PROBES])
{
    struct class_log log = sample_load(from, from->observed->window, END_OF_TIME);
    const struct in_use use = in_use_of(&log);
    const struct demand_rules rules = sample_demand_rules(from);
    struct demand_facts facts;
    struct demand demand = demand_of(&log, &use, &rules, &facts);
    uint32_t *needs = replay_needs(&demand);
    size_t count = 0;

    for (size_t i = 0; i < demand.count && demand.requests[i].at_ms < split_ms; i++)
        if (demand.requests[i].scored)
            needs[count++] = needs[i];
    qsort(needs, count, sizeof *needs, sort_compare_uint32);
    for (size_t p = 0; p < BACKTEST_PROBES; p++)
        probes[p] = needs[(size_t)(probe_quantiles[p] * (double)count)];
    demand_start_at(&demand, split_ms);
    free(needs);
    free(use.list);
    sample_free(&log);
    return demand;
}

static void score(const struct sample_source *from, int64_t split_ms, struct sizing *sizing,
                  struct backtest_scores *scores)
{
    uint32_t probes[BACKTEST_PROBES];
    const struct demand demand = demand_in(from, split_ms, probes);
    const int64_t requests = replay_run(&demand, 0, NULL).scored;

    if (requests > 0) {
        scores->trials++;
        scores->requests += requests;
        scores->hindsight_ports += replay_ports_for(&demand, sizing->rules.target);
    }
    for (enum basis basis = 0; requests > 0 && basis < BASES; basis++) {
        scores->by[basis].served += replay_run(&demand, sizing->need[basis], NULL).in_time;
        scores->by[basis].ports += sizing->need[basis];
    }
    for (size_t p = 0; requests > 0 && p < BACKTEST_PROBES; p++) {
        const double served = (double)replay_run(&demand, probes[p], NULL).in_time;
        for (enum basis basis = 0; basis < BASES; basis++)
            scores->by[basis].overstated[p] +=
                sizing_at(sizing, basis, probes[p]).chance * (double)requests - served;
    }
    free(demand.requests);
}

static void try_fold(const struct trial *trial, struct span train, int64_t end_ms)
{
    const size_t count = trial->sources.count;
    const struct scope scope = {.window = train};
    struct observed_time before =
        observed_time_of(trial->db, trial->config, &scope, trial->any_class);
    struct observed_time earlier =
        class_history_earlier(trial->db, trial->config, &scope, trial->any_class, before.window);
    struct observed_time both =
        observed_time_of(trial->db, trial->config,
                         &(struct scope){.window = {train.from_ms, end_ms}}, trial->any_class);
    struct history_request request = {
        {trial->db, trial->config, NULL, &before, trial->request->choice}, .earlier = &earlier};
    struct class_history *histories = mem_array(count, sizeof *histories);
    struct sizing *sizings = mem_array(count, sizeof *sizings);

    for (size_t i = 0; i < count; i++) {
        const struct traffic_sums *sums = &histories[i].window.sums;
        request.from.source = &trial->sources.list[i];
        class_history_read(&histories[i], &request);
        if (sums->arrivals >= trial->request->least_requests &&
            sums->outcomes[OUTCOME_COMPLETED] > 0)
            class_history_size(&histories[i], &request, &sizings[i]);
    }
    class_history_count_populations(&trial->config->model, histories, sizings, count);
    request.from.observed = &both;
    for (size_t i = 0; i < count; i++) {
        request.from.source = &trial->sources.list[i];
        if (sizings[i].window)
            score(&request.from, train.to_ms, &sizings[i], &trial->scores[i]);
        sizing_end(&sizings[i]);
        class_history_free(&histories[i]);
    }
    free(histories);
    free(sizings);
    observed_time_free(&before);
    observed_time_free(&earlier);
    observed_time_free(&both);
}

/* Folds are counted in local time. The last may lack a seventh of its length, or of a week. */
static int64_t try_folds(const struct trial *trial, int64_t newest_ms)
{
    const struct backtest_request *request = trial->request;
    const struct zone *zone = trial->config->zone;
    const int64_t unit_ms = request->train_ms % DAY_MS == 0 ? DAY_MS : 1;
    const int64_t first_local_ms =
        civil_floor(zone_local_ms(zone, trial->any_class->first_ms), unit_ms);
    const int64_t last_local_ms = zone_local_ms(zone, MIN(newest_ms, trial->any_class->last_ms));
    int64_t start_local_ms =
        request->from_ms == NO_TIME ? first_local_ms : zone_local_ms(zone, request->from_ms);

    /* A start before the history sets only the phase of the windows. */
    if (start_local_ms < first_local_ms)
        start_local_ms -= civil_floor(start_local_ms - first_local_ms, request->step_ms);

    const int64_t room_ms = last_local_ms + MIN(request->test_ms, WEEK_MS) / 7 - request->test_ms -
                            request->least_history_ms - start_local_ms;
    const int64_t possible = room_ms < 0 ? 0 : room_ms / request->step_ms + 1;
    const int64_t folds = request->most_folds > 0 ? MIN(possible, request->most_folds) : possible;
    for (int64_t fold = 0; fold < folds; fold++) {
        const int64_t steps =
            folds > 1 ? llround((double)fold * (double)(possible - 1) / (double)(folds - 1))
                      : possible - 1;
        const int64_t local_ms =
            start_local_ms + steps * request->step_ms + request->least_history_ms;
        try_fold(trial,
                 (struct span){zone_utc_ms(zone, local_ms - request->train_ms),
                               zone_utc_ms(zone, local_ms)},
                 zone_utc_ms(zone, local_ms + request->test_ms));
    }
    return folds;
}

static void add_scores(struct backtest_scores *total, const struct backtest_scores *more)
{
    total->trials += more->trials;
    total->requests += more->requests;
    total->hindsight_ports += more->hindsight_ports;
    for (enum basis basis = 0; basis < BASES; basis++) {
        total->by[basis].served += more->by[basis].served;
        total->by[basis].ports += more->by[basis].ports;
        for (size_t p = 0; p < BACKTEST_PROBES; p++)
            total->by[basis].overstated[p] += more->by[basis].overstated[p];
    }
}

static void try_switch(struct trial trial, size_t count, int64_t newest_ms, struct backtest *result)
{
    const char *name = trial.any_class->switch_name;

    trial.sources = pools_list(config_switch(trial.config, name), trial.any_class, count,
                               trial.request->pools, trial.request->pool_count, NO_TIME);
    trial.scores = mem_array(trial.sources.count, sizeof *trial.scores);

    const int64_t folds = try_folds(&trial, newest_ms);
    result->folds = MAX(result->folds, folds);
    for (size_t i = 0; i < trial.sources.count; i++) {
        if (trial.scores[i].trials == 0)
            continue;
        trial.scores[i].switch_name = mem_string(name);
        trial.scores[i].label = mem_string(trial.sources.list[i].config.label);
        *MEM_APPEND(result->classes, result->class_count) = trial.scores[i];
        add_scores(&result->total, &trial.scores[i]);
    }
    free(trial.scores);
    pools_free(&trial.sources);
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
        try_switch((struct trial){db, config, request, .any_class = &records[i]}, count,
                   scope.window.to_ms, result);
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
