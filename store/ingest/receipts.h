/*
 * What each line of a file has left in the database. Private to store/.
 *
 * A receipt ties a line's fingerprint to one thing that was stored for it. With them a line is
 * known again under any options (history/recall.h), and what it stored can be taken out
 * (upkeep/withdraw.h). The receipts of one batch of lines are packed into a row of `receipt_block`,
 * which belongs to a row of `reading`. There is no index by line, since keeping one would cost more
 * than all the rest of storing an event; a search reads the blocks through. A block's times are
 * those of the history that it still stands for; with none, it has only `to_ms`, to expire by.
 *
 * A receipt is a byte of flags; the fingerprint, unless it is that of the receipt before; and then
 * the class, the change of time and the change of `id`, each in as many bytes as it needs.
 */
#ifndef PACXD_STORE_INGEST_RECEIPTS_H
#define PACXD_STORE_INGEST_RECEIPTS_H

#include "common/fingerprint.h"
#include "store/sql.h"

/* The values are kept in the database. */
enum receipt_kind {
    RECEIPT_VOID,      /* it was taken out */
    RECEIPT_FORGOTTEN, /* likewise, and its feed must not read it again */
    RECEIPT_REJECT,    /* `id` is the row, and the time is that of its reading */
    RECEIPT_GAP,       /* `id` is the row */
    RECEIPT_REPEAT,    /* a feed found it stored already */
    RECEIPT_EVENT,     /* `id` is its seq */
    RECEIPT_POLL,
    RECEIPT_TOTAL,    /* `id` is the number offered */
    RECEIPT_CHECKOUT, /* `id` is how long it had lasted */
    RECEIPT_CAPACITY,
};

struct receipt {
    struct fingerprint print;
    enum receipt_kind kind;
    uint32_t class_id; /* 0 for a reject */
    uint32_t rows;     /* of `event`; up to 3 */
    int64_t at_ms, id;
};

/* The receipts that are being written. Start it zeroed. */
struct receipts {
    struct blob block;
    size_t room;
    struct span span; /* of their times, with both ends in it */
    struct receipt last;
};

void receipts_add(struct receipts *receipts, const struct receipt *receipt);
void receipts_save(struct receipts *receipts, struct db *db, int64_t reading);

/* One block, to be gone through. */
struct receipt_block {
    int64_t id, reading;
    struct blob blob;
    size_t place, next; /* in the blob: of `receipt`, and of the one after it */
    struct receipt receipt;
};

#define RECEIPT_BLOCK_COLUMNS "receipt_block.id, reading, receipts"

/* Copies a row of those columns. */
struct receipt_block receipt_block_read(sqlite3_stmt *row);
bool receipt_block_next(struct receipt_block *block);

/* Changes the kind of the current receipt. */
void receipt_block_mark(struct receipt_block *block, enum receipt_kind kind);

/* Writes the block back, or deletes it if all its receipts are void. */
void receipt_block_save(struct receipt_block *block, struct db *db);
void receipt_block_free(struct receipt_block *block);

#endif
