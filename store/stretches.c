#include "store/stretches.h"

#include <stdlib.h>

#include "common/memory.h"

void stretches_free(struct stretches *stretches)
{
    free(stretches->list);
    *stretches = (struct stretches){0};
}

void stretches_load(struct stretches *stretches, struct db *db, uint32_t switch_id)
{
    sqlite3_stmt *row =
        sql_query(db,
                  "SELECT id, kind, feed, log, pass, from_ms, to_ms, events, order_ms, read_ms "
                  "FROM stretch WHERE switch = ? ORDER BY from_ms",
                  WITH(INT(switch_id)));

    stretches_free(stretches);
    while (sql_next(db, row)) {
        const struct stretch stretch = {.id = row_integer(row, 0),
                                        .kind = (enum stretch_kind)row_id(row, 1),
                                        .feed = row_id(row, 2),
                                        .log = row_integer(row, 3),
                                        .pass = row_integer(row, 4),
                                        .from_ms = row_integer(row, 5),
                                        .to_ms = row_integer(row, 6),
                                        .events = row_integer(row, 7),
                                        .order_ms = row_integer(row, 8),
                                        .read_ms = row_integer(row, 9)};
        *MEM_APPEND(stretches->list, stretches->count) = stretch;
        stretches->any_forgotten |= stretch.kind == STRETCH_FORGOTTEN;
    }
}

void stretches_save(struct stretches *stretches, struct db *db, uint32_t switch_id)
{
    for (size_t i = 0; i < stretches->count; i++) {
        struct stretch *s = &stretches->list[i];
        if (!s->changed)
            continue;
        sql_run(db,
                "INSERT INTO stretch VALUES (nullif(?1, 0), ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, "
                "?11) ON CONFLICT DO UPDATE SET log = ?5, from_ms = ?7, to_ms = ?8, events = ?9, "
                "order_ms = ?10, read_ms = ?11",
                WITH(INT(s->id), INT(switch_id), INT(s->kind), INT(s->feed), INT(s->log),
                     INT(s->pass), INT(s->from_ms), INT(s->to_ms), INT(s->events), INT(s->order_ms),
                     INT(s->read_ms)));
        if (s->id == 0)
            s->id = sqlite3_last_insert_rowid(db->handle);
        s->changed = false;
    }
}

static bool can_reach(const struct stretch *stretch, const struct stretch *model, int64_t at_ms)
{
    return stretch->pass == model->pass && stretch->log == model->log &&
           stretch->feed == model->feed && stretch->kind == STRETCH_READ &&
           at_ms > stretch->from_ms - STRETCH_SILENCE_MS &&
           at_ms < stretch->to_ms + STRETCH_SILENCE_MS;
}

/* The next file of a log goes on from where the last one left the order. */
static struct stretch first_of(const struct stretches *stretches, const struct stretch *model,
                               int64_t at_ms)
{
    struct stretch stretch = *model;

    stretch.from_ms = stretch.to_ms = at_ms;
    stretch.order_ms = NO_TIME;
    for (size_t i = 0; i < stretches->count; i++)
        if (stretches->list[i].log == model->log)
            stretch.order_ms = stretches->list[i].order_ms;
    return stretch;
}

struct stretch *stretches_reach(struct stretches *stretches, const struct stretch *model,
                                int64_t at_ms, bool *added)
{
    size_t place = stretches->latest;

    if (place >= stretches->count || !can_reach(&stretches->list[place], model, at_ms))
        for (place = 0;
             place < stretches->count && !can_reach(&stretches->list[place], model, at_ms);)
            place++;
    if ((*added = place == stretches->count)) {
        const struct stretch first = first_of(stretches, model, at_ms);
        *MEM_APPEND(stretches->list, stretches->count) = first;
    }
    if (stretches->alone_pass != model->pass)
        stretches->alone_pass = 0;

    struct stretch *stretch = &stretches->list[stretches->latest = place];
    stretch->from_ms = MIN(stretch->from_ms, at_ms);
    stretch->to_ms = MAX(stretch->to_ms, at_ms);
    stretch->read_ms = model->read_ms;
    stretch->changed = true;
    return stretch;
}

bool stretches_others_have(struct stretches *stretches, int64_t pass, int64_t at_ms)
{
    struct span alone = {NO_TIME, END_OF_TIME};

    if (stretches->alone_pass == pass && at_ms >= stretches->alone.from_ms &&
        at_ms < stretches->alone.to_ms)
        return false;
    for (size_t i = stretches->count; i-- > 0;) {
        const struct stretch *other = &stretches->list[i];
        if (other->pass == pass || other->kind != STRETCH_READ)
            continue;
        if (other->to_ms < at_ms)
            alone.from_ms = MAX(alone.from_ms, other->to_ms + 1);
        else if (other->from_ms > at_ms)
            alone.to_ms = MIN(alone.to_ms, other->from_ms);
        else
            return true;
    }
    stretches->alone_pass = pass;
    stretches->alone = alone;
    return false;
}

bool stretches_other_begins(const struct stretches *stretches, const struct stretch *own,
                            int64_t at_ms)
{
    for (size_t i = 0; i < stretches->count; i++) {
        const struct stretch *other = &stretches->list[i];
        if (other->from_ms == at_ms && other->kind == STRETCH_READ && other->log != own->log &&
            (own->from_ms < at_ms || other->to_ms > at_ms))
            return true;
    }
    return false;
}

/* Once any of it has been read again, no silence holds all of it. */
static bool was_forgotten(const struct stretches *stretches, int64_t before_ms, int64_t after_ms)
{
    for (size_t i = 0; stretches->any_forgotten && i < stretches->count; i++) {
        const struct stretch *stretch = &stretches->list[i];
        if (stretch->kind == STRETCH_FORGOTTEN && stretch->from_ms > before_ms &&
            stretch->to_ms < after_ms)
            return true;
    }
    return false;
}

/* An event that comes before others of its time is paired a millisecond early: hence the 1. */
static bool one_log_spans(const struct stretches *stretches, int64_t before_ms, int64_t after_ms)
{
    const struct stretch *list = stretches->list;
    int64_t tried_log = NO_TIME;

    for (size_t late = 0; late < stretches->count; late++) {
        if (list[late].kind != STRETCH_READ || list[late].to_ms < after_ms ||
            list[late].log == tried_log)
            continue;
        tried_log = list[late].log;
        for (size_t early = 0; early < stretches->count; early++)
            if (list[early].log == tried_log && list[early].from_ms <= before_ms + 1)
                return true;
    }
    return false;
}

bool stretches_is_hole(const struct stretches *stretches, int64_t before_ms, int64_t after_ms)
{
    return after_ms > before_ms &&
           (after_ms - before_ms > SEAM_MS || was_forgotten(stretches, before_ms, after_ms)) &&
           !one_log_spans(stretches, before_ms, after_ms);
}
