/* The rules of use that the configuration and the flags give each class. */
#ifndef PACXD_REPORT_ANALYSIS_CLASS_RULES_H
#define PACXD_REPORT_ANALYSIS_CLASS_RULES_H

#include "report/analysis/class_source.h"

/* Sets the `rules` of each source. A class that is made from counts or totals gets none. */
void class_rules_settle(const struct switch_classes *from, struct class_sources *sources);

/* Fails for a rule that can change nothing, or that names a user whom the database lacks. */
bool class_rules_check(struct db *db, const struct config *config, struct error *error);

#endif
