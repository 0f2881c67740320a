/* Reading the recorded traffic. Arrays that are returned are the caller's to free. */
#ifndef PACXD_STORE_HISTORY_HISTORY_H
#define PACXD_STORE_HISTORY_HISTORY_H

#include <stddef.h>

#include "common/aggregate.h"
#include "common/event.h"
#include "store/db.h"

struct class_record {
    uint32_t id, switch_id;
    char *switch_name, *name;
    int64_t first_ms, last_ms; /* of its switch's coverage */
    int64_t longest_ms;
    int64_t in_use, waiting; /* now */
    int64_t revision;        /* the greatest of its hours' */
    enum history_kind keeps; /* its switch's */
    uint32_t polled_peak;
    uint32_t capacity; /* the ports that its source last stated, or NOT_TOLD */
};

/* Sorted by switch and then by class, as labels sort. */
struct class_record *history_classes(struct db *db, size_t *count);
void history_free_classes(struct class_record *classes, size_t count);

/*
 * The sessions of a class that were requested in one hour of UTC, ended or not. The revision rises
 * whenever one of them is added, changed or deleted, and no value is ever used again. In a file of
 * format 1, which has no such record, it is always 0. For polls and totals the count is only near
 * that of the sessions that they become.
 */
struct history_hour {
    int64_t start_ms, sessions, revision;
};

/* Those that overlap a span, in order. An hour that is not listed has no sessions. */
struct history_hour *history_hours(struct db *db, uint32_t class_id, struct span span,
                                   size_t *count);

/*
 * Rises whenever classes are deleted, after which their ids may be given to others. It also rises
 * when polls or totals change other than at their end, which the hours' revisions do not cover.
 */
int64_t history_class_deletions(struct db *db);

/* How many of a class's events in a span are ends without a start. */
int64_t history_orphans(struct db *db, uint32_t class_id, struct span span);

/* The same for a whole switch, with the ends that name no class. */
int64_t history_switch_orphans(struct db *db, uint32_t switch_id, struct span span);

/*
 * The gaps of a switch's feeds, or those between its polls, cut to the span and in order of their
 * starts. They may overlap.
 */
struct span *history_gaps(struct db *db, uint32_t switch_id, struct span span, size_t *count);

/* Calls `visit` with the time of each event in a span, in order; 0 is any switch, or any feed. */
void history_event_times(struct db *db, uint32_t switch_id, uint32_t feed, struct span span,
                         void (*visit)(void *context, int64_t at_ms), void *context);

/* How many of a feed's events are kept. */
int64_t history_event_count(struct db *db, uint32_t feed);

#endif
