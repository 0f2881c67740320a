#include "models/population.h"

#include <stdlib.h>

#include "common/hash.h"

struct terminal {
    uint32_t id;
    size_t last_class;       /* from 1 */
    double weight, requests; /* over the whole switch */
    UT_hash_handle hh;
};

static double weight_of(const struct sample *sample, const struct session *session,
                        enum reapportion reapportion)
{
    if (session->connected_ms == NO_TIME)
        return 0;
    if (reapportion == REAPPORTION_CONNECTS)
        return 1;
    if (session->outcome == OUTCOME_CUT)
        return 0;
    return (double)((session->ended_ms == NO_TIME ? sample->window.to_ms : session->ended_ms) -
                    session->connected_ms);
}

static struct terminal *terminal_of(struct terminal **all, const struct sample *sample,
                                    const struct session *session)
{
    struct terminal *terminal;

    if (session->terminal == 0 || !sample_counts(sample, session))
        return NULL;
    HASH_FIND(hh, *all, &session->terminal, sizeof session->terminal, terminal);
    if (!terminal) {
        terminal = mem_array(1, sizeof *terminal);
        terminal->id = session->terminal;
        HASH_ADD(hh, *all, id, sizeof terminal->id, terminal);
    }
    return terminal;
}

/* A terminal that was never connected is shared out by its requests. */
static double shares(struct terminal **all, const struct sample *sample,
                     enum reapportion reapportion)
{
    double size = 0;

    for (size_t i = 0; i < sample->count; i++) {
        const struct terminal *terminal = terminal_of(all, sample, &sample->sessions[i]);
        if (terminal)
            size += terminal->weight > 0
                        ? weight_of(sample, &sample->sessions[i], reapportion) / terminal->weight
                        : 1 / terminal->requests;
    }
    return size * (1 - 1e-13); /* so that a sum that should be whole is not rounded up past it */
}

void population_count(const struct sample *samples, size_t count, enum reapportion reapportion,
                      struct population *populations)
{
    struct terminal *all = NULL;

    for (size_t c = 0; c < count; c++) {
        populations[c].terminals = 0;
        for (size_t i = 0; i < samples[c].count; i++) {
            struct terminal *terminal = terminal_of(&all, &samples[c], &samples[c].sessions[i]);
            if (!terminal)
                continue;
            populations[c].terminals += terminal->last_class != c + 1;
            terminal->last_class = c + 1;
            terminal->weight += weight_of(&samples[c], &samples[c].sessions[i], reapportion);
            terminal->requests++;
        }
    }
    for (size_t c = 0; c < count; c++)
        populations[c].size = reapportion == REAPPORTION_NONE
                                  ? (double)populations[c].terminals
                                  : shares(&all, &samples[c], reapportion);
    HASH_FREE_ALL(all, free);
}
