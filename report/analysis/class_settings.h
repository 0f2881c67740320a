/* A class's settings as the models take them, with those of `model:` where the class has none. */
#ifndef PACXD_REPORT_ANALYSIS_CLASS_SETTINGS_H
#define PACXD_REPORT_ANALYSIS_CLASS_SETTINGS_H

#include "config/config.h"

struct goal class_goal(const struct config *config, const struct class_config *own);

/* 0 if nobody is taken to leave the queue; or PATIENCE_MEASURED_MS. */
int64_t class_patience_ms(const struct config *config, const struct class_config *own);

struct demand_settings class_demand_settings(const struct config *config,
                                             const struct class_config *own);

/* It leaves the population infinite, and has no growth or date. The patience is NaN if unknown. */
struct sizing_rules class_sizing_rules(const struct config *config, const struct class_config *own,
                                       double measured_patience_s);

#endif
