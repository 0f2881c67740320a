#include "daemon/runner.h"

#include <malloc.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/stop.h"
#include "daemon/publish/changed.h"
#include "daemon/runtime/task.h"
#include "daemon/schedule.h"
#include "daemon/timetable.h"
#include "report/render/headline.h"

#define OVERLAP_MS HOUR_MS /* advice stays fresh this long past the next run */

/* A pool or an unused class has no number until its advice is stored. */
struct named_advice {
    char *switch_name, *class_name;
    struct stored_advice advice;
};

/* What a run leaves in the database. */
struct outcome_job {
    struct job job;
    struct run_record record;
    struct named_advice *advice;
    size_t advice_count;
    int64_t served_ms;
};

/* All that the thread of a run touches. */
struct run {
    struct runner *runner;
    struct config *config;
    struct outcome_job outcome;
    struct delivery deliveries[LIMIT_WEBHOOKS];
    size_t delivery_count;
    bool succeeded;
    struct error error;
};

struct runner {
    struct event_base *base;
    struct publisher *publisher;
    struct analyst *analyst;
    struct timetable timetable;
    struct task *task;
};

static void store_outcome(struct job *job, struct store *store)
{
    const struct outcome_job *outcome = (const struct outcome_job *)job;
    struct db *db = store_db(store);

    results_save_run(db, &outcome->record);
    for (size_t i = 0; i < outcome->advice_count; i++) {
        struct named_advice named = outcome->advice[i];

        named.advice.class_id = store_class(store, named.switch_name, named.class_name);
        if (named.advice.class_id != 0)
            results_save_advice(db, outcome->record.id, &named.advice);
    }
    results_set_scheduled(db, outcome->served_ms);
}

static void release_outcome(struct job *job, bool committed UNUSED)
{
    const struct outcome_job *outcome = (const struct outcome_job *)job;

    for (size_t i = 0; i < outcome->advice_count; i++) {
        free(outcome->advice[i].switch_name);
        free(outcome->advice[i].class_name);
    }
    free(outcome->advice);
}

static void gather_advice(struct outcome_job *outcome, const struct report *report)
{
    for (size_t s = 0; s < report->switch_count; s++)
        for (size_t c = 0; c < report->switches[s].class_count; c++) {
            const struct class_report *class_report = &report->switches[s].classes[c];

            for (enum basis basis = 0; basis < BASES; basis++) {
                const bool chosen = basis == report->config->model.basis;
                const struct allotment *given =
                    chosen ? &class_report->advised : &class_report->by[basis];

                if (class_report->sized || (chosen && class_report->reason == REASON_UNUSED))
                    *MEM_APPEND(outcome->advice, outcome->advice_count) = (struct named_advice){
                        mem_string(report->switches[s].label),
                        mem_string(class_report->label),
                        {0, given->ports, basis_names[basis], given->outlook.p_no_wait,
                         given->outlook.mean_wait_s, chosen}};
            }
        }
}

static void compose_messages(struct run *run, struct db *db, const struct report *report)
{
    const struct config *config = run->config;
    const struct run_record *record = &run->outcome.record;
    const struct notice notice = {
        .type = NOTICE_RECOMMENDATION,
        .at_ms = record->run_ms,
        .until_ms = schedule_next_ms(&config->schedule, config->zone, record->run_ms) + OVERLAP_MS,
        .report = report};

    for (size_t i = 0; i < config->webhook_count; i++) {
        const struct webhook_config *webhook = &config->webhooks[i];

        if (webhook->when == SEND_CHANGED && !style_of(webhook->style)->expires &&
            !changed_for(db, report, webhook->name))
            continue;
        run->deliveries[run->delivery_count] = post_compose(webhook, &notice);
        run->deliveries[run->delivery_count++].run_id = record->id;
    }
}

static void analyse(void *context)
{
    struct run *run = context;
    struct run_record *record = &run->outcome.record;
    struct analysis *analysis = analyst_current(run->runner->analyst, run->config, &run->error);
    struct db *db = analysis ? db_open_reader(run->config->database, &run->error) : NULL;

    if (db) {
        const struct report *report = analysis->report;

        record->id = results_next_run_id(db);
        const struct phrase headline = headline_of(report);
        snprintf(record->headline, sizeof record->headline, "%.*s",
                 (int)text_fit(headline.text, sizeof record->headline - 1), headline.text);
        gather_advice(&run->outcome, report);
        compose_messages(run, db, report);
        run->succeeded = db_check(db, &run->error);
    }
    analysis_release(analysis);
    db_close(db);
    malloc_trim(0);
}

static void on_analysed(void *context)
{
    struct run *run = context;
    struct runner *runner = run->runner;

    runner->task = NULL;
    if (run->succeeded) {
        log_info("%s run: %s", run->outcome.record.cause, run->outcome.record.headline);
        runner->timetable.served_ms = run->outcome.served_ms;
        publisher_queue(runner->publisher, run->deliveries, run->delivery_count,
                        mem_copy(&run->outcome, sizeof run->outcome));
    } else {
        if (stop_is_requested())
            log_info("the %s run is cut short by the stop", run->outcome.record.cause);
        else
            log_error("the run failed, and is tried again in a minute: %s", run->error.text);
        timetable_retry(&runner->timetable);
        release_outcome(&run->outcome.job, false);
        for (size_t i = 0; i < run->delivery_count; i++)
            free(run->deliveries[i].body);
    }
    config_release(run->config);
    free(run);
}

static void start_run(struct runner *runner)
{
    const struct timetable *timetable = &runner->timetable;
    const int64_t now_ms = clock_wall_ms(), due_ms = timetable_due_ms(timetable);
    struct run *run = mem_array(1, sizeof *run);

    run->runner = runner;
    run->config = config_hold(timetable->config);
    run->outcome = (struct outcome_job){.job = {store_outcome, release_outcome, 0, NULL},
                                        .record.run_ms = now_ms,
                                        .served_ms = MAX(now_ms, timetable->served_ms)};
    snprintf(run->outcome.record.cause, sizeof run->outcome.record.cause, "%s",
             due_ms > now_ms                   ? "requested"
             : due_ms <= timetable->started_ms ? "missed"
                                               : "scheduled");
    runner->task = task_start(runner->base, TASK_BACKGROUND, analyse, on_analysed, run);
}

static void store_served(struct store *store, void *served_ms)
{
    results_set_scheduled(store_db(store), *(const int64_t *)served_ms);
}

void runner_tend(struct runner *runner, const struct writer_status *writer, bool feeds_behind)
{
    if (!runner->task && timetable_take(&runner->timetable, writer, feeds_behind))
        start_run(runner);
}

void runner_request(struct runner *runner)
{
    timetable_request(&runner->timetable);
}

struct runner *runner_new(struct event_base *base, struct db *db, struct publisher *publisher,
                          struct analyst *analyst)
{
    struct runner *runner = mem_array(1, sizeof *runner);

    *runner =
        (struct runner){.base = base,
                        .publisher = publisher,
                        .analyst = analyst,
                        .timetable = {schedule_next_ms, store_served, results_scheduled_ms(db),
                                      .started_ms = clock_wall_ms()}};
    return runner;
}

void runner_configure(struct runner *runner, struct config *config, struct writer *writer)
{
    timetable_configure(&runner->timetable, config, writer);
}

void runner_free(struct runner *runner)
{
    task_finish(runner->task);
    config_release(runner->timetable.config);
    free(runner);
}
