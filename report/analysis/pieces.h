/*
 * Where a class's history is cut. It is read a piece at a time, so that memory does not grow with
 * it. A piece ends with its week, or sooner if it would hold too many sessions. The cuts follow the
 * local calendar, so they stay the same as the window moves on, and as weeks are added.
 */
#ifndef PACXD_REPORT_ANALYSIS_PIECES_H
#define PACXD_REPORT_ANALYSIS_PIECES_H

#include "report/analysis/pools.h"

/* The hours in which a class has sessions, in order. A pool may list an hour more than once. */
struct class_hours {
    struct history_hour *list; /* the owner's to free */
    size_t count;
};

struct class_hours class_hours_read(struct db *db, const struct class_source *source,
                                    struct span span);

/* Those that overlap a span. The result points into `hours`. */
struct class_hours class_hours_in(const struct class_hours *hours, struct span span);
int64_t class_hours_sessions(const struct class_hours *hours, struct span span);

/*
 * The earliest time from which the rest of a span holds at most so many sessions, to the hour. The
 * part of an hour with which the span ends is not counted.
 */
int64_t class_hours_reach_ms(const struct class_hours *hours, struct span span, int64_t sessions);

/* The end of the piece that begins with `rest`, and no later than the end of that. */
int64_t piece_end_ms(const struct class_hours *hours, const struct zone *zone, struct span rest);

/* How many sessions a lead-in should have. */
enum lead_in {
    /* These fill the queue of a quiet class, and give it holds to draw from in a quiet week. */
    LEAD_IN_USUAL = 200,

    /* Under a limit for each user, one user's backlog can go on long after the pool is calm. */
    LEAD_IN_FOR_BACKLOGS = 20000,
};

/* The start of the lead-in to a piece, which is at least `least_ms` long. */
int64_t piece_lead_in_ms(const struct class_hours *hours, int64_t from_ms, int64_t least_ms,
                         enum lead_in sessions);

#endif
