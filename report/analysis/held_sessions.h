/*
 * The newest sessions of a class, read from the store once. The habits of each date are learnt from
 * them, and the last pieces are made of them, so they would otherwise be read several times over.
 */
#ifndef PACXD_REPORT_ANALYSIS_HELD_SESSIONS_H
#define PACXD_REPORT_ANALYSIS_HELD_SESSIONS_H

#include "store/history/sessions.h"

/* Give the span, and leave the rest zero. */
struct held_sessions {
    struct span span;
    struct held_class {
        uint32_t id;
        struct session_list sessions;
    } * classes;
    size_t count;
};

/* As sessions_read(). What lies outside the held span comes from the store. */
void held_sessions_read(struct held_sessions *held, struct db *db, uint32_t class_id,
                        struct span requested, struct session_list *sessions);
void held_sessions_free(struct held_sessions *held);

#endif
