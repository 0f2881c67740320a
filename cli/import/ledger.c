#include "cli/import/ledger.h"

#include <stdlib.h>

#include "common/hash.h"
#include "daemon/writer/configured_ports.h"
#include "store/history/class_ports.h"
#include "store/history/zones.h"
#include "store/upkeep/withdraw.h"

struct entry {
    const char *feed, *format;
    struct feed_counts counts_before;
    struct cut_line cut;

    /* The writer's. */
    int64_t log;
    bool has_more; /* to undo */

    struct entry *next; /* an earlier one */
};

struct ledger {
    struct batch *batch;
    struct config *config;
    struct entry *entries;
    char *switch_name; /* the first */
    int64_t *understood;
    size_t understood_count;
    bool is_gauge;
    int64_t gauge_mark;
    const char *zone;
    struct span span;
};

struct ledger *ledger_new(struct batch *batch, struct config *config)
{
    const struct ledger ledger = {batch, config, .gauge_mark = NO_TIME};

    return mem_copy(&ledger, sizeof ledger);
}

void ledger_free(struct ledger *ledger)
{
    struct entry *entry, *next;

    LL_FOREACH_SAFE (ledger->entries, entry, next)
        free(entry);
    free(ledger->switch_name);
    free(ledger->understood);
    free(ledger);
}

/* The call is given the address of the pointer. */
static void call_with(const struct ledger *ledger, void (*call)(struct store *store, void *data),
                      void *pointer)
{
    writer_call(ledger->batch->writer, call, &pointer, sizeof pointer);
}

static void begin_log(struct store *store, void *entry)
{
    (*(struct entry **)entry)->log = store_begin_log(store);
}

void ledger_begin_log(struct ledger *ledger, const char *format)
{
    const struct batch *batch = ledger->batch;
    const struct entry entry = {batch->feed, format, batch->results->counts,
                                .next = ledger->entries};

    if (!ledger->entries)
        configured_ports_record(batch->writer, ledger->config, WRITER_COMMAND);
    ledger->entries = mem_copy(&entry, sizeof entry);
    call_with(ledger, begin_log, ledger->entries);
}

static void end_log(struct store *store, void *data)
{
    const struct entry *entry = *(struct entry **)data;

    store_end_log(store);
    if (entry->cut.length > 0)
        readings_set_cut(store_db(store), entry->log, &entry->cut);
}

void ledger_end_log(struct ledger *ledger, struct cut_line cut)
{
    batch_submit(ledger->batch);
    ledger->entries->cut = cut;
    call_with(ledger, end_log, ledger->entries);
}

void ledger_note_switch(struct ledger *ledger, const char *name)
{
    if (!ledger->switch_name)
        ledger->switch_name = mem_string(name);
}

void ledger_note_understood(struct ledger *ledger, int64_t reject_id)
{
    *MEM_APPEND(ledger->understood, ledger->understood_count) = reject_id;
}

void ledger_note_gauge(struct ledger *ledger, int64_t mark)
{
    ledger->is_gauge = true;
    ledger->gauge_mark = mark;
}

static void keep(struct store *store, void *data)
{
    const struct ledger *ledger = *(struct ledger **)data;
    struct db *db = store_db(store);
    int64_t first_log = NO_TIME;

    for (const struct entry *entry = ledger->entries; entry; entry = entry->next) {
        feeds_set_format(db, entry->feed, entry->format);
        first_log = entry->log;
    }
    for (size_t i = 0; i < ledger->understood_count; i++)
        feeds_drop_reject(db, ledger->understood[i]);
    if (ledger->is_gauge)
        readings_drop(db, first_log);
    if (ledger->gauge_mark != NO_TIME)
        feeds_set_imported_gauge(db, ledger->gauge_mark);
    withdraw_conclude(store);
    if (ledger->zone && ledger->switch_name)
        zones_set_for_import(db, ledger->zone, first_log, ledger->switch_name, ledger->span);
}

void ledger_keep(struct ledger *ledger, const char *zone, struct span span)
{
    ledger->zone = zone;
    ledger->span = span;
    call_with(ledger, keep, ledger);
}

static void undo_step(struct store *store, void *data)
{
    struct entry *entry = *(struct entry **)data;

    entry->has_more = withdraw_log(store, entry->log);
}

static void conclude_undoing(struct store *store, void *data)
{
    const struct ledger *ledger = *(struct ledger **)data;
    const struct feed_counts *after = &ledger->batch->results->counts;

    for (const struct entry *entry = ledger->entries; entry; entry = entry->next) {
        feeds_uncount(store_db(store), entry->feed, &entry->counts_before, after);
        after = &entry->counts_before;
    }
    withdraw_conclude(store);
    class_ports_delete_unused(store_db(store));
}

bool ledger_undo(struct ledger *ledger)
{
    struct writer *writer = ledger->batch->writer;

    if (!ledger->entries)
        return true;
    for (struct entry *entry = ledger->entries; entry; entry = entry->next) {
        do {
            call_with(ledger, undo_step, entry);
            if (!writer_drain(writer))
                return false;
        } while (entry->has_more);
    }
    if (!writer_drain_settled(writer))
        return false;
    call_with(ledger, conclude_undoing, ledger);
    return writer_drain(writer);
}
