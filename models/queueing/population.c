#include "models/queueing/population.h"

#include <stdlib.h>

#include "common/hash.h"

struct terminal {
    uint32_t id;
    double weight, requests; /* over the whole switch */
    UT_hash_handle hh;
};

static double weight_of(const struct terminal_use *use, enum reapportion reapportion)
{
    return reapportion == REAPPORTION_CONNECTS ? use->connects : use->connected_ms;
}

static struct terminal *terminal_of(struct terminal **all, uint32_t id)
{
    struct terminal *terminal;

    HASH_FIND(hh, *all, &id, sizeof id, terminal);
    if (!terminal) {
        terminal = mem_array(1, sizeof *terminal);
        terminal->id = id;
        HASH_ADD(hh, *all, id, sizeof terminal->id, terminal);
    }
    return terminal;
}

/* A terminal that was never connected is shared out by its requests. */
static double shares(struct terminal **all, const struct population *population,
                     enum reapportion reapportion)
{
    double size = 0;

    for (const struct terminal_use *use = population->uses;
         use < population->uses + population->count; use++) {
        const struct terminal *terminal = terminal_of(all, use->terminal);
        if (use->requests > 0)
            size += terminal->weight > 0 ? weight_of(use, reapportion) / terminal->weight
                                         : use->requests / terminal->requests;
    }
    return size * (1 - 1e-13); /* so that a sum that should be whole is not rounded up past it */
}

void population_share(struct population *classes, size_t count, enum reapportion reapportion)
{
    struct terminal *all = NULL;

    for (size_t c = 0; c < count; c++) {
        for (size_t i = 0; i < classes[c].count; i++) {
            struct terminal *terminal = terminal_of(&all, classes[c].uses[i].terminal);
            terminal->weight += weight_of(&classes[c].uses[i], reapportion);
            terminal->requests += classes[c].uses[i].requests;
        }
    }
    for (size_t c = 0; c < count; c++)
        classes[c].size = shares(&all, &classes[c], reapportion);
    HASH_FREE_ALL(all, free);
}
