#include "models/demand/holds.h"

#include <stdlib.h>

#include "common/memory.h"
#include "models/sort.h"

enum {
    OWN_ENOUGH = 5, /* fewer say less of a terminal than its class does */
    NEAREST = 20,   /* people run one kind of job for a while, and then another */
};

struct holds holds_of(const struct class_log *log)
{
    struct holds holds = {log, .places = mem_resize(NULL, log->count + 1, sizeof *holds.places)};

    for (uint32_t i = 0; i < log->count; i++)
        if (log->sessions[i].outcome == OUTCOME_COMPLETED &&
            spans_contain(log->hours, log->sessions[i].requested_ms))
            holds.places[holds.count++] = i;
    return holds;
}

void holds_free(struct holds *holds)
{
    free(holds->by_terminal);
    free(holds->places);
}

static const struct session *session_at(const struct holds *holds, size_t rank)
{
    return &holds->log->sessions[(uint32_t)holds->by_terminal[rank]];
}

/* The rank of the first session that is not before this terminal and time. */
static size_t rank_of(const struct holds *holds, uint32_t terminal, int64_t at_ms)
{
    size_t low = 0, high = holds->count;

    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        const struct session *session = session_at(holds, middle);
        if (session->terminal < terminal ||
            (session->terminal == terminal && session->requested_ms < at_ms))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* One of the NEAREST ranks around `middle`, from `first` up to `end`. */
static size_t draw_rank(size_t first, size_t middle, size_t end, struct random *random)
{
    const size_t width = MIN(end - first, NEAREST);

    return MIN(MAX(middle, first + width / 2) - width / 2, end - width) +
           random_below(random, width);
}

static const struct session *draw_own(struct holds *holds, uint32_t terminal, int64_t at_ms,
                                      struct random *random)
{
    if (!holds->by_terminal) {
        holds->by_terminal = mem_array(holds->count, sizeof *holds->by_terminal);
        for (size_t i = 0; i < holds->count; i++)
            holds->by_terminal[i] =
                (uint64_t)holds->log->sessions[holds->places[i]].terminal << 32 | holds->places[i];
        sort_by_bits(holds->by_terminal, holds->count, 32);
    }

    const size_t first = rank_of(holds, terminal, NO_TIME),
                 end = rank_of(holds, terminal, END_OF_TIME);
    return end - first < OWN_ENOUGH
               ? NULL
               : session_at(holds, draw_rank(first, rank_of(holds, terminal, at_ms), end, random));
}

const struct session *holds_draw(struct holds *holds, uint32_t terminal, int64_t at_ms,
                                 struct random *random)
{
    const struct session *own = class_log_is_personal(holds->log, terminal)
                                    ? draw_own(holds, terminal, at_ms, random)
                                    : NULL;

    return own || holds->count == 0
               ? own
               : &holds->log->sessions[holds->places[random_below(random, holds->count)]];
}
