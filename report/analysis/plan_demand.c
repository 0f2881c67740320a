#include "report/analysis/plan_demand.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/random.h"

struct walk {
    struct plan_demand *source;
    struct demand_rules rules;
    plan_visitor *visit;
    void *context;
};

static bool is_too_busy(const struct plan_demand *source, struct span span)
{
    const struct class_source *class_source = source->from.source;
    const int64_t most = (int64_t)(SAMPLE_MOST_SESSIONS / MAX(1 + source->growth, 1));
    int64_t count = 0;

    for (size_t i = 0; i < class_source->record_count && count <= most; i++) {
        size_t hour_count;
        struct history_hour *hours =
            history_hours(source->from.db, class_source->records[i]->id, span, &hour_count);
        while (hour_count > 0)
            count += hours[--hour_count].sessions;
        free(hours);
    }
    return count > most;
}

/* Where there is a queue nobody leaves it, unless `patience` says so: a plan must not rely on it.
 */
static void set_patience(struct plan_demand *source, struct demand *demand, bool has_queue)
{
    const int64_t own_ms = source->from.source->config.patience_ms;
    const int64_t patience_ms =
        own_ms != MODELS_OWN_MS ? own_ms : source->from.config->model.patience_ms;
    struct random random = {1};

    for (struct request *each = demand->requests; each < demand->requests + demand->count; each++) {
        if (has_queue && patience_ms != PATIENCE_MEASURED_MS) {
            each->leaves = patience_ms > 0;
            each->patience_ms =
                each->leaves ? llround(random_exponential(&random, (double)patience_ms)) : 0;
        }
        source->some_leave |= each->leaves;
    }
}

/* The replay still has the sessions that were in progress when a later piece began. */
static void drop_carried_over(struct demand *demand, int64_t from_ms)
{
    size_t kept = 0;

    for (size_t i = 0; i < demand->count; i++)
        if (demand->requests[i].scored || demand->requests[i].at_ms > from_ms)
            demand->requests[kept++] = demand->requests[i];
    demand->count = kept;
}

/*
 * The report's growth moves a copy by up to an hour, which would put requests before opening time.
 * Here a copy stays in the interval of its original.
 */
static void grow(struct demand *demand, const struct plan_demand *source)
{
    struct demand grown = *demand;
    struct random random = {1};
    double owed = 0.5;

    grown.requests = NULL;
    grown.count = 0;
    for (const struct request *each = demand->requests; each < demand->requests + demand->count;
         each++) {
        const struct span span = source->past->list[plan_period_at(source->past, each->at_ms)].span;
        const int64_t from_ms = MAX(span.from_ms, demand->requests[0].at_ms);
        const int64_t last_ms = MIN(span.to_ms - 1, demand->requests[demand->count - 1].at_ms);
        owed += 1 + source->growth;
        for (bool copy = false; owed >= 1; copy = true) {
            struct request *request = MEM_APPEND(grown.requests, grown.count);
            const int64_t at_ms =
                from_ms + (int64_t)random_below(&random, (uint64_t)(last_ms - from_ms + 1));
            *request = *each;
            if (copy && each->scored && spans_contain(&source->from.observed->hours, at_ms))
                request->at_ms = at_ms;
            owed--;
        }
    }
    if (grown.requests) /* each begins with its arrival */
        qsort(grown.requests, grown.count, sizeof *grown.requests, mem_compare_int64);
    free(demand->requests);
    *demand = grown;
}

static struct demand demand_in(struct walk *walk, struct span span)
{
    struct plan_demand *source = walk->source;
    const struct span window = source->from.observed->window;
    struct class_log log = sample_load(&source->from, span, window.to_ms);
    const struct in_use use = in_use_of(&log);
    struct demand_facts facts;
    struct demand demand = demand_of(&log, &use, &walk->rules, &facts);

    for (size_t i = 0; i < log.count; i++)
        source->completed += log.sessions[i].outcome == OUTCOME_COMPLETED &&
                             class_log_scores(&log, log.sessions[i].requested_ms);
    free(use.list);
    sample_free(&log);
    if (facts.habits.known)
        walk->rules.usual = facts.habits;
    if (span.from_ms > window.from_ms)
        drop_carried_over(&demand, span.from_ms);
    if (source->growth != 0)
        grow(&demand, source);
    set_patience(source, &demand,
                 !walk->rules.no_queue && !(demand.refuses && facts.all.refused > 0));
    return demand;
}

/* A busy stretch is cut into weeks, then days, then hours. */
static void read_pieces(struct walk *walk, struct span span, int64_t length_ms)
{
    for (int64_t from_ms = span.from_ms; from_ms < span.to_ms; from_ms += length_ms) {
        const struct span piece = {from_ms, MIN(from_ms + length_ms, span.to_ms)};
        if (length_ms > HOUR_MS && is_too_busy(walk->source, piece)) {
            read_pieces(walk, piece, length_ms > DAY_MS ? DAY_MS : HOUR_MS);
            continue;
        }

        const struct demand demand = demand_in(walk, piece);
        if (demand.count > 0)
            walk->visit(walk->context, demand.requests, demand.count);
        free(demand.requests);
    }
}

void plan_demand_read(void *plan_demand, plan_visitor *visit, void *context)
{
    struct plan_demand *source = plan_demand;
    const struct span window = source->from.observed->window;
    struct walk walk = {source, sample_demand_rules(&source->from), visit, context};

    if (!source->whole.requests) {
        source->completed = 0;
        if (is_too_busy(source, window))
            read_pieces(&walk, window, WEEK_MS);
        else
            source->whole = demand_in(&walk, window);
    }
    if (source->whole.count > 0)
        visit(context, source->whole.requests, source->whole.count);
}

void plan_demand_free(struct plan_demand *source)
{
    free(source->whole.requests);
}
