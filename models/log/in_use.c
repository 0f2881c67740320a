#include "models/log/in_use.h"

#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/sort.h"

/* Logs of whole seconds can show the next holder of a port this long before the last has left. */
#define OVERLAP_MS SECOND_MS

enum {
    CHANGE_BITS = 22,        /* hold the ports taken or freed, up to LIMIT_UNITS either way */
    INSTANT = LIMIT_UNITS,   /* is added to the ports of a session that ends as it begins */
    HELD_UP_FOR_A_LEVEL = 5, /* fewer may have found the same number in use by chance */
};

static uint64_t pack(const struct class_log *log, int64_t time_ms, int64_t change)
{
    return (uint64_t)MAX(time_ms - log->start_ms, 0) << CHANGE_BITS |
           (uint64_t)(change + LIMIT_UNITS);
}

static void find_peaks(struct in_use *use)
{
    use->peak = use->lasting_peak = 0;
    use->peak_ms = NO_TIME;
    for (size_t i = 0; i < use->count; i++) {
        const struct span span = in_use_span(use, i);
        if (use->list[i].most > use->peak) {
            use->peak = use->list[i].most;
            use->peak_ms = span.from_ms;
        }
        if (span.to_ms - span.from_ms > OVERLAP_MS)
            use->lasting_peak = MAX(use->lasting_peak, use->list[i].in_use);
    }
}

struct in_use in_use_of(const struct class_log *log)
{
    uint64_t *steps = mem_resize(NULL, 2 * log->count + 1, sizeof *steps);
    struct in_use use = {.least_units = LIMIT_UNITS};
    size_t count = 0;

    for (size_t i = 0; i < log->count; i++) {
        const struct session *session = &log->sessions[i];
        const uint32_t units = MIN((uint32_t)session->units, LIMIT_UNITS);
        use.least_units = MIN(use.least_units, units);
        if (session->connected_ms == NO_TIME || session->connected_ms >= log->window.to_ms)
            continue;
        if (session->ended_ms == session->connected_ms) {
            steps[count++] = pack(log, session->connected_ms, INSTANT + (int64_t)units);
            continue;
        }
        steps[count++] = pack(log, session->connected_ms, units);
        if (session->ended_ms != NO_TIME && session->ended_ms < log->window.to_ms)
            steps[count++] = pack(log, session->ended_ms, -(int64_t)units);
    }
    sort_by_bits(steps, count, CHANGE_BITS);

    struct in_use_step *last = use.list = mem_resize(NULL, count + 2, sizeof *use.list);
    *last = (struct in_use_step){log->start_ms, 0, 0};
    for (size_t i = 0; i < count;) {
        const uint64_t moment = steps[i] >> CHANGE_BITS;
        int64_t continuing = last->in_use, begun = 0, instant = 0;
        for (; i < count && steps[i] >> CHANGE_BITS == moment; i++) {
            const int64_t change = (int64_t)(steps[i] % (1U << CHANGE_BITS)) - LIMIT_UNITS;
            if (change > INSTANT)
                instant = MAX(instant, change - INSTANT);
            else
                *(change < 0 ? &continuing : &begun) += change;
        }
        last += moment > 0;
        *last = (struct in_use_step){log->start_ms + (int64_t)moment, continuing + begun,
                                     continuing + MAX(begun, instant)};
    }
    last[1] = (struct in_use_step){log->window.to_ms, 0, 0};
    use.count = (size_t)(last - use.list) + 1;
    use.least_units = log->count > 0 ? use.least_units : 1;
    free(steps);
    find_peaks(&use);
    return use;
}

void in_use_start_at(struct in_use *use, int64_t from_ms)
{
    size_t first = 0;

    in_use_at(use, &first, from_ms);
    use->count -= first;
    memmove(use->list, use->list + first, (use->count + 1) * sizeof *use->list);
    if (use->list[0].from_ms < from_ms)
        use->list[0] = (struct in_use_step){from_ms, use->list[0].in_use, use->list[0].in_use};
    find_peaks(use);
}

/*
 * The number in use that two thirds of a span's held-up requests found. It is 0 if they do not
 * agree so well, or if fewer than `least` agree.
 */
static int64_t level_held_up_at(const struct in_use *use, const struct class_log *log,
                                struct span span, size_t least)
{
    uint64_t *found = NULL;
    size_t count = 0, place = 0, agreeing = 0;

    for (size_t i = 0; i < log->count; i++) {
        const struct session *session = &log->sessions[i];
        const int64_t at_ms = session->requested_ms;
        if (session->connected_ms != at_ms && at_ms >= span.from_ms && at_ms < span.to_ms &&
            class_log_scores(log, at_ms))
            *MEM_APPEND(found, count) = (uint64_t)in_use_at(use, &place, at_ms);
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

int64_t in_use_seeming_ports(const struct in_use *use, const struct class_log *log)
{
    bool several_units = false, held_up = false;

    for (size_t i = 0; i < log->count; i++) {
        const struct session *session = &log->sessions[i];
        several_units |= session->units > 1;
        held_up = held_up || (session->connected_ms != session->requested_ms &&
                              class_log_scores(log, session->requested_ms));
    }
    return !held_up ? 0 : several_units ? use->peak : level_held_up_at(use, log, log->window, 1);
}

/* From the first to the last lasting use above a level; NO_TIME at both ends if there was none. */
static struct span span_above(const struct in_use *use, int64_t level)
{
    struct span above = {NO_TIME, NO_TIME};

    for (size_t i = 0; i < use->count; i++) {
        const struct span span = in_use_span(use, i);
        if (use->list[i].in_use > level && span.to_ms - span.from_ms > OVERLAP_MS)
            above =
                (struct span){above.from_ms == NO_TIME ? span.from_ms : above.from_ms, span.to_ms};
    }
    return above;
}

struct ports_change in_use_find_change(const struct in_use *use, const struct class_log *log)
{
    const struct ports_change none = {NO_TIME, NO_PORTS};
    const struct span window = log->window;
    const uint32_t ports = class_log_ports_at(log, window.from_ms);

    if (ports == NO_PORTS || log->ports[log->ports_count - 1].ports != ports)
        return none;
    if (use->lasting_peak >
        ports) { /* a cut: the ports bind, but only since they were last passed */
        const int64_t cut_ms = span_above(use, ports).to_ms;
        const bool binds = level_held_up_at(use, log, (struct span){cut_ms, window.to_ms},
                                            HELD_UP_FOR_A_LEVEL) == ports;
        const bool bound =
            level_held_up_at(use, log, (struct span){window.from_ms, cut_ms}, 1) == ports;
        return binds && !bound
                   ? (struct ports_change){cut_ms, (uint32_t)MIN(use->lasting_peak, LIMIT_PORTS)}
                   : none;
    }

    const int64_t before = level_held_up_at(use, log, window, HELD_UP_FOR_A_LEVEL);
    const int64_t raised_ms =
        before > 0 && before < ports ? span_above(use, before).from_ms : NO_TIME;
    if (raised_ms == NO_TIME ||
        level_held_up_at(use, log, (struct span){raised_ms, window.to_ms}, 1) == before)
        return none;
    return (struct ports_change){raised_ms, (uint32_t)before};
}

int64_t in_use_overuse(const struct in_use *use, const struct ports_change *ports, bool changed)
{
    int64_t most = 0;

    for (size_t i = 0; i < use->count; i++) {
        const struct in_use_step *step = &use->list[i];
        const bool rose =
            i > 0 && step->from_ms >= ports->since_ms && step->in_use > step[-1].in_use;
        if (step->in_use > ports->ports && (rose || !changed) &&
            step[1].from_ms - step->from_ms > OVERLAP_MS)
            most = MAX(most, step->in_use);
    }
    return most;
}

int64_t in_use_full_ms(const struct in_use *use, const struct class_log *log, uint32_t ports)
{
    int64_t full_ms = 0;

    for (size_t i = 0; i < use->count; i++) {
        const int64_t own =
            log->ports_count > 0 ? class_log_ports_at(log, use->list[i].from_ms) : ports;
        if (use->list[i].in_use + use->least_units > own)
            full_ms += class_log_observed_ms(log, in_use_span(use, i));
    }
    return full_ms;
}
