#include "report/analysis/class_history.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "store/sessions.h"

#define LONG_STRETCH_MS (4 * WEEK_MS)

enum {
    MOST_IN_A_STRETCH = 400000, /* sessions; some 60 MB while they are digested */

    /* A class this busy shows its curve within weeks, so its forecast need not read back further.
     */
    ENOUGH_FOR_A_FORECAST = 4000000,
};

struct walk {
    struct sample_source from;
    struct digest_rules rules;
    struct digest *total;
    int64_t sessions;
    int64_t end_ms;
};

struct observed_time class_history_earlier(struct db *db, const struct config *config,
                                           const struct scope *scope,
                                           const struct class_record *any_class, struct span window)
{
    const double horizon = MAX((double)config->model.horizon_ms / DAY_MS, 7);
    const int64_t from_ms =
        window.to_ms -
        (int64_t)ceil(forecast_memory(horizon) + track_record_length(horizon)) * DAY_MS;

    if (scope->from_given || MAX(from_ms, any_class->first_ms) >= window.from_ms)
        return (struct observed_time){.window = {window.from_ms, window.from_ms}};
    return observed_time_of(db, config, &(struct scope){.window = {from_ms, window.from_ms}},
                            any_class);
}

static int64_t count_sessions(const struct walk *walk, struct span span)
{
    const struct class_source *source = walk->from.source;
    int64_t count = 0;

    for (size_t i = 0; i < source->record_count && count <= MOST_IN_A_STRETCH; i++)
        count += sessions_count(walk->from.db, source->records[i], span, MOST_IN_A_STRETCH);
    return count;
}

static void make_digest(struct walk *walk, struct span span, int64_t as_of_ms,
                        struct digest *digest)
{
    struct sample sample = sample_load(&walk->from, span, as_of_ms);

    digest_of(digest, &sample, &walk->rules);
    sample_free(&sample);
}

/* The start of the last piece of a span that is too busy. */
static int64_t last_piece_ms(const struct zone *zone, struct span span, int64_t length_ms)
{
    const int64_t local_ms = zone_local_ms(zone, span.to_ms - 1);
    const int64_t from_ms =
        length_ms == HOUR_MS
            ? civil_floor(span.to_ms - 1, HOUR_MS)
            : zone_utc_ms(zone, civil_floor(local_ms, DAY_MS) + DAY_MS - length_ms);

    return MAX(MIN(from_ms, span.to_ms - 1), span.from_ms);
}

static void read_pieces(struct walk *walk, struct span span, int64_t length_ms);

static void read_stretch(struct walk *walk, struct span span, int64_t length_ms)
{
    const int64_t count = count_sessions(walk, span);
    struct digest part;

    if (count > MOST_IN_A_STRETCH && length_ms > HOUR_MS) {
        read_pieces(walk, span, length_ms > DAY_MS ? DAY_MS : HOUR_MS);
        return;
    }
    /* Lost end lines show only in what a stretch leaves open. */
    make_digest(walk, span, walk->from.choice == SESSIONS_NOT_STUCK ? span.to_ms : walk->end_ms,
                &part);
    digest_add(walk->total, &part);
    if (!walk->rules.demand.usual.known)
        walk->rules.demand.usual = part.facts.habits;
    walk->sessions += count;
    digest_free(&part);
}

/* Newest first. */
static void read_pieces(struct walk *walk, struct span span, int64_t length_ms)
{
    while (span.to_ms > span.from_ms) {
        const int64_t from_ms = last_piece_ms(walk->from.config->zone, span, length_ms);
        if (walk->rules.kind == DIGEST_EARLIER && walk->sessions >= ENOUGH_FOR_A_FORECAST &&
            walk->end_ms - span.to_ms >= LONG_STRETCH_MS)
            return;
        read_stretch(walk, (struct span){from_ms, span.to_ms}, length_ms);
        span.to_ms = from_ms;
    }
}

static void read_window(struct walk *walk, struct digest *window)
{
    const struct span span = walk->from.observed->window;
    const int64_t count = count_sessions(walk, span);

    if (count <= MOST_IN_A_STRETCH) {
        make_digest(walk, span, span.to_ms, window);
        walk->sessions = count;
        walk->rules.demand.usual = window->facts.habits;
        return;
    }
    *window = (struct digest){.profile = walk->rules.with_profile ? profile_new(span) : NULL};
    walk->rules.kind = DIGEST_PART;
    walk->total = window;
    read_pieces(walk, span, LONG_STRETCH_MS);
}

void class_history_read(struct class_history *history, const struct history_request *request)
{
    struct digest earlier = {0};
    struct walk walk = {request->from,
                        .rules = {sample_demand_rules(&request->from),
                                  sample_sizing_rules(&request->from, NAN).target, request->growth,
                                  DIGEST_WINDOW, request->with_profile},
                        .end_ms = request->from.observed->window.to_ms};

    *history = (struct class_history){0};
    read_window(&walk, &history->window);
    if (request->earlier && request->from.source->record_count > 0) {
        walk.from.observed = request->earlier;
        walk.rules.kind = DIGEST_EARLIER;
        walk.rules.with_profile = false;
        walk.total = &earlier;
        read_pieces(&walk, request->earlier->window, LONG_STRETCH_MS);
    }
    days_prepend(&history->days, &history->window.days);
    days_prepend(&history->days, &earlier.days);
    occupancy_add_months(&history->months, &history->window.occupancy);
    occupancy_add_months(&history->months, &earlier.occupancy);
    history->earlier_peak = earlier.peak;
    digest_free(&earlier);
}

void class_history_free(struct class_history *history)
{
    digest_free(&history->window);
    days_free(&history->days);
    occupancy_free(&history->months);
}

void class_history_size(const struct class_history *history, const struct history_request *request,
                        struct sizing *sizing)
{
    const double observed_s = request->from.observed->total_s;
    struct sizing_rules rules = sample_sizing_rules(
        &request->from, estimate_traffic(&history->window.sums, observed_s).patience_s);

    rules.growth = request->growth;
    sizing_start(sizing, &history->window, &history->days, observed_s, &rules);
}

void class_history_count_populations(const struct model_config *model,
                                     const struct class_history *histories, struct sizing *sizings,
                                     size_t count)
{
    if (model->population != POPULATION_FINITE)
        return;

    struct population *populations = mem_array(count, sizeof *populations);
    for (size_t i = 0; i < count; i++)
        populations[i] =
            (struct population){histories[i].window.uses, histories[i].window.use_count,
                                (double)digest_terminals(&histories[i].window)};
    if (model->reapportion != REAPPORTION_NONE)
        population_share(populations, count, model->reapportion);
    for (size_t i = 0; i < count; i++)
        if (sizings[i].window)
            sizing_set_population(&sizings[i], populations[i].size);
    free(populations);
}
