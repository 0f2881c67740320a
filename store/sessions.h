/* Reading a class's sessions, and the names in them. What is returned is the caller's to free. */
#ifndef PACXD_STORE_SESSIONS_H
#define PACXD_STORE_SESSIONS_H

#include "store/history.h"

/* The sessions requested in a span, in order of arrival; and, if asked, those in progress at its
 * start. */
struct session *sessions_read(struct db *db, const struct class_record *class_record,
                              struct span span, bool in_progress, size_t *count);

/* How many were requested in a span; it may stop counting above `most`. */
int64_t sessions_count(struct db *db, const struct class_record *class_record, struct span span,
                       int64_t most);

/*
 * Calls `visit`, in order of time, for each refusal before `to_ms` that pairing merged into one of
 * these sessions.
 */
typedef void repeat_visitor(void *context, int64_t at_ms, uint32_t terminal);
void sessions_visit_repeats(struct db *db, uint32_t class_id, const struct session *sessions,
                            size_t count, int64_t to_ms, repeat_visitor *visit, void *context);

char *sessions_terminal_name(struct db *db, uint32_t terminal); /* NULL if there is none */
uint32_t sessions_port_number(struct db *db, const char *name); /* 0 if there is none */

#endif
