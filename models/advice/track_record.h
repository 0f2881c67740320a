/* The forecast's record: what it would have advised in the past, and how that would have done. */
#ifndef PACXD_MODELS_ADVICE_TRACK_RECORD_H
#define PACXD_MODELS_ADVICE_TRACK_RECORD_H

#include "models/forecast/forecast.h"

enum {
    TRACK_RECORD_MOST_ROWS = 8,
    TRACK_RECORD_LEAST_HISTORY = 7, /* days; less cannot show a week's shape */
};

struct track_record_row {
    int64_t from, to; /* dates */
    uint32_t ports;
    double requests;
    double promised, achieved; /* shares served in time */
};

struct track_record {
    struct track_record_row
        rows[TRACK_RECORD_MOST_ROWS]; /* oldest first; one for each horizon with requests */
    size_t count;
    double requests, promised, achieved; /* of them all */
};

/* How many days before the forecast's end the record begins. */
double track_record_length(double horizon);

/* Each row is forecast from the days before it alone, if they span a week. */
struct track_record track_record_of(const struct days *days,
                                    const struct forecast_question *question, double target);

/* Whether it missed more than twice what the target allows, by more than a few requests. */
bool track_record_is_poor(const struct track_record *record, double target);

#endif
