#include "store/coverage.h"

#include <stdlib.h>

#include "common/memory.h"
#include "store/stretches.h"

/* A log that is silent for longer was not being written: it is several logs put together. */
#define LONGEST_SILENCE_MS (31 * DAY_MS)

/* Less than a day of log does not show what silences are usual, so up to this much is. */
#define UNKNOWN_SILENCE_MS (2 * WEEK_MS)

/* A wrong zone puts lines less than this ahead of the clock. */
#define AHEAD_MS DAY_MS

/* Lines this near the clock are a site that has come back to life, however few they are. */
#define RECENT_MS WEEK_MS

enum {
    MOST_STRAYS = 32,  /* on one side; more are taken for a short log */
    UNUSUAL_TIMES = 4, /* the longest silence so far */
};

struct island {
    int64_t from_ms, to_ms, events;
};

struct islands {
    struct island *list;
    size_t count;
    int64_t now_ms;
    int64_t body_events, body_ms, longest_silence_ms; /* of those that are accepted so far */
};

static void find_islands(const struct stretches *stretches, struct islands *islands)
{
    for (size_t i = 0; i < stretches->count; i++) {
        const struct stretch *stretch = &stretches->list[i];
        struct island *last = islands->count > 0 ? &islands->list[islands->count - 1] : NULL;
        if (stretch->kind != STRETCH_READ)
            continue;
        if (last && stretch->from_ms - last->to_ms < STRETCH_SILENCE_MS &&
            !stretches_is_hole(stretches, last->to_ms, stretch->from_ms)) {
            last->to_ms = MAX(last->to_ms, stretch->to_ms);
            last->events += stretch->events;
        } else {
            *MEM_APPEND(islands->list, islands->count) =
                (struct island){stretch->from_ms, stretch->to_ms, stretch->events};
        }
    }
}

static bool is_ahead(int64_t time_ms, int64_t now_ms)
{
    return time_ms > now_ms + AHEAD_MS;
}

static struct strays strays_among(const struct islands *islands, size_t first, size_t end)
{
    struct strays strays = {0, NO_TIME, NO_TIME};

    for (size_t i = first; i < end; i++)
        strays = (struct strays){strays.count + islands->list[i].events,
                                 islands->list[first].from_ms, islands->list[i].to_ms};
    return strays;
}

/* `beyond` counts the events of the island and of all that are further out. */
static bool accept(struct islands *islands, const struct island *island, int64_t silence_ms,
                   int64_t *beyond)
{
    const int64_t usual_ms = islands->body_ms < DAY_MS
                                 ? UNKNOWN_SILENCE_MS
                                 : MAX(SEAM_MS, UNUSUAL_TIMES * islands->longest_silence_ms);

    if (silence_ms > usual_ms && *beyond <= MOST_STRAYS && 2 * *beyond <= islands->body_events &&
        llabs(island->to_ms - islands->now_ms) > RECENT_MS)
        return false;
    if (silence_ms <= LONGEST_SILENCE_MS)
        islands->longest_silence_ms = MAX(islands->longest_silence_ms, silence_ms);
    islands->body_events += island->events;
    islands->body_ms += silence_ms + island->to_ms - island->from_ms;
    *beyond -= island->events;
    return true;
}

/* Narrows the places from `first` to `last` to those of the real history. */
static void find_body(struct islands *islands, size_t *first, size_t *last)
{
    const struct island *list = islands->list;
    size_t end = islands->count, heaviest = 0;

    while (!is_ahead(list->from_ms, islands->now_ms) &&
           is_ahead(list[end - 1].from_ms, islands->now_ms))
        end--;
    for (size_t i = 1; i < end; i++)
        if (list[i].events >= list[heaviest].events)
            heaviest = i;
    *first = *last = heaviest;
    islands->body_events = list[heaviest].events;
    islands->body_ms = list[heaviest].to_ms - list[heaviest].from_ms;

    int64_t before = strays_among(islands, 0, heaviest).count;
    int64_t after = strays_among(islands, heaviest + 1, end).count;
    for (bool grew = true; grew;) {
        const size_t size = *last - *first;
        if (*first > 0 && accept(islands, &list[*first - 1],
                                 list[*first].from_ms - list[*first - 1].to_ms, &before))
            --*first;
        if (*last + 1 < end &&
            accept(islands, &list[*last + 1], list[*last + 1].from_ms - list[*last].to_ms, &after))
            ++*last;
        grew = *last - *first > size;
    }
}

/* A feed whose last lines came as they were written would have brought any later ones. */
static int64_t watched_until(struct db *db, uint32_t switch_id, int64_t last_ms)
{
    const int64_t alive_ms =
        sql_integer(db,
                    "SELECT max(alive_ms) FROM stretch JOIN feed ON feed.id = stretch.feed "
                    "WHERE switch = ? AND to_ms = ? AND abs(read_ms - to_ms) < ?",
                    WITH(INT(switch_id), INT(last_ms), INT(AHEAD_MS)));

    return MAX(alive_ms, last_ms);
}

struct coverage coverage_of(struct db *db, uint32_t switch_id, int64_t now_ms)
{
    const struct strays none = {0, NO_TIME, NO_TIME};
    struct coverage coverage = {NO_TIME, NO_TIME, NO_TIME, NULL, 0, NULL, 0, none, none};
    struct stretches stretches = {0};
    struct islands islands = {.now_ms = now_ms};
    size_t first, last;

    stretches_load(&stretches, db, switch_id);
    find_islands(&stretches, &islands);
    if (islands.count > 0) {
        find_body(&islands, &first, &last);
        coverage.first_ms = islands.list[first].from_ms;
        coverage.last_ms = islands.list[last].to_ms;
        coverage.watched_ms = watched_until(db, switch_id, coverage.last_ms);
        coverage.early = strays_among(&islands, 0, first);
        coverage.late = strays_among(&islands, last + 1, islands.count);
        for (size_t i = first; i < last; i++) {
            const struct span silence = {islands.list[i].to_ms, islands.list[i + 1].from_ms};
            if (silence.to_ms - silence.from_ms > LONGEST_SILENCE_MS ||
                stretches_is_hole(&stretches, silence.from_ms, silence.to_ms))
                *MEM_APPEND(coverage.holes, coverage.hole_count) = silence;
            else
                *MEM_APPEND(coverage.silences, coverage.silence_count) = silence;
        }
    }
    free(islands.list);
    stretches_free(&stretches);
    return coverage;
}

void coverage_free(struct coverage *coverage)
{
    free(coverage->holes);
    free(coverage->silences);
    coverage->holes = coverage->silences = NULL;
    coverage->hole_count = coverage->silence_count = 0;
}

int64_t coverage_newest_ms(struct db *db, int64_t now_ms, int64_t *strays)
{
    int64_t newest_ms = NO_TIME, newest_ahead_ms = NO_TIME;

    for (sqlite3_stmt *row = sql_query(db, "SELECT id FROM switch", NULL); sql_next(db, row);) {
        struct coverage coverage = coverage_of(db, row_id(row, 0), now_ms);
        int64_t *greatest_ms = is_ahead(coverage.first_ms, now_ms) ? &newest_ahead_ms : &newest_ms;
        *greatest_ms = MAX(*greatest_ms, coverage.last_ms);
        coverage_free(&coverage);
    }
    if (newest_ms == NO_TIME)
        newest_ms = newest_ahead_ms;
    if (strays)
        *strays = sql_integer(db, "SELECT coalesce(sum(events), 0) FROM stretch WHERE from_ms > ?",
                              WITH(INT(newest_ms)));
    return newest_ms;
}
