/* What is kept about the sources of lines: their state, counts, rejects, gaps and positions. */
#ifndef PACXD_STORE_INGEST_FEEDS_H
#define PACXD_STORE_INGEST_FEEDS_H

#include <stddef.h>

#include "common/civil.h"
#include "store/db.h"

enum feed_state {
    FEED_UNUSED, /* an import's, or no longer configured */
    FEED_UP,
    FEED_DOWN,
};

extern const char *const feed_state_names[4];

struct feed_counts {
    int64_t lines, events, ignored, rejects, orphans, missing, dropped;
    int64_t bytes;
    double bytes_squared;
};

struct feed_record {
    uint32_t id;
    char *name, *source, *detail;
    enum feed_state state;
    int64_t since_ms, last_line_ms;
    struct feed_counts counts;
    uint32_t baud, character_bits; /* of a serial line */
};

/*
 * Says that the daemon has this feed. With `loses_lines`, the time since a daemon last had it
 * opens a gap.
 */
void feeds_declare(struct db *db, const struct feed_record *feed, bool loses_lines, int64_t now_ms);
void feeds_retire(struct db *db, uint32_t feed, int64_t now_ms); /* and ends its gap */
void feeds_alive(struct db *db, int64_t now_ms);

/* The format that a feed or an import was last read in, by parser_kind(). */
void feeds_set_format(struct db *db, const char *feed, const char *format);

/* Calls `visit` for each feed that a switch has events from; `format` is NULL if none is kept. */
void feeds_visit_formats(struct db *db, uint32_t switch_id,
                         void (*visit)(void *context, const char *feed, const char *format),
                         void *context);

/* Going down opens a gap from `since_ms`, unless one is open. Coming up closes it. */
void feeds_set_state(struct db *db, uint32_t feed, enum feed_state state, int64_t since_ms,
                     const char *detail);
void feeds_add_gap(struct db *db, uint32_t feed, struct span span, const char *reason);

void feeds_count(struct db *db, uint32_t feed, const struct feed_counts *more, int64_t now_ms);

/* Returns the row's id. */
int64_t feeds_reject(struct db *db, uint32_t feed, int64_t now_ms, const char *line,
                     const char *reason);

struct kept_reject {
    int64_t id, received_ms;
    const char *line, *reason;
};

/* Calls `visit` for each of a feed's rejects that is kept, oldest first. */
void feeds_visit_rejects(struct db *db, const char *feed,
                         void (*visit)(void *context, const struct kept_reject *reject),
                         void *context);
void feeds_drop_reject(struct db *db, int64_t id);

/* Where a live feed has got to. Both texts are opaque here. */
struct bookmark {
    char *position, *parser_state;
    int64_t last_line_ms; /* 0 if it has had none */
    bool peer_lost;       /* a `listen` feed is down for want of a sender */
    char *follows;        /* a `file` feed's path and switch */
};

/* An empty position leaves the one that is kept. */
void feeds_set_bookmark(struct db *db, uint32_t feed, const char *position,
                        const char *parser_state, int64_t now_ms);
struct bookmark feeds_bookmark(struct db *db, const char *name); /* NULL for what is not kept */

void feeds_set_sender_lost(struct db *db, uint32_t feed, bool lost);

/* Records what a feed follows, or NULL. It takes the place of any feed that followed that before.
 */
void feeds_set_follows(struct db *db, uint32_t feed, const char *follows);

struct feed_record *feeds_list(struct db *db, size_t *count);
void feeds_free_list(struct feed_record *feeds, size_t count);

struct reject_count {
    char reason[160];
    int64_t count;
};

/* The commonest reasons among the rejects that are kept. Returns how many it wrote. */
size_t feeds_reject_reasons(struct db *db, struct reject_count *reasons, size_t most);

/* A mark of the gauge that was last imported from Prometheus with no switch's name; or NO_TIME. */
int64_t feeds_imported_gauge(struct db *db);
void feeds_set_imported_gauge(struct db *db, int64_t mark);

/* Takes back the counts of an import that failed, unless they are a live feed's counters too. */
void feeds_uncount(struct db *db, const char *feed, const struct feed_counts *before,
                   const struct feed_counts *after);

/*
 * A log that was imported before format 4 has no receipts, but only a fingerprint of its first
 * event. Returns the zone that it was read in, if that gave it another time; for the caller to
 * free.
 */
char *feeds_zone_of_old_log(struct db *db, int64_t fingerprint, int64_t first_ms, const char *zone);

#endif
