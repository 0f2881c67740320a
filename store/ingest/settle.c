#include "store/ingest/settle.h"

#include "common/clock.h"
#include "store/ingest/checkpoints.h"
#include "store/ingest/session_rows.h"

/* Events this far ahead of the clock, and of the one before, must not end today's sessions. */
#define FAR_AHEAD_MS DAY_MS

/* No session outlasts such a silence, even within one log: a date beside it is wrong. */
#define ENDLESS_SILENCE_MS (366 * DAY_MS)

enum {
    STEP_EVENTS = 20000 /* about a tenth of a second */
};

struct replay {
    struct store *store;
    struct switch_row *switch_row;
    struct {
        int64_t paired_ms, clock_ms, since_checkpoint;
    } live; /* the switch's, before the replay */
    struct checkpoint next;
    int64_t events_left;
    bool stopped; /* at a checkpoint */
};

void settle_unsettle(struct switch_row *switch_row, int64_t order_ms)
{
    struct span *span = &switch_row->unsettled;

    span->from_ms = span->from_ms == NO_TIME ? order_ms : MIN(span->from_ms, order_ms);
    span->to_ms = MAX(span->to_ms, order_ms + 1);
    switch_row->changed = true;
}

/* A server that starts again after a long silence did not run until then. */
static enum role pair_next(struct open_sessions *open, struct numbered_event *event)
{
    struct switch_row *switch_row = event->class_row->switch_row;
    const int64_t before_ms = switch_row->paired_ms;

    if (switch_row->sessions &&
        (stretches_is_hole(&switch_row->stretches, before_ms, event->at_ms) ||
         event->at_ms - before_ms > (event->kind == EVENT_RESTART ? SEAM_MS : ENDLESS_SILENCE_MS)))
        pairing_cut_all(open, switch_row, before_ms);
    switch_row->paired_ms = event->order_ms;
    switch_row->clock_ms = event->at_ms;
    switch_row->since_checkpoint++;
    return pairing_apply(open, event);
}

static bool wants_checkpoint(const struct switch_row *switch_row,
                             const struct numbered_event *event)
{
    return event->order_ms > switch_row->paired_ms && checkpoint_is_due(switch_row) &&
           switch_row->paired_ms != switch_row->sealed_ms;
}

enum role settle_pair(struct store *store, struct numbered_event *event, bool *full)
{
    struct switch_row *switch_row = event->class_row->switch_row;

    *full = false;
    if (event->pairing == PAIR_WHOLE)
        return pairing_apply(&store->open, event);
    switch_row->most_lag_ms = MAX(switch_row->most_lag_ms, event->order_ms - event->at_ms);
    if (event->order_ms < switch_row->paired_ms || event->order_ms <= switch_row->sealed_ms) {
        settle_unsettle(switch_row, event->order_ms);
        return ROLE_UNPAIRED;
    }
    if (wants_checkpoint(switch_row, event)) {
        open_sessions_expire(&store->open, switch_row);
        checkpoint_take(&store->open, switch_row, switch_row->paired_ms);
    }

    const enum role role = pair_next(&store->open, event);
    *full = role == ROLE_UNPAIRED;
    return role;
}

static void start_from(struct replay *replay, struct checkpoint checkpoint)
{
    struct switch_row *switch_row = replay->switch_row;

    open_sessions_drop(&replay->store->open, switch_row);
    checkpoint_load(&replay->store->open, switch_row, checkpoint.order_ms);
    switch_row->clock_ms = switch_row->paired_ms = checkpoint.paired_ms;
    switch_row->since_checkpoint = 0;
    replay->next = checkpoint_after(replay->store->db, switch_row->id, checkpoint.order_ms);
}

/* What lies between these sessions and the seal is gone, and so are their ends. */
static void cross_seal(struct replay *replay)
{
    struct open_sessions *open = &replay->store->open;
    struct entry *entry, *next;

    DL_FOREACH_SAFE (replay->switch_row->sessions, entry, next) {
        const int64_t sealed_id = checkpoint_find(open->db, replay->next.order_ms, entry);
        if (sealed_id == NO_TIME)
            pairing_cut(open, entry, replay->switch_row->paired_ms);
        else if (sealed_id != entry->id)
            open_sessions_withdraw(open, entry);
    }
    start_from(replay, replay->next);
}

static void stop_if_tired(struct replay *replay, int64_t order_ms)
{
    if (replay->events_left > 0)
        return;
    replay->stopped = true;
    replay->switch_row->unsettled.from_ms = NO_TIME;
    settle_unsettle(replay->switch_row, order_ms + 1);
}

static void pass_checkpoint(struct replay *replay)
{
    struct switch_row *switch_row = replay->switch_row;
    struct open_sessions *open = &replay->store->open;
    const struct checkpoint old = replay->next;
    bool same = true;

    if (old.order_ms == switch_row->sealed_ms) {
        cross_seal(replay);
    } else {
        open_sessions_expire(open, switch_row);
        same = checkpoint_digest(switch_row) == old.digest;
        if (!same)
            checkpoint_take(open, switch_row, old.order_ms);
        switch_row->since_checkpoint = 0;
        replay->next = checkpoint_after(open->db, switch_row->id, old.order_ms);
    }
    if (same && old.order_ms + 1 >= switch_row->unsettled.to_ms) {
        replay->stopped = true;
        switch_row->unsettled = (struct span){NO_TIME, NO_TIME};
    } else {
        stop_if_tired(replay, old.order_ms);
    }
}

static void pass_checkpoints_before(struct replay *replay, int64_t order_ms)
{
    while (!replay->stopped && replay->next.order_ms != NO_TIME && replay->next.order_ms < order_ms)
        pass_checkpoint(replay);
}

static struct numbered_event as_stated(struct classes *classes, const struct stored_event *stored)
{
    struct numbered_event event = stored->event;

    if (stored->inherited & LABEL_CLASS)
        event.class_row = classes_find(classes, event.class_row->switch_row->name, "");
    if (stored->inherited & LABEL_TERMINAL)
        event.terminal = 0;
    if (stored->inherited & LABEL_PORT)
        event.port = 0;
    if (stored->inherited & LABEL_UNITS)
        event.units = 1;
    return event;
}

static void pair_again(struct store *store, const struct stored_event *before, bool left_out)
{
    struct stored_event after = *before;

    after.event = as_stated(&store->classes, before);
    store->open.first_pairing = before->role == ROLE_BEGAN ? 0 : before->event.seq;
    after.role = left_out ? ROLE_UNPAIRED : pair_next(&store->open, &after.event);
    if (before->role == ROLE_BEGAN && after.role != ROLE_BEGAN) {
        session_rows_erase_begun(&store->open.rows, &before->event);
        checkpoints_spoil(store->db, before->event.seq);
    }
    events_revise(&store->events, before, &after);
}

static void begin_replay(struct replay *replay, struct checkpoint start)
{
    struct store *store = replay->store;

    store_hold_counters(store, replay->switch_row);
    replay->live.paired_ms = replay->switch_row->paired_ms;
    replay->live.clock_ms = replay->switch_row->clock_ms;
    replay->live.since_checkpoint = replay->switch_row->since_checkpoint;
    store->open.on_revised = checkpoints_spoil;
    start_from(replay, start);
}

/* The sessions that are open now are those that were stored as open, less any that were ended. */
static void leave_replay(struct replay *replay)
{
    struct open_sessions *open = &replay->store->open;
    struct switch_row *switch_row = replay->switch_row;

    open->on_revised = NULL;
    open->first_pairing = 0;
    open_sessions_drop(open, switch_row);
    open_sessions_load_switch(open, switch_row);
    switch_row->paired_ms = replay->live.paired_ms;
    switch_row->clock_ms = replay->live.clock_ms;
    switch_row->since_checkpoint = replay->live.since_checkpoint;
}

/* The replay has had the last event, so its open sessions are the switch's. */
static void complete_replay(struct replay *replay)
{
    struct open_sessions *open = &replay->store->open;
    struct switch_row *switch_row = replay->switch_row;

    open_sessions_expire(open, switch_row);
    open_sessions_adopt(open, switch_row);
    open->on_revised = NULL;
    open->first_pairing = 0;
    checkpoints_delete(
        open->db, switch_row->id,
        (struct span){MAX(switch_row->paired_ms, switch_row->sealed_ms + 1), END_OF_TIME});
    switch_row->unsettled = (struct span){NO_TIME, NO_TIME};
}

static void replay_step(struct replay *replay)
{
    struct store *store = replay->store;
    struct switch_row *switch_row = replay->switch_row;
    const struct checkpoint start =
        checkpoint_before(store->db, switch_row->id, switch_row->unsettled.from_ms);
    const int64_t ahead_ms = clock_wall_ms() + FAR_AHEAD_MS;
    struct event_scan scan =
        event_scan_start(&store->classes, switch_row,
                         (struct span){start.order_ms + 1, MAX(switch_row->paired_ms + 1,
                                                               switch_row->unsettled.to_ms)});

    begin_replay(replay, start);
    for (struct stored_event stored; !replay->stopped && event_scan_next(&scan, &stored);) {
        const int64_t order_ms = stored.event.order_ms, before_ms = switch_row->paired_ms;
        const bool left_out =
            order_ms > ahead_ms && before_ms != NO_TIME && order_ms - before_ms > FAR_AHEAD_MS;
        if (!left_out)
            pass_checkpoints_before(replay, order_ms);
        if (!left_out && !replay->stopped && wants_checkpoint(switch_row, &stored.event)) {
            open_sessions_expire(&store->open, switch_row);
            checkpoint_take(&store->open, switch_row, before_ms);
            stop_if_tired(replay, before_ms);
        }
        if (!replay->stopped)
            pair_again(store, &stored, left_out);
        replay->events_left--;
    }
    event_scan_end(&scan);
    pass_checkpoints_before(replay, switch_row->sealed_ms + 1);
    if (replay->stopped)
        leave_replay(replay);
    else
        complete_replay(replay);
    store_flush(store);
    for (struct class_row *row = switch_row->classes; row; row = row->hh.next)
        if (row->lost_longest)
            classes_find_longest(store->db, row);
    switch_row->changed = true;
}

bool settle_step(struct store *store)
{
    int64_t events_left = STEP_EVENTS;
    bool unsettled = false;

    for (struct switch_row *row = store->classes.switches; row; row = row->hh.next) {
        if (row->unsettled.from_ms != NO_TIME && events_left > 0 && !store->db->failed) {
            struct replay replay = {store, row, .events_left = events_left};
            replay_step(&replay);
            events_left = replay.events_left;
        }
        unsettled |= row->unsettled.from_ms != NO_TIME;
    }
    return unsettled;
}

void settle_seal(struct store *store, struct switch_row *switch_row, int64_t order_ms)
{
    const struct checkpoint start = checkpoint_before(store->db, switch_row->id, order_ms + 1);
    struct replay replay = {store, switch_row, .events_left = 0};
    struct event_scan scan = event_scan_start(&store->classes, switch_row,
                                              (struct span){start.order_ms + 1, order_ms + 1});

    begin_replay(&replay, start);
    for (struct stored_event stored; event_scan_next(&scan, &stored);)
        pair_again(store, &stored, false);
    event_scan_end(&scan);
    checkpoint_take(&store->open, switch_row, order_ms);
    leave_replay(&replay);
    switch_row->sealed_ms = order_ms;
    switch_row->changed = true;
}
