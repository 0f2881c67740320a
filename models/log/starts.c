#include "models/log/starts.h"

#include <string.h>

#include "common/memory.h"
#include "models/random.h"

/* It is under one, since two checkouts of one program may fall on either side of a minute's end. */
#define TOGETHER_SHARE 0.8

enum {
    LEAST_SHARED = 5 /* fewer could be one person's habit */
};

static void note_hash(struct starts *starts, uint32_t hash)
{
    size_t place = starts->count;

    while (place > 0 && starts->hashes[place - 1] > hash)
        place--;
    if (place == STARTS_SAMPLED || (place > 0 && starts->hashes[place - 1] == hash))
        return;
    starts->count = MIN(starts->count + 1, STARTS_SAMPLED);
    memmove(starts->hashes + place + 1, starts->hashes + place,
            (starts->count - 1 - place) * sizeof hash);
    starts->hashes[place] = hash;
}

void starts_note(struct starts *starts, const struct session *session)
{
    struct random random = {(uint64_t)session->terminal << 32 ^
                            (uint64_t)(session->requested_ms / MINUTE_MS)};

    if (session->terminal != 0)
        note_hash(starts, (uint32_t)(random_next(&random) >> 32));
}

void starts_add(struct starts *total, const struct starts *more)
{
    for (size_t i = 0; i < more->count; i++)
        note_hash(total, more->hashes[i]);
}

bool starts_go_together(const struct starts *a, const struct starts *b)
{
    size_t seen = 0, shared = 0;

    for (size_t i = 0, j = 0; seen < STARTS_SAMPLED && (i < a->count || j < b->count); seen++) {
        const uint64_t left = i < a->count ? a->hashes[i] : UINT64_MAX,
                       right = j < b->count ? b->hashes[j] : UINT64_MAX;
        shared += left == right;
        i += left <= right;
        j += right <= left;
    }
    return shared >= LEAST_SHARED && (double)shared >= TOGETHER_SHARE * (double)seen;
}
