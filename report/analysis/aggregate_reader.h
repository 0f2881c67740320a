/* Reads a class's polls or totals from the store, as the sessions that stand in for them. */
#ifndef PACXD_REPORT_ANALYSIS_AGGREGATE_READER_H
#define PACXD_REPORT_ANALYSIS_AGGREGATE_READER_H

#include "store/history/sessions.h"

/*
 * Adds the sessions that overlap a span, in order of arrival, with those in progress at its start.
 * Nothing after `as_of_ms` is needed. Raises `latest_ms` to the last time that they depend on.
 */
void aggregate_reader_read(struct db *db, const struct class_record *record, struct span span,
                           int64_t as_of_ms, struct session_list *sessions, int64_t *latest_ms);

#endif
