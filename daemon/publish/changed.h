/* Whether a recommendation is news to a webhook that has `when: changed`. */
#ifndef PACXD_DAEMON_PUBLISH_CHANGED_H
#define PACXD_DAEMON_PUBLISH_CHANGED_H

#include "report/analysis/report.h"

/*
 * It is if a class's advice differs by two ports or more from what the webhook was last sent, or by
 * one port in the same direction for the third run in a row. The run must not be stored yet.
 */
bool changed_for(struct db *db, const struct report *report, const char *webhook);

#endif
