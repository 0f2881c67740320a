/* A class's sessions and settings, as the models take them. */
#ifndef PACXD_REPORT_ANALYSIS_SAMPLE_H
#define PACXD_REPORT_ANALYSIS_SAMPLE_H

#include "report/analysis/scope.h"

enum {
    ENOUGH_SESSIONS = 30 /* completed ones; a class with fewer has thin data */
};

/* One class's sessions, as they stood at the window's end. It points into the observed time. */
struct sample sample_load(struct db *db, const struct config *config,
                          const struct observed_time *observed, const struct class_record *record);
void sample_free(struct sample *sample);

/* A class's settings, with the model's where it has none. The population is left infinite. */
struct sizing_rules rules_of(const struct model_config *model, const struct class_config *own,
                             const struct traffic *traffic);

#endif
