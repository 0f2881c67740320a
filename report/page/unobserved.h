/* A switch's gaps in the shapes that the charts draw, worked out once for all of its classes. */
#ifndef PACXD_REPORT_PAGE_UNOBSERVED_H
#define PACXD_REPORT_PAGE_UNOBSERVED_H

#include "report/analysis/scope.h"

enum {
    UNOBSERVED_COLUMNS = 400 /* a gap shades whole columns, so that the shortest shows */
};

struct unobserved {
    int64_t total_ms;
    bool columns[UNOBSERVED_COLUMNS]; /* equal parts of the window that a gap touches */
    bool week[7][24];                 /* local hours that the window met only during gaps */
};

struct unobserved unobserved_of(const struct observed_time *observed, const struct zone *zone);

#endif
