#include "models/log/named_ports.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* Ends and starts in logs of whole seconds may overlap by this much. */
#define ROUNDING_MS (2 * SECOND_MS)

/* Sessions that are slow together are not independent, so this many standard errors is needed. */
#define SURE_DEVIATIONS 6

#define LEAST_SLOWDOWN 0.25 /* below it, more ports still serve nearly in proportion */

/* Returns NAMED_PORTS_MOST if the port is new and there is no room. */
static size_t note_port(struct named_ports *named, uint32_t port)
{
    size_t place = 0;

    while (place < named->port_count && named->ports[place] != port)
        place++;
    if (place == named->port_count && place < NAMED_PORTS_MOST)
        named->ports[named->port_count++] = port;
    return place;
}

static void note_hold(struct named_ports *named, double in_use, double hold_s)
{
    named->n++;
    named->x += in_use;
    named->y += hold_s;
    named->xx += in_use * in_use;
    named->xy += in_use * hold_s;
    named->yy += hold_s * hold_s;
}

void named_ports_read(struct named_ports *named, const struct class_log *log,
                      const struct in_use *use)
{
    struct span held[NAMED_PORTS_MOST + 1] = {{0}};
    size_t step = 0;

    for (const struct session *session = log->sessions; session < log->sessions + log->count;
         session++) {
        if (session->outcome != OUTCOME_COMPLETED || !class_log_scores(log, session->requested_ms))
            continue;
        note_hold(named, (double)in_use_at(use, &step, session->requested_ms),
                  (double)(session->ended_ms - session->connected_ms) / 1e3);
        if (session->port == 0 || named->port_count == NAMED_PORTS_MOST)
            continue;

        struct span *last = &held[note_port(named, session->port)];
        named->doubled +=
            MIN(last->to_ms, session->ended_ms) - MAX(last->from_ms, session->connected_ms) >
            ROUNDING_MS;
        if (session->ended_ms > last->to_ms)
            *last = (struct span){session->connected_ms, session->ended_ms};
    }
}

void named_ports_add(struct named_ports *total, const struct named_ports *more)
{
    for (size_t i = 0; i < more->port_count; i++)
        note_port(total, more->ports[i]);
    total->doubled += more->doubled;
    total->n += more->n;
    total->x += more->x;
    total->y += more->y;
    total->xx += more->xx;
    total->xy += more->xy;
    total->yy += more->yy;
}

double named_ports_slowdown(const struct named_ports *named)
{
    const double xx = named->xx - named->x * named->x / named->n,
                 yy = named->yy - named->y * named->y / named->n;
    const double xy = named->xy - named->x * named->y / named->n;
    const double slowdown = xy / xx * named->x / named->y;

    return xy * sqrt(named->n / xx / yy) > SURE_DEVIATIONS && slowdown >= LEAST_SLOWDOWN ? slowdown
                                                                                         : 0;
}

enum {
    BLOCKS = 9, /* of the latest sessions; the median of their counts is taken */
    LEAST_IN_BLOCK = 50,
    MOST_IN_BLOCK = 2000, /* enough to meet each of a few hundred servers */
};

uint32_t named_ports_serving_together(const struct class_log *log)
{
    const size_t length = MIN(MAX(log->count / BLOCKS, LEAST_IN_BLOCK), MOST_IN_BLOCK);
    int64_t counts[BLOCKS];
    size_t blocks = 0;

    for (size_t end = log->count; blocks < BLOCKS && (blocks == 0 || end >= length);) {
        struct named_ports block = {.port_count = 0};
        for (size_t i = 0; i < length && end > 0; i++)
            if (log->sessions[--end].port != 0 && log->sessions[end].connected_ms != NO_TIME)
                note_port(&block, log->sessions[end].port);
        counts[blocks++] = (int64_t)block.port_count;
    }
    qsort(counts, blocks, sizeof *counts, mem_compare_int64);
    return counts[blocks / 2] < NAMED_PORTS_MOST ? (uint32_t)counts[blocks / 2] : 0;
}
