#include "models/log/in_use.h"

#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/sort.h"

/* Logs of whole seconds can show the next holder of a port this long before the last has left. */
#define OVERLAP_MS SECOND_MS

enum {
    CHANGE_BITS = 21,        /* hold the ports taken or freed, up to LIMIT_UNITS either way */
    HELD_UP_FOR_A_LEVEL = 5, /* fewer may have found the same number in use by chance */
};

static uint64_t pack(const struct sample *sample, int64_t time_ms, int64_t change)
{
    return (uint64_t)MAX(time_ms - sample->window.from_ms, 0) << CHANGE_BITS |
           (uint64_t)(change + LIMIT_UNITS);
}

static void find_peaks(struct usage *usage)
{
    for (size_t i = 0; i < usage->count; i++) {
        const struct span span = usage_span(usage, i);
        usage->peak = MAX(usage->peak, usage->list[i].in_use);
        if (span.to_ms - span.from_ms > OVERLAP_MS)
            usage->lasting_peak = MAX(usage->lasting_peak, usage->list[i].in_use);
    }
}

struct usage usage_of(const struct sample *sample)
{
    uint64_t *steps = mem_resize(NULL, 2 * sample->count + 1, sizeof *steps);
    struct usage usage = {.least_units = LIMIT_UNITS};
    size_t count = 0;

    for (size_t i = 0; i < sample->count; i++) {
        const struct session *session = &sample->sessions[i];
        const uint32_t units = MIN((uint32_t)session->units, LIMIT_UNITS);
        usage.least_units = MIN(usage.least_units, units);
        if (session->connected_ms == NO_TIME || session->connected_ms >= sample->window.to_ms)
            continue;
        steps[count++] = pack(sample, session->connected_ms, units);
        if (session->ended_ms != NO_TIME && session->ended_ms < sample->window.to_ms)
            steps[count++] = pack(sample, session->ended_ms, -(int64_t)units);
    }
    sort_by_bits(steps, count, CHANGE_BITS);

    struct use_step *last = usage.list = mem_resize(NULL, count + 2, sizeof *usage.list);
    *last = (struct use_step){sample->window.from_ms, 0};
    for (size_t i = 0; i < count; i++) {
        const int64_t time_ms = sample->window.from_ms + (int64_t)(steps[i] >> CHANGE_BITS);
        if (time_ms > last->from_ms) {
            last[1] = (struct use_step){time_ms, last->in_use};
            last++;
        }
        last->in_use += (int64_t)(steps[i] % (1U << CHANGE_BITS)) - LIMIT_UNITS;
    }
    last[1] = (struct use_step){sample->window.to_ms, 0};
    usage.count = (size_t)(last - usage.list) + 1;
    usage.least_units = sample->count > 0 ? usage.least_units : 1;
    free(steps);
    find_peaks(&usage);
    return usage;
}

/* The ports in use that two in three of a span's held-up requests found, if `least` did; or 0. */
static int64_t level_held_up_at(const struct usage *usage, const struct sample *sample,
                                struct span span, size_t least)
{
    uint64_t *found = NULL;
    size_t count = 0, place = 0, agreeing = 0;

    for (size_t i = 0; i < sample->count; i++) {
        const struct session *session = &sample->sessions[i];
        const int64_t at_ms = session->requested_ms;
        if (session->connected_ms != at_ms && at_ms >= span.from_ms && at_ms < span.to_ms &&
            sample_scores(sample, at_ms))
            *MEM_APPEND(found, count) = (uint64_t)usage_at(usage, &place, at_ms);
    }
    if (!found)
        return 0;
    sort_by_bits(found, count, 0);

    const uint64_t usual = found[count / 2];
    for (size_t i = 0; i < count; i++)
        agreeing += found[i] == usual;
    free(found);
    return 3 * agreeing >= 2 * count && agreeing >= least ? (int64_t)usual : 0;
}

int64_t usage_seeming_ports(const struct usage *usage, const struct sample *sample)
{
    bool several_units = false, held_up = false;

    for (size_t i = 0; i < sample->count; i++) {
        const struct session *session = &sample->sessions[i];
        several_units |= session->units > 1;
        held_up = held_up || (session->connected_ms != session->requested_ms &&
                              sample_scores(sample, session->requested_ms));
    }
    return !held_up        ? 0
           : several_units ? usage->peak
                           : level_held_up_at(usage, sample, sample->window, 1);
}

/* From the first to the last lasting use above a level; NO_TIME at both ends if there was none. */
static struct span span_above(const struct usage *usage, int64_t level)
{
    struct span above = {NO_TIME, NO_TIME};

    for (size_t i = 0; i < usage->count; i++) {
        const struct span span = usage_span(usage, i);
        if (usage->list[i].in_use > level && span.to_ms - span.from_ms > OVERLAP_MS)
            above =
                (struct span){above.from_ms == NO_TIME ? span.from_ms : above.from_ms, span.to_ms};
    }
    return above;
}

struct ports_change usage_find_change(const struct usage *usage, const struct sample *sample)
{
    const struct ports_change none = {NO_TIME, NO_PORTS};
    const struct span window = sample->window;
    const uint32_t ports = sample_ports_at(sample, window.from_ms);

    if (ports == NO_PORTS || sample->ports[sample->ports_count - 1].ports != ports)
        return none;
    if (usage->lasting_peak >
        ports) { /* a cut: the ports bind, but only since they were last passed */
        const int64_t cut_ms = span_above(usage, ports).to_ms;
        const bool binds = level_held_up_at(usage, sample, (struct span){cut_ms, window.to_ms},
                                            HELD_UP_FOR_A_LEVEL) == ports;
        const bool bound =
            level_held_up_at(usage, sample, (struct span){window.from_ms, cut_ms}, 1) == ports;
        return binds && !bound
                   ? (struct ports_change){cut_ms, (uint32_t)MIN(usage->lasting_peak, LIMIT_PORTS)}
                   : none;
    }

    const int64_t before = level_held_up_at(usage, sample, window, HELD_UP_FOR_A_LEVEL);
    const int64_t raised_ms =
        before > 0 && before < ports ? span_above(usage, before).from_ms : NO_TIME;
    if (raised_ms == NO_TIME ||
        level_held_up_at(usage, sample, (struct span){raised_ms, window.to_ms}, 1) == before)
        return none;
    return (struct ports_change){raised_ms, (uint32_t)before};
}

int64_t usage_overuse(const struct usage *usage, const struct ports_change *ports, bool changed)
{
    int64_t most = 0;

    for (size_t i = 0; i < usage->count; i++) {
        const struct use_step *stretch = &usage->list[i];
        const bool rose =
            i > 0 && stretch->from_ms >= ports->since_ms && stretch->in_use > stretch[-1].in_use;
        if (stretch->in_use > ports->ports && (rose || !changed) &&
            stretch[1].from_ms - stretch->from_ms > OVERLAP_MS)
            most = MAX(most, stretch->in_use);
    }
    return most;
}

int64_t usage_full_ms(const struct usage *usage, const struct sample *sample, uint32_t ports)
{
    int64_t full_ms = 0;

    for (size_t i = 0; i < usage->count; i++) {
        const int64_t own =
            sample->ports_count > 0 ? sample_ports_at(sample, usage->list[i].from_ms) : ports;
        if (usage->list[i].in_use + usage->least_units > own)
            full_ms += sample_observed_ms(sample, usage_span(usage, i));
    }
    return full_ms;
}
