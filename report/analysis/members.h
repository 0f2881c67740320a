/*
 * Classes that are made of named ports, such as a group of trunks. A class with `members` takes the
 * sessions on those ports from every class of the log, and those classes keep the rest.
 */
#ifndef PACXD_REPORT_ANALYSIS_MEMBERS_H
#define PACXD_REPORT_ANALYSIS_MEMBERS_H

#include "report/analysis/class_source.h"

void members_divide(const struct switch_classes *from, struct class_sources *sources);

/* Keeps the sessions that a filter lets through, and returns how many those are. */
size_t members_filter(const struct port_filter *filter, struct session *sessions, size_t count);

#endif
