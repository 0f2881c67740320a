#include "report/analysis/class_history.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "common/stop.h"
#include "models/advice/bundles.h"
#include "report/analysis/class_calendar.h"
#include "report/analysis/class_settings.h"
#include "report/analysis/lessons.h"

enum {
    /* A piece with fewer sessions is not worth a thread, or room in the daemon's memory. */
    BUSY_SESSIONS = 5000,

    MOST_HELD_SESSIONS = 100000, /* which take 3 MB */
    PIECES_IN_HAND = 2,          /* summarised on threads, while the next is read */

    /* So many sessions show a class's curve well, and the days before them are not read. */
    ENOUGH_FOR_A_FORECAST = 1000000,
};

/* The forecast reads this far back however busy the class is. */
#define LEAST_HISTORY_MS (4 * WEEK_MS)

struct job {
    struct piece piece;
    struct kept_piece made;
    struct summary *total;
    struct summary_cache *cache;
    uint64_t key;
    pthread_t thread;
    bool on_thread;
};

struct walk {
    struct class_history *history;
    const struct view *view;
    struct lessons lessons;
    struct piece piece; /* all that is the same for every piece */
    uint64_t settings;  /* a hash of that */
    struct session_list *carried;
    struct summary *total;
    struct job *jobs[PIECES_IN_HAND]; /* oldest first */
    size_t job_count;
};

struct class_history class_history_open(const struct history_request *request,
                                        const struct class_source *source, struct span span)
{
    struct class_history history = {.request = *request,
                                    .hours = class_hours_read(request->db, source, span),
                                    .own_cache = summary_cache_new(),
                                    .reserved_port =
                                        sessions_port_number(request->db, PORT_RESERVED),
                                    .deletions = history_class_deletions(request->db),
                                    .whole_from_ms = END_OF_TIME};

    history.held.span =
        (struct span){class_hours_reach_ms(&history.hours, span, MOST_HELD_SESSIONS), span.to_ms};
    for (size_t r = 0; r < source->record_count; r++)
        if (source->records[r]->revision == 0) /* a file of format 1 has no revisions */
            history.request.cache = NULL;
    return history;
}

void class_history_close(struct class_history *history)
{
    free(history->hours.list);
    held_sessions_free(&history->held);
    summary_cache_free(history->own_cache);
}

static uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
    return text_hash((const uint64_t[]){hash, text_hash(bytes, size)}, 2 * sizeof hash);
}

#define HASH_OF(type, hash, ...)                                                                   \
    hash_bytes(hash, (const type[]){__VA_ARGS__}, sizeof((const type[]){__VA_ARGS__}))
#define HASH_WITH(hash, ...) HASH_OF(int64_t, hash, __VA_ARGS__)

static uint64_t hash_settings(const struct walk *walk)
{
    const struct piece *piece = &walk->piece;
    const char *zone = zone_name(walk->history->request.config->zone);
    uint64_t hash = HASH_WITH(text_hash(zone, strlen(zone)), walk->history->deletions,
                              walk->history->request.choice, piece->settings.no_queue,
                              piece->settings.within_ms, piece->rules.growth_slot_ms);

    const struct port_filter *filter = walk->lessons.readers->filter;
    const struct use_rules *use = &piece->rules.use;

    hash = HASH_WITH(hash, walk->lessons.readers->holders->count_by, piece->server_queues,
                     filter->all_but);
    if (filter->numbers)
        hash = hash_bytes(hash, filter->numbers, filter->count * sizeof *filter->numbers);
    hash = HASH_WITH(hash, use->max_hold_ms, use->max_per_user);
    if (use->without)
        hash = hash_bytes(hash, use->without, use->without_count * sizeof *use->without);
    hash = HASH_OF(double, hash, piece->target, piece->rules.growth);
    for (size_t i = 0; i < piece->count; i++) {
        const struct log_reader *reader = &walk->lessons.readers[i];
        const struct habits *habits = &piece->habits[i];
        hash = HASH_WITH(hash, habits->retry_gap_ms, habits->passing, habits->patience.known,
                         habits->patience.refuses);
        hash = HASH_OF(double, hash, habits->patience.at_once, habits->patience.mean_ms);
        hash = hash_bytes(hash, &habits->hidden, sizeof habits->hidden);
        for (size_t r = 0; r < reader->record_count; r++)
            hash = HASH_WITH(hash, reader->records[r]->id);
        for (size_t p = 0; p < reader->ports_count; p++)
            hash = HASH_WITH(hash, reader->ports[p].since_ms, reader->ports[p].ports);
    }
    return hash;
}

static uint64_t hash_spans(uint64_t hash, const struct spans *spans, struct span span)
{
    for (const struct span *each = spans->list; each < spans->list + spans->count; each++)
        if (each->to_ms > span.from_ms && each->from_ms < span.to_ms)
            hash = HASH_WITH(hash, MAX(each->from_ms, span.from_ms), MIN(each->to_ms, span.to_ms));
    return HASH_WITH(hash, NO_TIME);
}

static uint64_t key_of(const struct walk *walk, const struct piece *piece,
                       const struct log_span *span)
{
    const struct span read = {span->start_ms, span->window.to_ms};
    const struct class_hours hours = class_hours_in(&walk->history->hours, read);
    uint64_t hash =
        HASH_WITH(walk->settings, span->start_ms, span->window.from_ms, span->window.to_ms,
                  span->next_start_ms, piece->detail, piece->busiest_from_ms, piece->seeming_ports,
                  piece->with_chart, piece->fresh_start);

    hash = hash_bytes(hash, hours.list, hours.count * sizeof *hours.list);
    hash = hash_spans(hash, &walk->view->whole.hours, read);
    hash = hash_spans(hash, &walk->view->whole.gaps, read);
    for (const struct session_list *carried = walk->carried; carried < walk->carried + piece->count;
         carried++)
        for (const struct session *s = carried->list; s < carried->list + carried->count; s++)
            hash = HASH_WITH(hash, s->requested_ms, s->connected_ms, s->ended_ms, s->terminal,
                             s->units, s->outcome, s->port);
    return hash;
}

static int64_t start_of(const struct walk *walk, int64_t from_ms)
{
    int64_t least_ms = BUSIEST_MS;

    for (size_t i = 0; i < walk->piece.count; i++)
        least_ms = MAX(least_ms, walk->piece.habits[i].retry_gap_ms);
    return MAX(piece_lead_in_ms(&walk->history->hours, from_ms, least_ms,
                                walk->piece.rules.use.max_per_user > 0 ? LEAD_IN_FOR_BACKLOGS
                                                                       : LEAD_IN_USUAL),
               walk->view->whole.window.from_ms);
}

static struct walk start_walk(struct class_history *history, const struct class_source *source,
                              const struct view *view)
{
    const struct config *config = history->request.config;
    const struct log_reader reader = {.db = history->request.db,
                                      .held = &history->held,
                                      .zone = config->zone,
                                      .observed = &view->whole,
                                      .reserved_port = history->reserved_port,
                                      .as_of_ms = view->as_of_ms,
                                      .choice = history->request.choice};
    struct walk walk = {history, view,
                        .piece = {.settings = class_demand_settings(config, &source->config),
                                  .rules = history->request.rules,
                                  .target = class_goal(config, &source->config).share}};

    walk.piece.rules.use = source->rules;
    walk.piece.settings.finds_hidden &=
        reader.choice != SESSIONS_COMPLETED && class_source_keeps(source) == HISTORY_OF_EVENTS;
    walk.piece.settings.polled = class_source_keeps(source) == HISTORY_OF_COUNTS;
    walk.piece.settings.has_servers = source->has_servers;
    walk.lessons = lessons_learn(&reader, source, &history->hours,
                                 (struct span){view->learn_from_ms, view->observed.window.to_ms},
                                 &walk.piece.settings);
    walk.piece.habits = walk.lessons.habits;
    walk.piece.count = walk.lessons.count;
    walk.piece.server_queues = walk.lessons.server_queues ? walk.lessons.servers : 0;
    walk.settings = hash_settings(&walk);
    return walk;
}

static void free_carried(struct walk *walk)
{
    if (walk->carried) /* a stop may come before the first piece */
        kept_piece_free(
            &(struct kept_piece){.carried = walk->carried, .log_count = walk->piece.count});
}

static void end_walk(struct walk *walk)
{
    free_carried(walk);
    lessons_free(&walk->lessons);
}

/* Gives the piece that begins with `rest`. */
static struct log_span next_span(struct walk *walk, struct span rest)
{
    const int64_t end_ms =
        piece_end_ms(&walk->history->hours, walk->history->request.config->zone, rest);
    const struct log_span span = {
        start_of(walk, rest.from_ms), {rest.from_ms, end_ms}, start_of(walk, end_ms)};

    if (walk->carried)
        return span;
    walk->carried = mem_array(walk->piece.count, sizeof *walk->carried);
    for (size_t i = 0; i < walk->piece.count; i++)
        walk->carried[i] = log_reader_in_progress(&walk->lessons.readers[i], span.start_ms);
    return span;
}

/* Returns the last time that any of the sessions tells of. */
static int64_t read_logs(struct walk *walk, const struct log_span *span, struct piece *piece)
{
    int64_t latest_ms = NO_TIME;

    piece->logs = mem_array(piece->count, sizeof *piece->logs);
    for (size_t i = 0; i < piece->count; i++)
        piece->logs[i] =
            log_reader_read(&walk->lessons.readers[i], span, &walk->carried[i], &latest_ms);
    return latest_ms;
}

static void free_logs(struct piece *piece)
{
    for (size_t i = 0; i < piece->count; i++)
        log_reader_free_log(&piece->logs[i]);
    free(piece->logs);
}

static struct session_list *copy_lists(const struct session_list *lists, size_t count)
{
    struct session_list *copies = mem_array(count, sizeof *copies);

    for (size_t i = 0; i < count; i++)
        copies[i] =
            (struct session_list){mem_copy(lists[i].list, lists[i].count * sizeof *lists[i].list),
                                  lists[i].count, lists[i].count};
    return copies;
}

static void *summarise(void *context)
{
    struct job *job = context;

    job->made.summary = summary_of(&job->piece);
    free_logs(&job->piece);
    return NULL;
}

/* Adds the oldest jobs' summaries to their totals, until only so many are left. */
static void finish_jobs(struct walk *walk, size_t left)
{
    struct error unused;

    while (walk->job_count > left) {
        struct job *job = walk->jobs[0];
        memmove(walk->jobs, walk->jobs + 1, --walk->job_count * sizeof job);
        if (job->on_thread)
            pthread_join(job->thread, NULL);
        summary_add(job->total, &job->made.summary);
        if (db_check(walk->history->request.db, &unused))
            summary_cache_keep(job->cache, job->key, &job->made);
        else
            kept_piece_free(&job->made);
        free(job);
    }
}

static void add_kept(void *context, const struct kept_piece *kept)
{
    struct walk *walk = context;

    summary_add(walk->total, &kept->summary);
    free_carried(walk);
    walk->carried = copy_lists(kept->carried, kept->log_count);
}

static void skip_kept(void *context UNUSED, const struct kept_piece *kept UNUSED)
{
}

/* A piece with a session that outlasts the view's time holds for that time alone. */
static uint64_t key_as_of(const struct walk *walk, uint64_t key)
{
    return HASH_WITH(key, walk->view->as_of_ms);
}

static bool add_from_cache(struct walk *walk, struct summary_cache *cache, uint64_t key)
{
    const int64_t as_of_ms = walk->view->as_of_ms;

    if (!summary_cache_find(cache, key, as_of_ms, skip_kept, NULL) &&
        !summary_cache_find(cache, key = key_as_of(walk, key), as_of_ms, skip_kept, NULL))
        return false;
    finish_jobs(walk, 0);
    return summary_cache_find(cache, key, as_of_ms, add_kept, walk);
}

static void add_piece(struct walk *walk, const struct log_span *span, enum summary_detail detail)
{
    const struct class_history *history = walk->history;
    const int64_t window_from_ms = walk->view->observed.window.from_ms;
    const bool busy = class_hours_sessions(&history->hours, span->window) >= BUSY_SESSIONS;
    struct job job = {.piece = walk->piece,
                      .total = walk->total,
                      .cache = busy && history->request.cache ? history->request.cache
                                                              : history->own_cache};

    job.piece.detail = detail;
    job.piece.fresh_start = walk->view->fresh_start && span->window.from_ms == window_from_ms;
    job.piece.busiest_from_ms = span->window.from_ms - BUSIEST_MS;
    if (span->window.from_ms >= window_from_ms)
        job.piece.busiest_from_ms = MAX(job.piece.busiest_from_ms, window_from_ms);
    if (detail == SUMMARY_WHOLE) {
        job.piece.seeming_ports =
            walk->lessons.readers->ports_count > 0 ? 0 : walk->lessons.seeming_ports;
        job.piece.with_chart = history->with_chart;
    }
    job.key = key_of(walk, &job.piece, span);
    if (add_from_cache(walk, job.cache, job.key))
        return;
    job.made.latest_ms = read_logs(walk, span, &job.piece);
    job.made.carried = copy_lists(walk->carried, job.made.log_count = job.piece.count);
    if (job.made.latest_ms >= walk->view->as_of_ms) {
        job.key = key_as_of(walk, job.key);
        job.made.latest_ms = NO_TIME;
    }
    finish_jobs(walk, PIECES_IN_HAND - 1);

    /* The daemon, which has the shared cache, leaves the other core to its feeds. */
    struct job *started = walk->jobs[walk->job_count++] = mem_copy(&job, sizeof job);
    started->on_thread = busy && !history->request.cache &&
                         pthread_create(&started->thread, NULL, summarise, started) == 0;
    if (!started->on_thread)
        summarise(started);
}

static void add_span(struct walk *walk, struct span rest, enum summary_detail detail,
                     struct summary *total)
{
    walk->total = total;
    while (rest.from_ms < rest.to_ms && !stop_is_requested()) {
        const struct log_span span = next_span(walk, rest);
        add_piece(walk, &span,
                  span.window.to_ms > walk->history->whole_from_ms ? SUMMARY_WHOLE : detail);
        rest.from_ms = span.window.to_ms;
    }
}

static struct span earlier_span(const struct walk *walk)
{
    const struct span window = walk->view->observed.window;
    const struct span all = {walk->view->history_from_ms, window.to_ms};
    const int64_t enough_ms =
        class_hours_reach_ms(&walk->history->hours, all, ENOUGH_FOR_A_FORECAST);

    if (enough_ms == all.from_ms)
        return (struct span){all.from_ms, window.from_ms};

    /* It begins at a midnight, so that its first day is whole. */
    const struct zone *zone = walk->history->request.config->zone;
    const int64_t local_ms = zone_local_ms(zone, MIN(enough_ms, window.to_ms - LEAST_HISTORY_MS));
    return (struct span){
        MAX(zone_utc_ms(zone, civil_floor(local_ms - 1, DAY_MS) + DAY_MS), all.from_ms),
        window.from_ms};
}

static struct class_past read_class(struct class_history *history,
                                    const struct class_source *source, const struct view *view,
                                    enum history_part part)
{
    const struct span window = view->observed.window;
    struct walk walk = start_walk(history, source, view);
    struct class_past past = lessons_as_past(&walk.lessons, window);
    struct summary earlier = {0};

    past.keeps = class_source_keeps(source);
    if (past.keeps != HISTORY_OF_EVENTS) /* no line that ended a session can have been lost */
        past.stuck_count = 0;
    if (history->with_chart)
        past.window.chart_data = chart_data_new(window);
    if (part == HISTORY_ALL && source->record_count > 0)
        add_span(&walk, earlier_span(&walk), SUMMARY_CURVES, &earlier);
    add_span(&walk, window, part == HISTORY_RATES ? SUMMARY_RATES : SUMMARY_WHOLE, &past.window);
    finish_jobs(&walk, 0);

    /* Classes that are pooled only in the report may have been refused while others had room. */
    if (source->record_count > 1 && walk.piece.count == 1)
        past.window.facts.refused_idle = 0;
    end_walk(&walk);
    summary_cache_sweep(history->own_cache);

    past.days = earlier.days;
    earlier.days = (struct days){0};
    days_append(&past.days, &past.window.days);
    class_calendar_leave_out(&history->request.config->calendar, source, &past.days);
    port_hours_add_months(&past.months, &earlier.port_hours);
    port_hours_add_months(&past.months, &past.window.port_hours);
    past.earlier_peak = earlier.peak;
    summary_free(&earlier);
    return past;
}

static uint32_t need_of(const struct class_past *past, const struct view *view,
                        const struct config *config, double target)
{
    if (past->days.count == 0)
        return 0;

    struct forecast forecast =
        forecast_of(&past->days,
                    &(struct forecast_question){view->end, scope_horizon(&config->model), 1, NULL});
    const uint32_t need = forecast_ports_for(&forecast, target);
    forecast_free(&forecast);
    return need;
}

/* A package needs what its neediest component does, among those that the window saw in use. */
static struct class_past read_package(struct class_history *history,
                                      const struct class_source *package, const struct view *view,
                                      enum history_part part)
{
    const struct config *config = history->request.config;
    struct class_past best = {0};
    double most = -1;

    for (const struct component *each = package->components;
         each < package->components + package->component_count; each++) {
        struct class_source source = {.switch_name = package->switch_name,
                                      .config = package->config,
                                      .records = &(const struct class_record *){each->record},
                                      .record_ports = &(uint32_t){NO_PORTS},
                                      .record_count = 1,
                                      .holders = each->holders,
                                      .rules = package->rules};
        source.rules.max_per_user =
            (uint32_t)MIN((uint64_t)package->rules.max_per_user * each->each, LIMIT_PORTS);
        source.config.label = each->record->name;
        if (package->config.ports != NO_PORTS)
            source.config.ports = (uint32_t)MIN(
                (uint64_t)package->config.ports * each->each + each->others, LIMIT_PORTS);

        struct class_past past = read_class(history, &source, view, part);
        bundles_restate(&past, each->each, each->others);
        past.component = each->record->name;

        const double need =
            (past.window.sums.outcomes[OUTCOME_COMPLETED] > 0 ? LIMIT_PORTS : 0) +
            need_of(&past, view, config, class_goal(config, &package->config).share) +
            (double)past.window.peak / LIMIT_PORTS;
        class_past_free(need > most ? &best : &past);
        best = need > most ? past : best;
        most = MAX(most, need);
    }
    return best;
}

struct class_past class_history_read(struct class_history *history,
                                     const struct class_source *source, const struct view *view,
                                     enum history_part part)
{
    return source->component_count > 0 ? read_package(history, source, view, part)
                                       : read_class(history, source, view, part);
}

struct class_past class_history_read_aside(struct class_history *history,
                                           const struct class_source *source,
                                           const struct view *view)
{
    const struct class_history before = *history;

    history->own_cache = summary_cache_new();
    history->whole_from_ms = END_OF_TIME;
    history->with_chart = false;

    const struct class_past past = class_history_read(history, source, view, HISTORY_ALL);
    summary_cache_free(history->own_cache);
    history->own_cache = before.own_cache;
    history->whole_from_ms = before.whole_from_ms;
    history->with_chart = before.with_chart;
    return past;
}

void class_history_visit_logs(struct class_history *history, const struct class_source *source,
                              const struct view *view, piece_visitor *visit, void *context)
{
    if (source->component_count > 0)
        return;

    struct walk walk = start_walk(history, source, view);
    for (struct span rest = view->observed.window;
         rest.from_ms < rest.to_ms && !stop_is_requested();) {
        const struct log_span span = next_span(&walk, rest);
        struct piece piece = walk.piece;
        read_logs(&walk, &span, &piece);
        for (size_t i = 0; i < piece.count; i++)
            piece.logs[i].open_until_ms = rest.to_ms;
        visit(context, &piece);
        free_logs(&piece);
        rest.from_ms = span.window.to_ms;
    }
    end_walk(&walk);
}

struct demand_visit {
    demand_visitor *visit;
    void *context;
};

static void visit_demand(void *context, const struct piece *piece)
{
    const struct demand_visit *caller = context;
    struct demand demand = piece_demand(piece);

    caller->visit(caller->context, piece->logs->window, &demand);
    free(demand.requests);
}

void class_history_visit(struct class_history *history, const struct class_source *source,
                         const struct view *view, demand_visitor *visit, void *context)
{
    class_history_visit_logs(history, source, view, visit_demand,
                             &(struct demand_visit){visit, context});
}
