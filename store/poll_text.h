/* An hour of polls, to and from the JSON that format-3.sql describes. Private to store/. */
#ifndef PACXD_STORE_POLL_TEXT_H
#define PACXD_STORE_POLL_TEXT_H

#include <stddef.h>

#include "common/aggregate.h"
#include "common/memory.h"

/* In order of time. Start it zeroed, and free `list`. */
struct polls {
    struct poll *list;
    size_t count, room;
};

/* Adds a poll at the end, for the caller to fill in. */
static inline struct poll *polls_append(struct polls *polls)
{
    if (polls->count == polls->room)
        polls->list =
            mem_resize(polls->list, polls->room = 2 * polls->room + 64, sizeof *polls->list);
    return &polls->list[polls->count++];
}

void polls_insert(struct polls *polls, size_t place, struct poll poll);

/* The place of the first poll at or after a time. */
size_t polls_place(const struct polls *polls, int64_t at_ms);

/* The text is the caller's to free. */
char *poll_text_write(const struct polls *polls);

/* Adds the polls of an hour since 1970 to the end of a list. */
void poll_text_read(const char *text, int64_t hour, struct polls *polls);

#endif
