/* What a licence file makes of a switch's classes: their seats, and which of them can be bought. */
#ifndef PACXD_REPORT_ANALYSIS_LICENSED_H
#define PACXD_REPORT_ANALYSIS_LICENSED_H

#include "report/analysis/class_source.h"

/* Gives each class its seats on the day, and adds the classes that the log lacks. */
void licensed_add_seats(struct class_sources *sources, const struct licence_file *file,
                        int64_t day_ms);

/* Gives each package its components' sessions. The classes must have their records and holders. */
void licensed_join_packages(struct class_sources *sources, const struct licence_file *file,
                            int64_t day_ms);

/* COUNT_BY_AUTO if the file does not list the feature. */
enum count_by licensed_count_by(const struct licence_seats *seats);

/* COUNT_BY_USER or COUNT_BY_HOST if all the seats are assigned by name; otherwise COUNT_BY_AUTO. */
enum count_by licensed_named_by(const struct licence_seats *seats);

#endif
