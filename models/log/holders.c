#include "models/log/holders.h"

#include <stdlib.h>

#include "common/memory.h"
#include "models/sort.h"

const char *const count_by_names[COUNT_BYS + 1] = {"auto", "checkout",  "user",
                                                   "host", "user-host", "site"};

/* Marks the later session as absorbed, by taking its units away. */
static void absorb(struct session *first, struct session *later)
{
    if (later->units > first->units)
        first->units = later->units;
    if (session_end_ms(later) > session_end_ms(first)) {
        first->ended_ms = later->ended_ms;
        first->outcome = later->outcome;
    }
    later->units = 0;
}

size_t holders_join(const struct holders *holders, struct session *sessions, size_t count)
{
    if (holders->count_by <= COUNT_BY_CHECKOUT)
        return count;

    uint64_t *order = mem_resize(NULL, count, sizeof *order);
    struct session *open = NULL;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        order[i] = (uint64_t)holders_of(holders, sessions[i].terminal) << 32 | i;
    sort_by_bits(order, count, 32);
    for (size_t i = 0; i < count; i++) {
        const uint32_t holder = (uint32_t)(order[i] >> 32);
        struct session *session = &sessions[(uint32_t)order[i]];
        if (i > 0 && holder != order[i - 1] >> 32)
            open = NULL;
        if (holders->count_by == COUNT_BY_USER) /* so that a user on two hosts counts as one */
            session->terminal = holder;
        if (holder == 0 || session->connected_ms == NO_TIME)
            continue;
        if (open && session->connected_ms >= open->connected_ms &&
            (session->connected_ms < session_end_ms(open) ||
             session->connected_ms == open->connected_ms))
            absorb(open, session);
        else
            open = session;
    }
    for (size_t i = 0; i < count; i++)
        if (sessions[i].units > 0)
            sessions[kept++] = sessions[i];
    free(order);
    return kept;
}
