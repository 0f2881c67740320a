/* The JSON answers of Prometheus's HTTP API: a range query's series, and a metric's type. */
#ifndef PACXD_PARSERS_FORMATS_PROMETHEUS_H
#define PACXD_PARSERS_FORMATS_PROMETHEUS_H

#include <stddef.h>

#include "common/aggregate.h"
#include "common/error.h"

struct gauge_sample {
    int64_t at_ms;
    double value; /* never NaN, which stands for a missing sample */
};

struct gauge_series {
    char *class_name;
    char *metric;                 /* "" if the query has dropped its name */
    struct gauge_sample *samples; /* one at least, in order of time */
    size_t count;
};

struct prometheus_answer {
    struct gauge_series *series; /* no two of one class overlap in time */
    size_t count;
    struct error warning; /* the server's first, or "" */
};

/* A series' class is the value of `label`. Without one it is `usual`, or else the metric's name. */
struct prometheus_classes {
    const char *label, *usual;
};

enum prometheus_outcome {
    PROMETHEUS_READ,
    PROMETHEUS_REFUSED, /* the server's own error, or series that cannot be classes */
    PROMETHEUS_FOREIGN, /* it is no answer of this API; `error` is not set */
};

/* The answer is to be freed whatever the outcome. */
enum prometheus_outcome prometheus_read_range(const char *body, size_t size,
                                              struct prometheus_classes classes,
                                              struct prometheus_answer *answer,
                                              struct error *error);
void prometheus_answer_free(struct prometheus_answer *answer);

enum metric_type {
    METRIC_UNKNOWN, /* as for a metric that no target has now */
    METRIC_GAUGE,
    METRIC_COUNTER,
};

/* From an answer of /api/v1/metadata. */
enum metric_type prometheus_read_type(const char *body, size_t size, const char *metric);

/* Whether a series of an unknown type only ever rises, but for restarts. */
bool prometheus_seems_counter(const struct gauge_series *series, const char *query);

#endif
