#include "report/analysis/held_sessions.h"

#include <stdlib.h>

#include "common/memory.h"

static const struct session_list *sessions_of(struct held_sessions *held, struct db *db,
                                              uint32_t class_id)
{
    for (size_t i = 0; i < held->count; i++)
        if (held->classes[i].id == class_id)
            return &held->classes[i].sessions;

    struct held_class *added = MEM_APPEND(held->classes, held->count);
    added->id = class_id;
    sessions_read(db, class_id, held->span, &added->sessions);
    return &added->sessions;
}

void held_sessions_read(struct held_sessions *held, struct db *db, uint32_t class_id,
                        struct span requested, struct session_list *sessions)
{
    if (requested.from_ms < held->span.from_ms || requested.to_ms > held->span.to_ms) {
        sessions_read(db, class_id, requested, sessions);
        return;
    }

    const struct session_list *all = sessions_of(held, db, class_id);
    for (const struct session *each = all->list; each < all->list + all->count; each++)
        if (each->requested_ms >= requested.from_ms && each->requested_ms < requested.to_ms)
            sessions_append(sessions, *each);
}

void held_sessions_free(struct held_sessions *held)
{
    for (size_t i = 0; i < held->count; i++)
        free(held->classes[i].sessions.list);
    free(held->classes);
}
