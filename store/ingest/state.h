/* What a store holds. Private to store/. */
#ifndef PACXD_STORE_INGEST_STATE_H
#define PACXD_STORE_INGEST_STATE_H

#include "store/ingest/counters.h"
#include "store/ingest/names.h"
#include "store/ingest/pairing.h"
#include "store/ingest/read_passes.h"
#include "store/ingest/receipts.h"
#include "store/ingest/repeats.h"

struct store {
    struct db *db;
    const char *refusal;
    bool unsettled;
    struct repeats repeats;
    struct held_counters counters;

    /* The lines that are being stored. */
    struct delivery_source source;
    uint32_t feed;
    struct pass pass;
    int64_t now_ms;
    struct reading_label label; /* zeroed for a stream */
    struct fingerprint print;
    struct receipts receipts;
    int64_t saved_log_pass; /* the first of the log that is being imported */

    bool loaded;          /* what follows agrees with the database */
    int64_t data_version; /* unless this has moved, when another process has written */
    int64_t next_seq, saved_seq;
    int64_t begun_seq; /* next_seq when the transaction began */
    struct classes classes;
    struct names terminals, ports;
    struct open_sessions open;
    struct events events;
    struct rows hour_rows;
};

/* Whether the transaction has outgrown a quiet daemon's cache. */
bool store_is_flooded(const struct store *store);

/* Writes all that is held back, so that SQL may change any table. */
void store_flush(struct store *store);

/* Reads the copies in memory afresh, after it has. */
void store_reload(struct store *store);

/* Call before sessions of the switch are deleted or paired again. It flushes. */
void store_hold_counters(struct store *store, const struct switch_row *switch_row);

#endif
