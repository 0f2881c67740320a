#include "report/analysis/live.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "store/sessions.h"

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
};

struct live {
    struct class_hours *by_id;
    size_t id_count;
};

struct update {
    struct db *db;
    const struct class_record *record;
    const struct observed_time *observed;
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

/* Sums the whole hours of a span again. */
static void read_hours(const struct update *update, struct span span)
{
    const struct span window = update->observed->window;
    size_t total, count = 0;
    struct session *sessions =
        sessions_read(update->db, update->record,
                      (struct span){MAX(span.from_ms, window.from_ms),
                                    MIN(span.to_ms + BUSIEST_MS, window.to_ms)},
                      false, &total);
    int64_t *arrivals_ms = mem_array(total, sizeof *arrivals_ms), unused_ms;

    sessions_as_of(sessions, total, window.to_ms);
    for (size_t i = 0; i < total; i++) {
        if (spans_contain(&update->observed->hours, sessions[i].requested_ms)) {
            arrivals_ms[count] = sessions[i].requested_ms;
            sessions[count++] = sessions[i];
        }
    }
    forget(update->kept, span);
    for (size_t i = 0; i < count && arrivals_ms[i] < span.to_ms;) {
        struct hour hour = {.start_ms = civil_floor(arrivals_ms[i], HOUR_MS)};
        hour.busiest = (uint32_t)estimate_busiest(arrivals_ms + i, count - i,
                                                  hour.start_ms + HOUR_MS, &unused_ms);
        for (; i < count && arrivals_ms[i] < hour.start_ms + HOUR_MS; i++, hour.requests++) {
            hour.completed += sessions[i].outcome == OUTCOME_COMPLETED;
            hour.hold_ms += sessions[i].outcome == OUTCOME_COMPLETED
                                ? sessions[i].ended_ms - sessions[i].connected_ms
                                : 0;
        }
        keep(update->kept, hour);
    }
    free(arrivals_ms);
    free(sessions);
}

static void bring_up_to_date(const struct update *update)
{
    struct class_hours *kept = update->kept;
    const struct span window = update->observed->window;
    const int64_t first_ms = civil_floor(window.from_ms, HOUR_MS);
    struct spans stale = {0};

    forget(kept, (struct span){NO_TIME, first_ms});
    if (kept->read.to_ms == NO_TIME || window.to_ms < kept->read.to_ms) {
        kept->count = 0;
        spans_add(&stale, (struct span){first_ms, civil_floor(window.to_ms, HOUR_MS) + HOUR_MS});
    } else if (window.from_ms != kept->read.from_ms) {
        spans_add(&stale,
                  (struct span){first_ms,
                                MAX(first_ms, civil_floor(kept->read.from_ms, HOUR_MS)) + HOUR_MS});
    }

    /* A half hour that begins in the hour before reaches into a changed one. */
    size_t ahead = 0;
    if (kept->changed_count > 0)
        qsort(kept->changed_ms, kept->changed_count, sizeof *kept->changed_ms, mem_compare_int64);
    for (size_t i = 0; i < kept->changed_count; i++) {
        const int64_t hour_ms = kept->changed_ms[i];
        if (hour_ms >= window.to_ms && (ahead == 0 || kept->changed_ms[ahead - 1] != hour_ms))
            kept->changed_ms[ahead++] = hour_ms; /* for when the window gets there */
        else if (hour_ms < window.to_ms)
            spans_add(&stale, (struct span){MAX(hour_ms - HOUR_MS, first_ms), hour_ms + HOUR_MS});
    }
    kept->changed_count = ahead;
    for (size_t i = 0; i < stale.count; i++) /* by the day, to keep few sessions in memory */
        for (int64_t from_ms = stale.list[i].from_ms; from_ms < stale.list[i].to_ms;
             from_ms += DAY_MS)
            read_hours(update, (struct span){from_ms, MIN(from_ms + DAY_MS, stale.list[i].to_ms)});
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
        update->observed->total_s > 0 ? requests * 3600 / update->observed->total_s : NAN,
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
            const struct update update = {db, &records[i], &observed,
                                          hours_of(live, records[i].id)};
            bring_up_to_date(&update);
            estimates[i] = sum_up(&update);
        }
        observed_time_free(&observed);
    }
    history_free_classes(records, *count);
    return estimates;
}
