#include "report/analysis/backtest.h"

#include <stdlib.h>

#include "common/memory.h"
#include "store/sessions.h"

struct trial {
    struct db *db;
    const struct config *config;
    const struct backtest_request *request;
    struct backtest *result;
};

/* In training, a session still open is kept: that it will not complete is not known yet. */
static void keep_served(const struct trial *trial, struct sample *sample, bool open_too)
{
    struct session *sessions = (struct session *)sample->sessions;
    size_t kept = 0;

    for (size_t i = 0; i < sample->count; i++)
        if (trial->request->all_requests || sessions[i].outcome == OUTCOME_COMPLETED ||
            (open_too && sessions[i].outcome == OUTCOME_OPEN))
            sessions[kept++] = sessions[i];
    sample->count = kept;
}

static void score(const struct trial *trial, const struct class_record *record,
                  const struct observed_time *test, const struct sizing *sizing)
{
    struct sample sample = {.window = test->window, .hours = &test->hours};
    struct session *sessions = sessions_read(trial->db, record, test->window, true, &sample.count);

    sample.sessions = sessions;
    sessions_settle_ties(sessions, sample.count);
    keep_served(trial, &sample, false);

    struct demand demand = demand_of(&sample);
    demand.within_ms = sizing->rules.within_ms;
    demand.no_queue = sizing->rules.no_queue;

    const int64_t requests = replay_run(&demand, 0, NULL).scored;
    if (requests > 0) {
        trial->result->trials++;
        trial->result->requests += requests;
        trial->result->hindsight_ports += replay_ports_for(&demand, sizing->rules.target);
        for (enum basis basis = 0; basis < BASES; basis++) {
            trial->result->by[basis].served +=
                replay_run(&demand, sizing->need[basis], NULL).in_time;
            trial->result->by[basis].ports += sizing->need[basis];
        }
    }
    free(demand.requests);
    sample_free(&sample);
}

static void try_fold(const struct trial *trial, const struct class_record *records, size_t count,
                     struct span train, struct span test)
{
    const struct model_config *model = &trial->config->model;
    const struct switch_config *settings = config_switch(trial->config, records->switch_name);
    struct observed_time before =
        observed_time_of(trial->db, trial->config, &(struct scope){.window = train}, records);
    struct observed_time after =
        observed_time_of(trial->db, trial->config, &(struct scope){.window = test}, records);
    struct sample *samples = mem_array(count, sizeof *samples);
    struct population *populations = mem_array(count, sizeof *populations);

    for (size_t i = 0; i < count; i++) {
        samples[i] = sample_load(trial->db, trial->config, &before, &records[i]);
        keep_served(trial, &samples[i], true);
    }
    population_count(samples, count, model->reapportion, populations);
    for (size_t i = 0; i < count; i++) {
        const struct traffic traffic = estimate_traffic(&samples[i]);
        struct sizing_rules rules =
            rules_of(model, config_class(settings, records[i].name), &traffic);
        struct sizing sizing;
        rules.population = model->population == POPULATION_FINITE ? populations[i].size : 0;
        if (traffic.requests >= trial->request->least_requests &&
            traffic.outcomes[OUTCOME_COMPLETED] > 0) {
            sizing_start(&sizing, &samples[i], &traffic, &rules);
            score(trial, &records[i], &after, &sizing);
            sizing_end(&sizing);
        }
        sample_free(&samples[i]);
    }
    free(samples);
    free(populations);
    observed_time_free(&before);
    observed_time_free(&after);
}

/* Folds are counted in local time. The last may lack a seventh of its length. */
static int64_t try_switch(const struct trial *trial, const struct class_record *records,
                          size_t count, int64_t newest_ms)
{
    const struct zone *zone = trial->config->zone;
    const int64_t train_ms = trial->request->train_ms, test_ms = trial->request->test_ms;
    const int64_t step_ms = train_ms % DAY_MS == 0 ? DAY_MS : 1;
    const int64_t from_ms = trial->request->from_ms;
    const int64_t first_local_ms = civil_floor(zone_local_ms(zone, records->first_ms), step_ms);
    int64_t start_local_ms = from_ms == NO_TIME ? first_local_ms : zone_local_ms(zone, from_ms);
    int64_t folds = 0;

    /* A start before the history sets only the phase of the windows. */
    if (start_local_ms < first_local_ms)
        start_local_ms -= civil_floor(start_local_ms - first_local_ms, test_ms);
    for (int64_t local_ms = start_local_ms + train_ms;; local_ms += test_ms, folds++) {
        const int64_t split_ms = zone_utc_ms(zone, local_ms),
                      end_ms = zone_utc_ms(zone, local_ms + test_ms);
        if (end_ms - test_ms / 7 > MIN(newest_ms, records->last_ms))
            return folds;
        try_fold(trial, records, count,
                 (struct span){zone_utc_ms(zone, local_ms - train_ms), split_ms},
                 (struct span){split_ms, end_ms});
    }
}

bool backtest_run(struct db *db, const struct config *config,
                  const struct backtest_request *request, struct backtest *result,
                  struct error *error)
{
    const struct trial trial = {db, config, request, result};
    struct scope scope;
    size_t total;
    struct class_record *records = history_classes(db, &total);

    *result = (struct backtest){0};
    scope_find(db, &config->model, (struct span){NO_TIME, NO_TIME}, &scope);
    for (size_t i = 0, count; i < total; i += count) {
        const int64_t folds =
            try_switch(&trial, &records[i], count = classes_of_switch(&records[i], total - i),
                       scope.window.to_ms);
        result->folds = MAX(result->folds, folds);
    }
    history_free_classes(records, total);
    if (!db_check(db, error))
        return false;
    if (result->folds == 0)
        return error_set(
            error,
            "the history is too short: a backtest needs %s; give a shorter --train and --test",
            text_duration(civil_seconds(request->train_ms + request->test_ms)).text);
    return result->trials > 0 ||
           error_set(error,
                     "no class has %u requests in a training window and some after it; "
                     "lower --min-requests",
                     request->least_requests);
}
