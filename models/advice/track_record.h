/* The forecast's record: what was advised as of earlier dates, and how that would have done. */
#ifndef PACXD_MODELS_ADVICE_TRACK_RECORD_H
#define PACXD_MODELS_ADVICE_TRACK_RECORD_H

#include "models/advice/advice.h"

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
    struct track_record_row rows[TRACK_RECORD_MOST_ROWS]; /* oldest first */
    size_t count;
    double requests, promised, achieved; /* of them all; the shares are NaN without a row */
};

/* The number of rows that span about eight weeks, and at least one. */
size_t track_record_length(double horizon);

/* Adds a row for some advice and the requests that followed it, if it had a week to go by. */
void track_record_add(struct track_record *record, const struct advice *advice,
                      const struct curve *sequel);

/* Whether it missed more than twice what the target allows, by more than a few requests. */
bool track_record_is_poor(const struct track_record *record, double target);

#endif
