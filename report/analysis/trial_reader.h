/* Reads the demand that the searches for remedies work on, and cuts it in halves to check them. */
#ifndef PACXD_REPORT_ANALYSIS_TRIAL_READER_H
#define PACXD_REPORT_ANALYSIS_TRIAL_READER_H

#include "models/remedies/trial.h"
#include "report/analysis/switch_advice.h"

struct class_trial {
    struct trial whole;
    uint32_t *terminals; /* for each of the trial's users, the first terminal that is theirs */
};

/*
 * The window, and for a forecast as far back as its horizon reaches ahead. Of a very long history,
 * it is only the newest part.
 */
struct span trial_reader_span(const struct sized_class *sized);

/* Without `users`, no request has one. */
struct class_trial trial_reader_read(const struct sized_class *sized, const struct holders *users);
void trial_reader_free(struct class_trial *trial);

enum half {
    FIRST_HALF,
    SECOND_HALF,
};

/* The result's requests are the caller's to free. */
struct trial trial_reader_half(const struct sized_class *sized, const struct trial *whole,
                               enum half half);

#endif
