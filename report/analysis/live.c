#include "report/analysis/live.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/stop.h"
#include "models/demand/retries.h"
#include "report/analysis/log_reader.h"

enum {
    SESSIONS_TO_LEARN_FROM = 100000
};

struct hour {
    int64_t start_ms;
    int64_t hold_ms;
    uint32_t requests, completed;
    uint32_t busiest; /* of the half hours that begin in it */
};

/* Only hours with requests are kept, in order of time. */
struct class_hours {
    struct hour *hours;
    size_t count;
    struct span read; /* the window at the last update */
    int64_t *changed_ms;
    size_t changed_count;
    int64_t gap_ms,
        learnt_ms; /* between retries, and when that was learnt; 0 until one has failed */
};

struct live {
    struct class_hours *by_id;
    size_t id_count;
};

struct update {
    struct sample_source from;
    const struct class_record *record;
    struct class_hours *kept;
};

struct live *live_new(void)
{
    return mem_array(1, sizeof(struct live));
}

void live_free(struct live *live)
{
    for (size_t id = 0; id < live->id_count; id++) {
        free(live->by_id[id].hours);
        free(live->by_id[id].changed_ms);
    }
    free(live->by_id);
    free(live);
}

static struct class_hours *hours_of(struct live *live, uint32_t id)
{
    while (live->id_count <= id)
        MEM_APPEND(live->by_id, live->id_count)->read = (struct span){NO_TIME, NO_TIME};
    return &live->by_id[id];
}

static size_t place_of(const struct class_hours *kept, int64_t start_ms)
{
    size_t place = kept->count;

    while (place > 0 && kept->hours[place - 1].start_ms >= start_ms)
        place--;
    return place;
}

static void forget(struct class_hours *kept, struct span span)
{
    const size_t first = place_of(kept, span.from_ms), end = place_of(kept, span.to_ms);

    if (end > first)
        memmove(kept->hours + first, kept->hours + end, (kept->count - end) * sizeof *kept->hours);
    kept->count -= end - first;
}

static void keep(struct class_hours *kept, struct hour hour)
{
    const size_t place = place_of(kept, hour.start_ms);

    MEM_APPEND(kept->hours, kept->count);
    memmove(kept->hours + place + 1, kept->hours + place, (kept->count - 1 - place) * sizeof hour);
    kept->hours[place] = hour;
}

/* From as much of the window's end as is quickly read. */
static int64_t learn_gap_ms(const struct update *update)
{
    struct span span = update->from.observed->window;
    size_t count;
    struct history_hour *hours = history_hours(update->from.db, update->record->id, span, &count);

    for (int64_t sessions = 0; count > 0 && sessions < SESSIONS_TO_LEARN_FROM; count--)
        sessions += hours[count - 1].sessions;
    span.from_ms = count > 0 ? hours[count - 1].start_ms + HOUR_MS : span.from_ms;
    free(hours);

    struct class_log log = sample_load(&update->from, span, span.to_ms);
    const int64_t gap_ms = retries_learn_gap(&log);
    sample_free(&log);
    return gap_ms;
}

static void find_gap(const struct update *update)
{
    const int64_t configured_ms = update->from.config->model.retry_gap_ms;

    update->kept->gap_ms =
        configured_ms == RETRY_GAP_LEARNT_MS ? learn_gap_ms(update) : configured_ms;
    update->kept->learnt_ms = update->from.observed->window.to_ms;
}

/* A request that began before the span shows as such by a try within the gap before it. */
static struct class_log load_with_retries(const struct update *update, struct span span)
{
    const struct span window = update->from.observed->window;
    struct session_list none = {0};
    int64_t unused_ms;

    span = (struct span){MAX(span.from_ms - update->kept->gap_ms, window.from_ms),
                         MIN(span.to_ms + BUSIEST_MS, window.to_ms)};
    if (update->kept->gap_ms > 0)
        span.from_ms =
            MAX(span.from_ms - RETRY_LONGEST_GAP_MS, window.from_ms); /* for one who polls unseen */

    const struct class_log log =
        sample_load_next(&update->from, span, window.to_ms, &none, &unused_ms);
    free(none.list);
    return log;
}

static bool has_personal_failure(const struct class_log *log)
{
    for (size_t i = 0; i < log->count; i++)
        if (retries_failed(&log->sessions[i]) &&
            class_log_is_personal(log, log->sessions[i].terminal))
            return true;
    return false;
}

/* Sums the whole hours of a span again. */
static void read_hours(const struct update *update, struct span span)
{
    struct class_log log = load_with_retries(update, span);

    if (update->kept->learnt_ms == 0 && has_personal_failure(&log)) {
        find_gap(update);
        sample_free(&log);
        log = load_with_retries(update, span);
    }

    size_t total, count = 0, next = 0;
    struct folded *folded = retries_fold(&log, update->kept->gap_ms, &total);
    int64_t *arrivals_ms = mem_array(total, sizeof *arrivals_ms), unused_ms;
    for (size_t i = 0; i < total; i++)
        if (log.sessions[folded[i].first].requested_ms >= span.from_ms &&
            class_log_scores(&log, log.sessions[folded[i].first].requested_ms))
            arrivals_ms[count++] = log.sessions[folded[i].first].requested_ms;
    forget(update->kept, span);
    for (const struct session *session = log.sessions, *end = session + log.count;
         session < end && session->requested_ms < span.to_ms;) {
        struct hour hour = {.start_ms = civil_floor(session->requested_ms, HOUR_MS)};
        hour.busiest = (uint32_t)estimate_busiest(arrivals_ms + next, count - next,
                                                  hour.start_ms + HOUR_MS, &unused_ms);
        for (; next < count && arrivals_ms[next] < hour.start_ms + HOUR_MS; next++)
            hour.requests++;
        for (; session < end && session->requested_ms < hour.start_ms + HOUR_MS; session++) {
            const bool counts = session->outcome == OUTCOME_COMPLETED &&
                                class_log_scores(&log, session->requested_ms);
            hour.completed += counts;
            hour.hold_ms += counts ? session->ended_ms - session->connected_ms : 0;
        }
        if (hour.start_ms >= span.from_ms)
            keep(update->kept, hour);
    }
    free(arrivals_ms);
    free(folded);
    sample_free(&log);
}

/* Reads the hours with sessions, by the day, to keep few in memory. */
static void read_span(const struct update *update, struct span span)
{
    size_t count;
    struct history_hour *hours = history_hours(update->from.db, update->record->id, span, &count);

    forget(update->kept, span);
    for (size_t i = 0; i < count && !stop_is_requested();) {
        const struct span day = {hours[i].start_ms, MIN(hours[i].start_ms + DAY_MS, span.to_ms)};
        read_hours(update, day);
        while (i < count && hours[i].start_ms < day.to_ms)
            i++;
    }
    free(hours);
}

static void bring_up_to_date(const struct update *update)
{
    struct class_hours *kept = update->kept;
    const struct span window = update->from.observed->window;
    const int64_t first_ms = civil_floor(window.from_ms, HOUR_MS);
    struct spans stale = {0};

    forget(kept, (struct span){NO_TIME, first_ms});
    if (kept->learnt_ms != 0 && kept->changed_count > 0 &&
        llabs(window.to_ms - kept->learnt_ms) >= HOUR_MS) {
        const int64_t before_ms = kept->gap_ms;
        find_gap(update);
        kept->read.to_ms = kept->gap_ms == before_ms ? kept->read.to_ms : NO_TIME;
    }
    if (kept->read.to_ms == NO_TIME || window.to_ms < kept->read.to_ms) {
        kept->count = 0;
        spans_add(&stale, (struct span){first_ms, civil_floor(window.to_ms, HOUR_MS) + HOUR_MS});
    } else if (window.from_ms != kept->read.from_ms) {
        spans_add(&stale,
                  (struct span){first_ms,
                                MAX(first_ms, civil_floor(kept->read.from_ms, HOUR_MS)) + HOUR_MS});
    }

    /* A half hour that begins in the hour before reaches into a changed one, and a retry out of it.
     */
    size_t ahead = 0;
    if (kept->changed_count > 0)
        qsort(kept->changed_ms, kept->changed_count, sizeof *kept->changed_ms, mem_compare_int64);
    for (size_t i = 0; i < kept->changed_count; i++) {
        const int64_t hour_ms = kept->changed_ms[i];
        if (hour_ms >= window.to_ms && (ahead == 0 || kept->changed_ms[ahead - 1] != hour_ms))
            kept->changed_ms[ahead++] = hour_ms; /* for when the window gets there */
        else if (hour_ms < window.to_ms)
            spans_add(&stale, (struct span){MAX(hour_ms - HOUR_MS, first_ms),
                                            hour_ms + HOUR_MS +
                                                (kept->gap_ms > 0
                                                     ? civil_floor(kept->gap_ms, HOUR_MS) + HOUR_MS
                                                     : 0)});
    }
    kept->changed_count = ahead;
    for (size_t i = 0; i < stale.count; i++)
        read_span(update, stale.list[i]);
    kept->read = window;
    free(stale.list);
}

static struct estimate sum_up(const struct update *update)
{
    double requests = 0, completed = 0, hold_ms = 0, busiest = 0;

    for (size_t i = 0; i < update->kept->count; i++) {
        const struct hour *hour = &update->kept->hours[i];
        requests += hour->requests;
        completed += hour->completed;
        hold_ms += (double)hour->hold_ms;
        busiest = MAX(busiest, hour->busiest);
    }
    return (struct estimate){
        update->record->id,
        update->from.observed->total_s > 0 ? requests * 3600 / update->from.observed->total_s : NAN,
        hold_ms / completed / 1e3,
        busiest * HOUR_MS / BUSIEST_MS,
        update->record->in_use,
        update->record->waiting};
}

struct estimate *live_update(struct live *live, struct db *db, const struct config *config,
                             const struct change *changes, size_t change_count, size_t *count)
{
    struct class_record *records = history_classes(db, count);
    struct estimate *estimates = mem_array(*count, sizeof *estimates);
    struct scope scope;
    const bool any = scope_find(db, &config->model, (struct span){NO_TIME, NO_TIME}, &scope);

    for (size_t i = 0; i < change_count; i++) {
        struct class_hours *kept = hours_of(live, changes[i].class_id);
        *MEM_APPEND(kept->changed_ms, kept->changed_count) = changes[i].hour_ms;
    }
    for (size_t first = 0, same; any && first < *count; first += same) {
        struct observed_time observed = observed_time_of(db, config, &scope, &records[first]);
        same = classes_of_switch(&records[first], *count - first);
        for (size_t i = first; i < first + same; i++) {
            const struct class_record *record = &records[i];
            struct class_source source = {record->switch_name, class_defaults, record, &record,
                                          .record_count = 1};
            const struct update update = {
                {db, config, &source, &observed, SESSIONS_ALL}, record, hours_of(live, record->id)};
            source.config.label = record->name;
            bring_up_to_date(&update);
            estimates[i] = sum_up(&update);
        }
        observed_time_free(&observed);
    }
    history_free_classes(records, *count);
    return estimates;
}
