/* The observed time T: a window, within the reporting hours, less the gaps. */
#ifndef PACXD_MODELS_SPANS_H
#define PACXD_MODELS_SPANS_H

#include <stdbool.h>
#include <stddef.h>

#include "common/error.h"
#include "common/zone.h"

/* Spans of the local week, from Monday's midnight, sorted and apart. None means all hours. */
struct hours {
    struct span spans[64];
    size_t count;
};

/* "Mon-Fri 08:00-17:00, Sat 9:00-12:00"; days alone, times alone, or "all". */
bool hours_parse(const char *text, struct hours *hours, struct error *error);

/* Sorted and apart. Start it zeroed, and free `list`. */
struct spans {
    struct span *list;
    size_t count;
};

/* Adds a span that starts no earlier than the last one, merging them if they touch. */
void spans_add(struct spans *spans, struct span span);
bool spans_contain(const struct spans *spans, int64_t time_ms);
int64_t spans_within_ms(const struct spans *spans, struct span window);

struct spans spans_of_hours(const struct hours *hours, const struct zone *zone, struct span window);

/* What is known of the events that arrived, after all, for the time of a gap. */
struct backlog {
    struct span gap, longest; /* its longest stretch with no event */
    int64_t last_ms, count, count_before_longest;
};

struct backlog backlog_start(struct span gap);
void backlog_add(struct backlog *backlog, int64_t at_ms); /* in order of time */

/* The part of the gap that is still not observed; empty if the backlog fills it. */
struct span backlog_remaining_gap(struct backlog backlog);

#endif
