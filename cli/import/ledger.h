/*
 * What one import has stored so far. A daemon must have its turns at the database, so an import
 * cannot be one transaction. Instead it ends either by being kept, which records what goes with its
 * logs, or by being undone, which takes them out again by their receipts.
 */
#ifndef PACXD_CLI_IMPORT_LEDGER_H
#define PACXD_CLI_IMPORT_LEDGER_H

#include "daemon/writer/batch.h"

struct ledger;

/* The batch is the import's, with its writer and its results. */
struct ledger *ledger_new(struct batch *batch, struct config *config);
void ledger_free(struct ledger *ledger);

/* These bracket each log. The batch names its feed, and `format` is as parser_kind() gives it. */
void ledger_begin_log(struct ledger *ledger, const char *format);
void ledger_end_log(struct ledger *ledger, struct cut_line cut);

void ledger_note_switch(struct ledger *ledger, const char *name);
void ledger_note_understood(struct ledger *ledger, int64_t reject_id);

/* The log is a gauge. `mark` is for feeds_set_imported_gauge(), or NO_TIME. */
void ledger_note_gauge(struct ledger *ledger, int64_t mark);

/* `zone` is NULL if the user gave none. The ledger must last until the writer has stopped. */
void ledger_keep(struct ledger *ledger, const char *zone, struct span span);

/* Returns false if the database cannot be written. */
bool ledger_undo(struct ledger *ledger);

#endif
