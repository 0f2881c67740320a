/*
 * Who is reading. Private to store/.
 *
 * A pass is one reading of one file from its start, or all that a stream ever sends. Within a pass
 * every line counts, so identical lines stay apart. Only what another pass has stored can make a
 * line a repeat. A live feed keeps its pass over a restart, as it keeps its position. A
 * licence log that holds a copy of itself begins a new pass at the copy.
 */
#ifndef PACXD_STORE_INGEST_READ_PASSES_H
#define PACXD_STORE_INGEST_READ_PASSES_H

#include "store/ingest/store.h"
#include "store/sql.h"

struct pass {
    int64_t id, log;
    enum file_turn turn; /* that awaits the file's first event */
    int64_t told_ms;     /* of its last event; NO_TIME before the first */
    int64_t repeat_ms;   /* of its last event that was a repeat */
    uint32_t alias;      /* the switch that takes the events which name none; or 0 */
    int64_t gap;         /* the id of one that its first repeat disproves; or 0 */
};

/* Begins a pass of a log; with 0, of a new one. */
struct pass pass_begin(struct db *db, int64_t log);

struct pass pass_of_log(struct db *db, int64_t log); /* its latest */
void pass_save(struct db *db, const struct pass *pass);

/* A live feed's pass, which is begun if it has none. */
struct pass pass_of_feed(struct db *db, uint32_t feed);
struct pass pass_renew(struct db *db, uint32_t feed, int64_t log);

#endif
