#include "report/analysis/class_history.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/stop.h"
#include "report/analysis/summary_job.h"

#define LONG_STRETCH_MS (4 * WEEK_MS)

enum {
    LEAST_TO_KEEP = 5000, /* fewer are digested again about as fast as they are looked up */

    /* A class this busy shows its curve within weeks, so its forecast need not read back further.
     */
    ENOUGH_FOR_A_FORECAST = 1000000,
};

struct walk {
    struct sample_source from;
    struct digest_rules rules;
    struct summary_cache *cache;
    struct digest *total;
    struct digest_job *job;     /* of the stretch before, while it is not yet in the total */
    struct history_hour *hours; /* of all the source's classes, in order */
    size_t hour_count;
    struct session_list carried;
    uint64_t settings; /* a hash of those that are the same for every stretch */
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

static uint64_t hash_with(uint64_t hash, const int64_t *values, size_t count)
{
    return text_hash((const uint64_t[]){hash, text_hash(values, count * sizeof *values)},
                     2 * sizeof hash);
}

#define HASH_WITH(hash, ...)                                                                       \
    hash_with(hash, (const int64_t[]){__VA_ARGS__}, COUNT_OF(((const int64_t[]){__VA_ARGS__})))

static int64_t bits_of(double value)
{
    int64_t bits;

    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static uint64_t hash_settings(const struct walk *walk)
{
    const struct class_source *source = walk->from.source;
    const struct demand_rules *demand = &walk->rules.demand;
    const char *zone = zone_name(walk->from.config->zone);
    size_t count;
    struct ports_change *ports = sample_load_ports(&walk->from, &count);
    uint64_t hash =
        HASH_WITH(text_hash(zone, strlen(zone)), history_class_deletions(walk->from.db),
                  walk->from.choice, demand->retry_gap_ms, demand->finds_hidden, demand->no_queue,
                  demand->within_ms, bits_of(walk->rules.target), bits_of(walk->rules.growth));

    for (size_t i = 0; i < source->record_count; i++)
        hash = HASH_WITH(hash, source->records[i]->id);
    for (size_t i = 0; i < count; i++)
        hash = HASH_WITH(hash, ports[i].since_ms, ports[i].ports);
    free(ports);
    return hash;
}

static uint64_t hash_spans(uint64_t hash, const struct spans *spans, struct span span)
{
    for (const struct span *each = spans->list; each < spans->list + spans->count; each++)
        if (each->to_ms > span.from_ms && each->from_ms < span.to_ms)
            hash = HASH_WITH(hash, MAX(each->from_ms, span.from_ms), MIN(each->to_ms, span.to_ms));
    return HASH_WITH(hash, NO_TIME);
}

/* The first of the hours that end after a time. */
static const struct history_hour *hour_at(const struct walk *walk, int64_t time_ms)
{
    size_t low = 0, high = walk->hour_count;

    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (walk->hours[middle].start_ms + HOUR_MS <= time_ms)
            low = middle + 1;
        else
            high = middle;
    }
    return walk->hours + low;
}

static uint64_t key_of(const struct walk *walk, struct span span)
{
    const struct habits *usual = &walk->rules.demand.usual;
    uint64_t hash = HASH_WITH(walk->settings, span.from_ms, span.to_ms, walk->rules.kind,
                              walk->rules.demand.finds_hidden, usual->known, usual->refuses,
                              bits_of(usual->at_once), bits_of(usual->patience_ms));

    hash = hash_spans(hash_spans(hash, &walk->from.observed->hours, span),
                      &walk->from.observed->gaps, span);
    for (const struct history_hour *hour = hour_at(walk, span.from_ms);
         hour < walk->hours + walk->hour_count && hour->start_ms < span.to_ms; hour++)
        hash = HASH_WITH(hash, hour->start_ms, hour->sessions, hour->revision);
    for (const struct session *s = walk->carried.list; s < walk->carried.list + walk->carried.count;
         s++)
        hash = HASH_WITH(hash, s->requested_ms, s->connected_ms, s->ended_ms, s->terminal, s->units,
                         s->outcome, s->port);
    return hash;
}

/* Hours that reach over either end count whole. */
static int64_t count_sessions(const struct walk *walk, struct span span)
{
    int64_t count = 0;

    for (const struct history_hour *hour = hour_at(walk, span.from_ms);
         hour < walk->hours + walk->hour_count && hour->start_ms < span.to_ms; hour++)
        count += hour->sessions;
    return count;
}

/* Rounded, so that a slight change in one stretch does not spoil all that follow it. */
static struct habits roughly(struct habits habits)
{
    habits.at_once = round(10 * habits.at_once) / 10;
    habits.patience_ms = habits.patience_ms > 0 ? exp2(round(log2(habits.patience_ms))) : 0;
    return habits;
}

static void add_digest(struct walk *walk, const struct digest *digest)
{
    digest_add(walk->total, digest);
    if (digest->facts.habits.known)
        walk->rules.demand.usual = roughly(digest->facts.habits);
}

static void finish_job(struct walk *walk)
{
    if (!walk->job)
        return;

    struct digest digest = digest_job_finish(walk->job);
    walk->job = NULL;
    add_digest(walk, &digest);
    digest_free(&digest);
}

static void add_kept(void *context, const struct kept_digest *kept)
{
    struct walk *walk = context;

    add_digest(walk, &kept->digest);
    walk->carried.count = 0;
    for (size_t i = 0; i < kept->carried.count; i++)
        sessions_append(&walk->carried, kept->carried.list[i]);
}

static void read_stretch(struct walk *walk, struct span span, int64_t count)
{
    /* Lost end lines show only in what a stretch leaves open. */
    struct kept_digest made = {.as_of_ms = walk->from.choice == SESSIONS_NOT_STUCK ? span.to_ms
                                                                                   : walk->end_ms};
    const bool keeps = walk->cache && count >= LEAST_TO_KEEP;
    const uint64_t key = keeps ? key_of(walk, span) : 0;

    if (keeps && summary_cache_find(walk->cache, key, made.as_of_ms, add_kept, walk))
        return;
    made.carried = walk->carried;
    walk->carried = (struct session_list){0};

    struct class_log log =
        sample_load_next(&walk->from, span, made.as_of_ms, &made.carried, &made.latest_ms);
    struct error unused;

    /* A key is made from the digest before it, so only a walk without a cache can run ahead. */
    finish_job(walk);
    if (!walk->cache && count >= LEAST_TO_KEEP) {
        walk->job = digest_job_start(log, &walk->rules);
        walk->carried = made.carried;
        return;
    }
    digest_of(&made.digest, &log, &walk->rules);
    sample_free(&log);
    add_kept(walk, &made);
    if (keeps && db_check(walk->from.db, &unused)) {
        summary_cache_keep(walk->cache, key, &made);
    } else {
        digest_free(&made.digest);
        free(made.carried.list);
    }
}

static int64_t piece_end_ms(const struct zone *zone, int64_t from_ms, int64_t length_ms)
{
    if (length_ms == HOUR_MS)
        return civil_floor(from_ms, HOUR_MS) + HOUR_MS;
    return MAX(zone_utc_ms(zone, civil_floor(zone_local_ms(zone, from_ms), length_ms) + length_ms),
               from_ms + 1);
}

/* Four weeks go by their rate, so that they are cut alike while the window moves over them. */
static bool is_too_busy(struct span piece, int64_t count, int64_t length_ms)
{
    const double share = length_ms == LONG_STRETCH_MS
                             ? (double)MAX(piece.to_ms - piece.from_ms, DAY_MS) / LONG_STRETCH_MS
                             : 1;

    return length_ms > HOUR_MS && (double)count > MIN(share, 1) * SAMPLE_MOST_SESSIONS;
}

/* Pieces in which nothing arrives are read as one. */
static void read_pieces(struct walk *walk, struct span span, int64_t length_ms)
{
    const struct zone *zone = walk->from.config->zone;

    while (span.from_ms < span.to_ms && !stop_is_requested()) {
        const struct history_hour *next = hour_at(walk, span.from_ms);
        const int64_t next_ms = next < walk->hours + walk->hour_count ? next->start_ms : span.to_ms;
        const struct span piece = {
            span.from_ms,
            MIN(piece_end_ms(zone, MAX(span.from_ms, next_ms - length_ms), length_ms), span.to_ms)};
        const int64_t count = count_sessions(walk, piece);
        if (is_too_busy(piece, count, length_ms))
            read_pieces(walk, piece, length_ms > DAY_MS ? DAY_MS : HOUR_MS);
        else
            read_stretch(walk, piece, count);
        span.from_ms = piece.to_ms;
    }
}

static void read_span(struct walk *walk, struct span span, enum digest_kind kind,
                      struct digest *total)
{
    walk->rules.kind = kind;
    walk->rules.with_chart = kind == DIGEST_PART;
    walk->total = total;
    walk->carried = sample_in_progress(&walk->from, span.from_ms);
    read_pieces(walk, span, LONG_STRETCH_MS);
    finish_job(walk);
    free(walk->carried.list);
}

static void read_window(struct walk *walk, struct digest *window)
{
    const struct span span = walk->from.observed->window;

    if (count_sessions(walk, span) > SAMPLE_MOST_SESSIONS) {
        *window =
            (struct digest){.chart_data = walk->rules.with_chart ? chart_data_new(span) : NULL};
        read_span(walk, span, DIGEST_PART, window);
        return;
    }

    struct class_log log = sample_load(&walk->from, span, span.to_ms);
    digest_of(window, &log, &walk->rules);
    sample_free(&log);
    walk->rules.demand.usual = roughly(window->facts.habits);
}

/* From the first hour with a session, or from the midnight after which there are enough. */
static struct span earlier_span(const struct walk *walk, struct span span)
{
    const struct history_hour *hour = walk->hours + walk->hour_count;
    int64_t sessions = 0;

    while (hour > walk->hours && (sessions < ENOUGH_FOR_A_FORECAST ||
                                  walk->end_ms - hour[-1].start_ms <= LONG_STRETCH_MS))
        sessions += (--hour)->sessions;
    if (hour > walk->hours)
        span.from_ms =
            MAX(span.from_ms, piece_end_ms(walk->from.config->zone, hour->start_ms, DAY_MS));
    return span;
}

static void read_hours(struct walk *walk, struct span span)
{
    const struct class_source *source = walk->from.source;

    walk->hours = mem_array(1, sizeof *walk->hours);
    for (size_t r = 0; r < source->record_count; r++) {
        size_t count;
        struct history_hour *hours =
            history_hours(walk->from.db, source->records[r]->id, span, &count);
        walk->hours = mem_resize(walk->hours, walk->hour_count + count, sizeof *hours);
        for (size_t i = 0; i < count; i++)
            walk->hours[walk->hour_count++] = hours[i];
        if (source->records[r]->revision == 0) /* format 1 has none */
            walk->cache = NULL;
        free(hours);
    }
    if (source->record_count > 1)
        qsort(walk->hours, walk->hour_count, sizeof *walk->hours, mem_compare_int64);
}

void class_history_read(struct class_history *history, const struct history_request *request)
{
    const struct span window = request->from.observed->window;
    struct digest earlier = {0};
    struct walk walk = {request->from,
                        .rules = {sample_demand_rules(&request->from),
                                  sample_sizing_rules(&request->from, NAN).target, request->growth,
                                  DIGEST_WINDOW, request->with_chart},
                        .cache = request->cache, .end_ms = window.to_ms};

    *history = (struct class_history){0};
    read_hours(&walk, (struct span){request->earlier->window.from_ms, window.to_ms});
    walk.settings = walk.cache ? hash_settings(&walk) : 0;
    read_window(&walk, &history->window);

    const struct span before = earlier_span(&walk, request->earlier->window);
    if (before.from_ms < before.to_ms && request->from.source->record_count > 0) {
        walk.from.observed = request->earlier;
        /* The ports of those weeks are mostly assumed, so they are believed only if they bind now.
         */
        walk.rules.demand.finds_hidden &= history->window.facts.ceiling > 0;
        read_span(&walk, before, DIGEST_EARLIER, &earlier);
    }
    days_append(&history->days, &earlier.days);
    days_append(&history->days, &history->window.days);
    port_hours_add_months(&history->months, &earlier.port_hours);
    port_hours_add_months(&history->months, &history->window.port_hours);
    history->earlier_peak = earlier.peak;
    digest_free(&earlier);
    free(walk.hours);
}

void class_history_free(struct class_history *history)
{
    digest_free(&history->window);
    days_free(&history->days);
    port_hours_free(&history->months);
}

void class_history_size(const struct class_history *history, const struct history_request *request,
                        struct sizing *sizing)
{
    const double observed_s = request->from.observed->total_s;
    struct sizing_rules rules = sample_sizing_rules(
        &request->from, estimate_traffic(&history->window.sums, observed_s).patience_s);

    rules.growth = request->growth;
    sizing_start(sizing, &history->window, &history->days, history->earlier_peak, observed_s,
                 &rules);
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
