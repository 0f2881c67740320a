/* Reading a class's sessions, and the names in them. What is returned is the caller's to free. */
#ifndef PACXD_STORE_SESSIONS_H
#define PACXD_STORE_SESSIONS_H

#include "store/history.h"

/* The sessions requested in a span, in order of arrival; and, if asked, those in progress at its
 * start. */
struct session *sessions_read(struct db *db, const struct class_record *class_record,
                              struct span span, bool in_progress, size_t *count);

#endif
