#include "parsers/licence/seen_lines.h"

#include "common/civil.h"
#include "common/memory.h"

enum {
    SLOTS_EACH = 8,           /* one line of the processor's cache */
    BUCKETS = 1 << 17,        /* which makes 8 MiB */
    DAY_BITS = (1 << 16) - 1, /* of a slot; the others are the line's. They last 179 years */
};

static uint64_t *bucket_of(const struct seen_lines *seen, uint64_t line)
{
    return seen->slots + line % BUCKETS * SLOTS_EACH;
}

static uint64_t slot_of(uint64_t line, int64_t day_ms)
{
    return (line & ~(uint64_t)DAY_BITS) | ((uint64_t)(day_ms / DAY_MS) & DAY_BITS);
}

/* A full bucket keeps its first lines and its latest. */
void seen_lines_add(struct seen_lines *seen, uint64_t line, int64_t day_ms)
{
    const uint64_t slot = slot_of(line, day_ms);
    size_t place = 0;

    if (!seen->slots)
        seen->slots = mem_array((size_t)BUCKETS * SLOTS_EACH, sizeof *seen->slots);

    uint64_t *const bucket = bucket_of(seen, line);
    while (place < SLOTS_EACH - 1 && bucket[place] != 0 && bucket[place] != slot)
        place++;
    bucket[place] = slot;
}

bool seen_lines_has(const struct seen_lines *seen, uint64_t line, int64_t day_ms)
{
    const uint64_t ignored = day_ms == NO_TIME ? DAY_BITS : 0;

    for (size_t place = 0; seen->slots && place < SLOTS_EACH; place++)
        if ((bucket_of(seen, line)[place] | ignored) == (slot_of(line, day_ms) | ignored))
            return true;
    return false;
}
