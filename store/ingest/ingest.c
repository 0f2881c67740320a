/* The way of an event into the store: numbered, covered, checked for a repeat, paired, written. */
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/log.h"
#include "store/ingest/aggregates.h"
#include "store/ingest/feeds.h"
#include "store/ingest/same_log.h"
#include "store/ingest/settle.h"

/* Two processes write a licence log, so its lines may be out of order by this much. */
#define DISORDER_MS MINUTE_MS

static bool is_saved(const struct store *store)
{
    return store->source.kind == DELIVERY_SAVED || store->source.kind == DELIVERY_SAVED_AGAIN;
}

void store_begin_lines(struct store *store, uint32_t feed, struct delivery_source source)
{
    store->source = source;
    store->feed = feed;
    store->label = (struct reading_label){0};
    store->print = (struct fingerprint){0};
    store->now_ms = clock_wall_ms();
    store->pass = is_saved(store) ? pass_of_log(store->db, store->saved_log_pass)
                                  : pass_of_feed(store->db, feed);
}

void store_end_lines(struct store *store)
{
    pass_save(store->db, &store->pass);
    if (store->receipts.block.size > 0)
        receipts_save(&store->receipts, store->db,
                      readings_id(store->db, store->pass.log, &store->label, !is_saved(store)));
    if (store_is_flooded(store))
        db_widen(store->db, true);
}

void store_name_file(struct store *store, const struct reading_label *label)
{
    store->label = *label;
}

void store_name_line(struct store *store, struct fingerprint print)
{
    store->print = print;
}

/* An import's repeats need no receipt, but a feed must know all that it has read. */
static void give_receipt(struct store *store, struct receipt receipt)
{
    receipt.print = store->print;
    if (store->label.file && (receipt.kind != RECEIPT_REPEAT || !is_saved(store)))
        receipts_add(&store->receipts, &receipt);
}

void store_reject(struct store *store, const char *line, const char *reason)
{
    const int64_t id = feeds_reject(store->db, store->feed, store->now_ms, line, reason);

    give_receipt(store, (struct receipt){.kind = RECEIPT_REJECT, .at_ms = store->now_ms, .id = id});
}

void store_gap(struct store *store, struct span span, const char *reason)
{
    feeds_add_gap(store->db, store->feed, span, reason);
    give_receipt(store, (struct receipt){.kind = RECEIPT_GAP,
                                         .class_id = store->receipts.last.class_id,
                                         .at_ms = span.to_ms,
                                         .id = sqlite3_last_insert_rowid(store->db->handle)});
}

static void renew_pass(struct store *store)
{
    repeats_end_pass(&store->repeats, store->pass.id);
    store->pass = is_saved(store) ? pass_begin(store->db, store->pass.log)
                                  : pass_renew(store->db, store->feed, store->pass.log);
}

void store_turn_file(struct store *store, enum file_turn turn, struct span missed)
{
    if (turn == TURN_LOST)
        renew_pass(store);
    else
        store->pass.turn = turn;
    if (missed.to_ms <= missed.from_ms)
        return;
    feeds_add_gap(store->db, store->feed, missed,
                  "the file was rotated away while pacxd was not running");
    store->pass.gap = sqlite3_last_insert_rowid(store->db->handle);
}

/* Identical lines on both sides of a rotation are two, so there the pass must go on. */
static void complete_turn(struct store *store, const struct log_event *first)
{
    if (event_told_ms(first) != store->pass.told_ms)
        renew_pass(store);
    store->pass.turn = TURN_NONE;
}

static const char *switch_name_of(const struct store *store, const char *told)
{
    if (store->pass.alias != 0 && strcmp(told, store->source.unnamed_switch) == 0)
        for (const struct switch_row *row = store->classes.switches; row; row = row->hh.next)
            if (row->id == store->pass.alias)
                return row->name;
    return told;
}

bool store_rename_switch(struct store *store, const char *name, const char *new_name)
{
    if (!classes_switch(&store->classes, name) || classes_switch(&store->classes, new_name))
        return false;
    store_flush(store);
    sql_run(store->db, "UPDATE switch SET name = ? WHERE name = ?",
            WITH(TEXT(new_name), TEXT(name)));
    store_reload(store);
    log_info("the log of switch %s was imported before as %s, which now has its name", new_name,
             name);
    return true;
}

static void join_switch(struct store *store, uint32_t switch_id)
{
    store->pass.alias = switch_id;
    if (switch_id != 0)
        log_info("the log begins as one that is stored under the switch %s, so it joins that; "
                 "--switch keeps it apart",
                 switch_name_of(store, store->source.unnamed_switch));
}

static void join_twin(struct store *store, const struct log_event *first)
{
    const char *unnamed = store->source.unnamed_switch;
    const struct switch_row *own = classes_switch(&store->classes, first->switch_name);

    if (!unnamed || (own && own->stretches.count > 0))
        return;
    store_flush(store);
    if (is_saved(store)) {
        if (strcmp(first->switch_name, unnamed) == 0)
            join_switch(store, same_log_by_event(store->db, first, NULL));
    } else if (!own && same_log_by_event(store->db, first, unnamed) != 0) {
        store_rename_switch(store, unnamed, first->switch_name);
    }
}

#define TOO_MANY_CLASSES "more classes or switches than the limit of 10000"

/* A switch that has no history takes any kind. Returns why it cannot take this one, or NULL. */
static const char *claim_kind(struct switch_row *switch_row, enum history_kind kind)
{
    static const char *const refusals[] = {
        "the switch has sessions, which counts or totals would double; give another --switch",
        "the switch has polled counts, which this would double; give another --switch",
        "the switch has totals by interval, which this would double; give another --switch"};

    if (switch_row->keeps == kind)
        return NULL;
    for (size_t i = 0; i < switch_row->stretches.count; i++)
        if (switch_row->stretches.list[i].kind == STRETCH_READ)
            return refusals[MIN(switch_row->keeps, HISTORY_OF_TOTALS)];
    switch_row->keeps = kind;
    switch_row->changed = true;
    return NULL;
}

/* Returns the limit that the event passes, or NULL. */
static const char *number(struct store *store, const struct log_event *event,
                          struct numbered_event *out)
{
    *out = (struct numbered_event){
        .at_ms = event->at_ms,
        .order_ms = event->at_ms,
        .wait_ms = event->wait_ms,
        .hold_ms = event->hold_ms,
        .seq = store->next_seq,
        .key = event_key(event->id),
        .class_row = classes_find(&store->classes, switch_name_of(store, event->switch_name),
                                  event->class_name),
        .units = event->units,
        .kind = event->kind,
        .pairing = event->pairing};
    if (!out->class_row)
        return TOO_MANY_CLASSES;

    const char *refusal = claim_kind(out->class_row->switch_row, HISTORY_OF_EVENTS);
    if (refusal)
        return refusal;
    if (!names_id(&store->terminals, event->terminal, event_told_ms(event), &out->terminal) ||
        !names_id(&store->ports, event->port, event_told_ms(event), &out->port))
        return "more terminals or ports than the limit of 16000000; set retention";
    return NULL;
}

/* Takes over the line. */
static enum store_result keep_refused(struct store *store, char *line, const char *reason)
{
    store_reject(store, line, reason);
    free(line);
    store->refusal = reason;
    return STORE_REFUSED;
}

/* The line itself is gone by now, so the reject spells the event out. */
static enum store_result refuse(struct store *store, const struct log_event *event,
                                const char *reason)
{
    char *line =
        mem_printf("%s PACX=%s %s TERM=%s CLASS=%s PORT=%s UNITS=%u", civil_iso(event->at_ms).text,
                   event->switch_name, event_kind_name(event->kind), event->terminal,
                   event->class_name, event->port, event->units);

    return keep_refused(store, line, reason);
}

/* Polls show their own gaps and repeats, so all logs of them share stretches, however many files.
 */
static struct stretch *cover(struct store *store, struct switch_row *switch_row, int64_t at_ms)
{
    const bool polled = switch_row->keeps == HISTORY_OF_COUNTS;
    const struct stretch model = {.kind = STRETCH_READ,
                                  .feed = store->feed,
                                  .log = polled ? 0 : store->pass.log,
                                  .pass = polled ? 0 : store->pass.id,
                                  .read_ms = store->now_ms};
    bool added;
    struct stretch *stretch = stretches_reach(&switch_row->stretches, &model, at_ms, &added);

    /* Its log has been read through a silence, which may have been taken for a hole. */
    if (added && stretch->order_ms != NO_TIME && at_ms > stretch->order_ms &&
        at_ms <= switch_row->paired_ms)
        settle_unsettle(switch_row, at_ms);
    switch_row->changed = true;
    return stretch;
}

static bool skips_repeats(const struct store *store)
{
    return store->source.kind == DELIVERY_FOLLOWED || store->source.kind == DELIVERY_SAVED;
}

/*
 * A licence log is in order of time. One that goes back to a line which it has had already holds a
 * stretch of itself twice. What follows is read as a new pass, for which those lines are repeats.
 */
static void notice_copy(struct store *store, const struct numbered_event *event)
{
    if (event->pairing != PAIR_OLDEST || !skips_repeats(store) ||
        store->pass.told_ms - event->at_ms <= DISORDER_MS)
        return;
    events_flush(&store->events);
    if (!repeats_log_has(&store->repeats, store->pass.log, event))
        return;

    const uint32_t alias = store->pass.alias;
    log_warning("the log goes back from %s to %s, and repeats itself; what it has twice is "
                "counted once",
                civil_iso(store->pass.told_ms).text, civil_iso(event->at_ms).text);
    renew_pass(store);
    store->pass.alias = alias;
}

static bool is_repeat(struct store *store, const struct numbered_event *event, int64_t told_ms)
{
    struct stretches *stretches = &event->class_row->switch_row->stretches;
    const bool whole = event->pairing == PAIR_WHOLE;
    const struct session session = whole ? pairing_whole_session(event) : (struct session){0};

    if (!skips_repeats(store))
        return false;
    /* A whole session that was kept may end in time that is forgotten. */
    if (!(whole && stretches->any_forgotten) &&
        !stretches_others_have(stretches, store->pass.id, told_ms))
        return false;
    events_flush(&store->events);
    rows_flush(&store->open.rows);
    if (!repeats_take(&store->repeats, store->pass.id, event, whole ? &session : NULL))
        return false;
    if (store->pass.gap != 0)
        sql_run(store->db, "DELETE FROM gap WHERE id = ?", WITH(INT(store->pass.gap)));
    store->pass.gap = 0;
    store->pass.repeat_ms = event->at_ms;
    return true;
}

/* Streams are paired as they arrive, even if the clocks of two on one switch differ a little. */
static int64_t order_of(const struct store *store, struct switch_row *switch_row,
                        const struct stretch *stretch, int64_t at_ms)
{
    const bool stream = store->source.kind == DELIVERY_STREAM;
    int64_t order_ms = at_ms;

    if (stretch->order_ms - at_ms <= STEP_BACK_MS)
        order_ms = MAX(order_ms, stretch->order_ms);
    if (stream && switch_row->paired_ms - at_ms <= STEP_BACK_MS)
        order_ms = MAX(order_ms, switch_row->paired_ms);
    if (!stream && order_ms == at_ms && store->pass.repeat_ms != at_ms &&
        stretch->order_ms != at_ms &&
        stretches_others_have(&switch_row->stretches, store->pass.id, at_ms) &&
        stretches_other_begins(&switch_row->stretches, stretch, at_ms))
        order_ms--;
    return order_ms;
}

static void write_rows(struct store *store, const struct stored_event *stored)
{
    const struct numbered_event *event = &stored->event;
    struct switch_row *switch_row = event->class_row->switch_row;
    int64_t times_ms[3];
    const size_t count = events_add(&store->events, stored, times_ms);

    for (size_t i = 0; i < count; i++)
        cover(store, switch_row, times_ms[i])->events++;
    give_receipt(store, (struct receipt){.kind = RECEIPT_EVENT,
                                         .class_id = event->class_row->id,
                                         .rows = (uint32_t)count,
                                         .at_ms = event->at_ms,
                                         .id = event->seq});
    store->next_seq += (int64_t)count;
    classes_note_feed(&store->classes, switch_row, store->feed);
}

enum store_result store_event(struct store *store, const struct log_event *event,
                              const char **refusal)
{
    static const enum store_result results[] = {[ROLE_JOINED] = STORED_IN_SESSION,
                                                [ROLE_BEGAN] = STORED_NEW_SESSION,
                                                [ROLE_ORPHAN] = STORED_ORPHAN,
                                                [ROLE_UNPAIRED] = STORED_LATE};
    struct stored_event stored = {.feed = store->feed};
    struct numbered_event *numbered = &stored.event;
    bool full;

    if (store->db->failed)
        return STORED_IN_SESSION;
    if (store->pass.turn != TURN_NONE)
        complete_turn(store, event);
    if (store->pass.told_ms == NO_TIME)
        join_twin(store, event);
    if (!(*refusal = number(store, event, numbered)))
        notice_copy(store, numbered);
    store->pass.told_ms = event_told_ms(event);
    if (*refusal)
        return refuse(store, event, *refusal);

    struct switch_row *switch_row = numbered->class_row->switch_row;
    const bool repeat = is_repeat(store, numbered, store->pass.told_ms);
    struct stretch *stretch = cover(store, switch_row, event->at_ms);
    if (event->pairing != PAIR_WHOLE)
        stretch->order_ms = numbered->order_ms = order_of(store, switch_row, stretch, event->at_ms);
    if (repeat) {
        cover(store, switch_row, store->pass.told_ms);
        give_receipt(store, (struct receipt){.kind = RECEIPT_REPEAT,
                                             .class_id = numbered->class_row->id,
                                             .at_ms = event->at_ms});
        return STORED_BEFORE;
    }
    stored.pass = store->pass.id;
    stored.inherited = events_lacking(numbered);
    stored.role = settle_pair(store, numbered, &full);
    if (full)
        return refuse(store, event, *refusal = "more open sessions than the limit of 100000");
    write_rows(store, &stored);
    return results[stored.role];
}

/*
 * A followed file that was imported without a switch's name takes that switch over. It is not
 * tried the other way round, since two pools may well begin with the same count at the same time.
 */
static void adopt_import(struct store *store, const struct aggregate *first)
{
    const char *unnamed = store->source.unnamed_switch;

    if (unnamed && !is_saved(store) && aggregates_has(&store->classes, unnamed, first))
        store_rename_switch(store, unnamed, first->switch_name);
}

static enum store_result refuse_aggregate(struct store *store, const struct aggregate *aggregate,
                                          const char *reason)
{
    const union aggregate_figures *of = &aggregate->of;
    const uint32_t count = aggregate->kind == AGGREGATE_POLL       ? of->poll.in_use
                           : aggregate->kind == AGGREGATE_TOTAL    ? of->total.offered
                           : aggregate->kind == AGGREGATE_CHECKOUT ? of->checkout.units
                                                                   : of->poll.capacity;

    return keep_refused(store,
                        mem_printf("%s PACX=%s CLASS=%s COUNT=%u", civil_iso(of->at_ms).text,
                                   aggregate->switch_name, aggregate->class_name, count),
                        reason);
}

static struct receipt receipt_of(const struct aggregate *aggregate, uint32_t class_id,
                                 enum store_result result)
{
    static const enum receipt_kind kinds[] = {[AGGREGATE_POLL] = RECEIPT_POLL,
                                              [AGGREGATE_TOTAL] = RECEIPT_TOTAL,
                                              [AGGREGATE_CHECKOUT] = RECEIPT_CHECKOUT,
                                              [AGGREGATE_CAPACITY] = RECEIPT_CAPACITY};
    const union aggregate_figures *of = &aggregate->of;

    return (struct receipt){
        .kind = result == STORED_BEFORE ? RECEIPT_REPEAT : kinds[aggregate->kind],
        .class_id = class_id,
        .at_ms = of->at_ms,
        .id = aggregate->kind == AGGREGATE_TOTAL      ? of->total.offered
              : aggregate->kind == AGGREGATE_CHECKOUT ? of->at_ms - of->checkout.start_ms
                                                      : 0};
}

enum store_result store_aggregate(struct store *store, const struct aggregate *aggregate,
                                  const char **refusal)
{
    const bool is_total = aggregate->kind == AGGREGATE_TOTAL;
    const bool is_history = aggregate_is_history(aggregate);
    const int64_t at_ms = aggregate->of.at_ms;

    if (store->db->failed)
        return STORED_IN_SESSION;
    if (is_history && store->pass.turn != TURN_NONE)
        renew_pass(store);
    if (is_history && store->pass.told_ms == NO_TIME)
        adopt_import(store, aggregate);

    struct class_row *row = classes_find(
        &store->classes, switch_name_of(store, aggregate->switch_name), aggregate->class_name);
    *refusal = !row ? TOO_MANY_CLASSES
               : aggregate->kind == AGGREGATE_CAPACITY
                   ? NULL
                   : claim_kind(row->switch_row, is_total ? HISTORY_OF_TOTALS : HISTORY_OF_COUNTS);

    const enum store_result result =
        *refusal ? STORE_REFUSED
                 : aggregates_add(&store->classes, row, store->pass.id, aggregate, refusal);
    if (result == STORE_REFUSED)
        return refuse_aggregate(store, aggregate, *refusal);
    give_receipt(store, receipt_of(aggregate, row->id, result));
    if (!is_history)
        return result;
    store->pass.told_ms = at_ms;
    cover(store, row->switch_row, at_ms)->events += result != STORED_BEFORE;
    if (is_total) {
        cover(store, row->switch_row, at_ms + aggregate->of.total.length_ms - 1);
        classes_note_feed(&store->classes, row->switch_row, store->feed);
    }
    return result;
}

const char *store_take_refusal(struct store *store)
{
    const char *refusal = store->refusal;

    store->refusal = NULL;
    return refusal;
}

int64_t store_begin_log(struct store *store)
{
    repeats_end_pass(&store->repeats, 0);
    return store->saved_log_pass = pass_begin(store->db, 0).id;
}

/* A stretch of repeats alone is needed only at an end of its log, to show how far that goes. */
void store_end_log(struct store *store)
{
    store_flush(store);
    if (sql_run(
            store->db,
            "DELETE FROM stretch AS s WHERE pass = ?1 AND events = 0 AND EXISTS (SELECT 1 FROM "
            "stretch WHERE switch = s.switch AND pass = ?1 AND from_ms < s.from_ms) AND EXISTS "
            "(SELECT 1 FROM stretch WHERE switch = s.switch AND pass = ?1 AND from_ms > s.to_ms)",
            WITH(INT(store->saved_log_pass))) > 0)
        store_reload(store);
}

struct log_outcome store_log_outcome(struct store *store)
{
    struct log_outcome outcome = {0};

    store_flush(store);
    for (sqlite3_stmt *row =
             sql_query(store->db,
                       "SELECT total(role = ?2), total(role = ?3) FROM event WHERE "
                       "pass IN (SELECT id FROM pass WHERE log = ?1) AND at_ms BETWEEN "
                       "(SELECT min(from_ms) FROM stretch WHERE log = ?1) AND "
                       "(SELECT max(to_ms) FROM stretch WHERE log = ?1)",
                       WITH(INT(store->saved_log_pass), INT(ROLE_BEGAN), INT(ROLE_ORPHAN)));
         sql_next(store->db, row);)
        outcome = (struct log_outcome){row_integer(row, 0), row_integer(row, 1)};
    return outcome;
}
