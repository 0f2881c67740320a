#include "models/log/named_ports.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* Ends and starts in logs of whole seconds may overlap by this much. */
#define ROUNDING_MS (2 * SECOND_MS)

/* Sessions that are slow together are not independent, so this many standard errors is needed. */
#define SURE_DEVIATIONS 6

#define LEAST_SLOWDOWN 0.25 /* below it, more ports still serve nearly in proportion */

/* Returns SIGNS_MOST_PORTS if the port is new and there is no room. */
static size_t note_port(struct signs *signs, uint32_t port)
{
    size_t place = 0;

    while (place < signs->port_count && signs->ports[place] != port)
        place++;
    if (place == signs->port_count && place < SIGNS_MOST_PORTS)
        signs->ports[signs->port_count++] = port;
    return place;
}

static void note_hold(struct signs *signs, double in_use, double hold_s)
{
    signs->n++;
    signs->x += in_use;
    signs->y += hold_s;
    signs->xx += in_use * in_use;
    signs->xy += in_use * hold_s;
    signs->yy += hold_s * hold_s;
}

void signs_read(struct signs *signs, const struct class_log *log, const struct in_use *use)
{
    struct span held[SIGNS_MOST_PORTS + 1] = {{0}};
    size_t step = 0;

    for (const struct session *session = log->sessions; session < log->sessions + log->count;
         session++) {
        if (session->connected_ms == NO_TIME || !class_log_scores(log, session->requested_ms))
            continue;
        if (session->outcome != OUTCOME_COMPLETED)
            continue;
        note_hold(signs, (double)in_use_at(use, &step, session->requested_ms),
                  (double)(session->ended_ms - session->connected_ms) / 1e3);
        if (session->port == 0 || signs->port_count == SIGNS_MOST_PORTS)
            continue;

        struct span *last = &held[note_port(signs, session->port)];
        signs->doubled +=
            MIN(last->to_ms, session->ended_ms) - MAX(last->from_ms, session->connected_ms) >
            ROUNDING_MS;
        if (session->ended_ms > last->to_ms)
            *last = (struct span){session->connected_ms, session->ended_ms};
    }
}

void signs_add(struct signs *total, const struct signs *more)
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

double signs_slowdown(const struct signs *signs)
{
    const double xx = signs->xx - signs->x * signs->x / signs->n,
                 yy = signs->yy - signs->y * signs->y / signs->n;
    const double xy = signs->xy - signs->x * signs->y / signs->n;
    const double slowdown = xy / xx * signs->x / signs->y;

    return xy * sqrt(signs->n / xx / yy) > SURE_DEVIATIONS && slowdown >= LEAST_SLOWDOWN ? slowdown
                                                                                         : 0;
}

enum {
    BLOCKS = 9, /* of the latest sessions; the median of their counts is taken */
    LEAST_IN_BLOCK = 50,
    MOST_IN_BLOCK = 2000, /* enough to meet each of a few hundred servers */
};

uint32_t signs_serving_together(const struct class_log *log)
{
    const size_t length = MIN(MAX(log->count / BLOCKS, LEAST_IN_BLOCK), MOST_IN_BLOCK);
    int64_t counts[BLOCKS];
    size_t blocks = 0;

    for (size_t end = log->count; blocks < BLOCKS && (blocks == 0 || end >= length);) {
        struct signs block = {.port_count = 0};
        for (size_t i = 0; i < length && end > 0; i++)
            if (log->sessions[--end].port != 0 && log->sessions[end].connected_ms != NO_TIME)
                note_port(&block, log->sessions[end].port);
        counts[blocks++] = (int64_t)block.port_count;
    }
    qsort(counts, blocks, sizeof *counts, mem_compare_int64);
    return counts[blocks / 2] < SIGNS_MOST_PORTS ? (uint32_t)counts[blocks / 2] : 0;
}
