/*
 * Taking out what certain lines have stored, by their receipts, as if they had never been read.
 * Unlike a forgotten span, they leave no trace in the coverage, and all other lines stay.
 */
#ifndef PACXD_STORE_UPKEEP_WITHDRAW_H
#define PACXD_STORE_UPKEEP_WITHDRAW_H

#include "store/history/recall.h"
#include "store/ingest/store.h"

/* How many receipts to withdraw in one transaction, for which a running daemon must wait. */
enum {
    WITHDRAW_STEP = 20000
};

/* The places are in order. One that was withdrawn already is passed over. */
void withdraw_receipts(struct store *store, const struct receipt_place *places, size_t count);

/* Takes out a step of a saved log. Returns false when all of it is gone. */
bool withdraw_log(struct store *store, int64_t log);

void withdraw_cut_line(struct store *store, const struct cut_line *cut);

/* Deletes the classes and switches that are left with nothing. Call it once the store is settled.
 */
void withdraw_conclude(struct store *store);

#endif
