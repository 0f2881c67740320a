/* What the calendar says of one class. An entry for a class applies to the pool that has it too. */
#ifndef PACXD_REPORT_ANALYSIS_CLASS_CALENDAR_H
#define PACXD_REPORT_ANALYSIS_CLASS_CALENDAR_H

#include "models/replay/day_curves.h"
#include "report/analysis/plan_value.h"

/* Whether an entry is for all classes, for this one, or for one of this pool's. */
bool class_calendar_concerns(const struct calendar_entry *entry, const struct class_source *source);

/* The entry that a date has, or NULL. */
const struct calendar_entry *class_calendar_find(const struct calendar *calendar,
                                                 const struct class_source *source, int64_t date);

/* Takes the calendar's days out of those that a forecast learns from, unless none would be left. */
void class_calendar_leave_out(const struct calendar *calendar, const struct class_source *source,
                              struct days *days);

struct calendar_question {
    struct db *db;
    const struct config *config;
    const struct calendar *calendar;
    const struct class_source *source;
    struct span history; /* nothing after it is looked at */
};

/* Adds the coming days that have an entry to the class's `known`. */
void class_calendar_coming(const struct calendar_question *question, int64_t first_date,
                           size_t count, struct class_plan *each);

#endif
