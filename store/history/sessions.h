/* Reading a class's sessions, and the names in them. What is returned is the caller's to free. */
#ifndef PACXD_STORE_HISTORY_SESSIONS_H
#define PACXD_STORE_HISTORY_SESSIONS_H

#include "store/history/history.h"

struct session_list {
    struct session *list;
    size_t count, room;
};

/* These add to the list. Its order is that of arrival only within each call's ended and open ones.
 */
void sessions_read(struct db *db, uint32_t class_id, struct span requested,
                   struct session_list *sessions);
void sessions_read_in_progress(struct db *db, const struct class_record *class_record,
                               int64_t time_ms, struct session_list *sessions);
void sessions_append(struct session_list *sessions, struct session session);

/*
 * Calls `visit`, in order of time, for each refusal before `to_ms` that pairing merged into one of
 * these sessions, which are in order of arrival.
 */
typedef void repeat_visitor(void *context, int64_t at_ms, uint32_t terminal);
void sessions_visit_repeats(struct db *db, uint32_t class_id, const struct session *sessions,
                            size_t count, int64_t to_ms, repeat_visitor *visit, void *context);

char *sessions_terminal_name(struct db *db, uint32_t terminal); /* NULL if there is none */
uint32_t sessions_port_number(struct db *db, const char *name); /* 0 if there is none */

#endif
