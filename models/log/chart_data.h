/* The shapes of a class's traffic that the page draws. */
#ifndef PACXD_MODELS_LOG_CHART_DATA_H
#define PACXD_MODELS_LOG_CHART_DATA_H

#include "models/log/in_use.h"

enum {
    CHART_STEPS = 240,
    CHART_BINS = 16,
};

/* The upper bound of each bin of a distribution. The first holds zero alone. */
extern const int64_t chart_data_bounds_ms[CHART_BINS];

struct chart_data {
    struct span window;
    int64_t turned_away[CHART_STEPS]; /* tries that were refused or given up */
    int64_t in_use[CHART_STEPS];      /* the most, in equal steps of the window */
    int64_t week[7][24]; /* the most, by local weekday and hour; -1 outside the window */
    int64_t holds[CHART_BINS], waits[CHART_BINS];
};

struct chart_data *chart_data_new(struct span window);
void chart_data_draw(struct chart_data *chart_data, const struct class_log *log,
                     const struct in_use *use);

/* Adds the profile of a part of the window. */
void chart_data_add(struct chart_data *chart_data, const struct chart_data *part);

/* Sets to -1 the hours of the week that the window met only during gaps. */
void chart_data_blank_gaps(struct chart_data *chart_data, const struct zone *zone,
                           struct span window, const struct spans *gaps);

#endif
