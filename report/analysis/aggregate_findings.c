#include "report/analysis/aggregate_findings.h"

#include <math.h>

#include "common/memory.h"
#include "store/history/aggregate_history.h"

/* A peak that lasted less than this in all may be one busy spell, and not a limit. */
#define LEAST_AT_CEILING_MS (2 * HOUR_MS)

/* Counts show neither a wait nor a hold, and they miss the requests that come and go between polls.
 */
static void withhold_of_counts(struct class_report *c)
{
    const struct interval unknown = {NAN, NAN};

    c->traffic.rate = c->traffic.mean_hold_s = c->traffic.dispersion = NAN;
    c->traffic.rate_range = c->traffic.hold_range = unknown;
    c->advised.outlook.mean_wait_s = c->current.outlook.mean_wait_s = NAN;
    c->what_if.outlook.mean_wait_s = c->what_if.replay.mean_wait_s = NAN;
    c->what_if.p95_wait_s = c->what_if.replay_p95_wait_s = NAN;
    for (enum basis basis = 0; basis < BASES; basis++) {
        c->by[basis].outlook.mean_wait_s = NAN;
        for (size_t i = 0; i < c->table_count; i++)
            c->table[i].by[basis].mean_wait_s = NAN;
    }
}

static void withhold_of_totals(struct db *db, struct span window, struct class_report *c)
{
    struct abandonment all = {0};

    for (size_t r = 0; r < c->source->record_count; r++) {
        const struct abandonment own = history_abandonment(db, c->source->records[r]->id, window);
        all = (struct abandonment){all.offered + own.offered, all.abandoned + own.abandoned};
    }
    c->observed.abandoned =
        all.offered > 0 ? MIN((double)all.abandoned / (double)all.offered, 1) : NAN;
    c->traffic.hold_range = (struct interval){NAN, NAN};
    c->overuse = 0;
}

void aggregate_findings_withhold(struct db *db, const struct switch_report *switch_report,
                                 struct class_report *class_report)
{
    const enum history_kind keeps = class_source_keeps(class_report->source);

    if (keeps == HISTORY_OF_EVENTS)
        return;
    class_report->traffic.mean_wait_s = NAN;
    if (keeps == HISTORY_OF_COUNTS)
        withhold_of_counts(class_report);
    else
        withhold_of_totals(db, switch_report->observed.window, class_report);
}

/*
 * Without a limit, each higher level is rarer than the one below. A limit makes the time pile up at
 * the top, above that of the two levels under it together.
 */
static bool piles_up(const struct port_hours *hours, uint32_t block_ports)
{
    const size_t top = hours->level_count - MIN(hours->level_count, 1), step = block_ports;

    return top > 2 * step && hours->level_ms[top] >= LEAST_AT_CEILING_MS &&
           hours->level_ms[top] > hours->level_ms[top - step] + hours->level_ms[top - 2 * step];
}

static void withhold_chances(struct class_report *c)
{
    const struct outlook unknown = {NAN, NAN, NAN};

    c->need_is_hidden = true;
    c->nearby_count = 0;
    c->advised.outlook = c->current.outlook = unknown;
    c->evidence.steady_no_wait = c->evidence.replay_no_wait = c->evidence.replay_in_time = NAN;
    c->forecast.record.count = 0;
    c->forecast.record.promised = c->forecast.record.achieved = NAN;
}

void aggregate_findings_warn(struct db *db, struct class_report *class_report)
{
    const struct class_report *c = class_report;
    const bool has_ports = c->current.ports != NO_PORTS;
    uint32_t reserved = 0, block_ports = 1;
    bool tells_queue = false;

    if (class_source_keeps(c->source) != HISTORY_OF_COUNTS)
        return;
    for (size_t r = 0; r < c->source->record_count; r++) {
        const struct class_record *record = c->source->records[r];
        const struct poll last = history_last_poll(db, record->id);
        reserved += told_or_zero(last.reserved);
        tells_queue |= last.queued != NOT_TOLD;
        block_ports = MAX(block_ports, poll_block_ports(record->polled_peak));
    }

    const bool was_full =
        has_ports ? c->observed.time_full > 0 : piles_up(&c->port_hours, block_ports);
    const bool grave = was_full && !(has_ports && c->observed.met_target);
    if (was_full)
        WARN(&class_report->warnings, WARNING_AT_CEILING, grave ? SEVERITY_GRAVE : SEVERITY_WARNING,
             AMOUNT("ports", has_ports ? MIN(c->current.ports, c->peak_in_use) : c->peak_in_use),
             AMOUNT("known", has_ports), AMOUNT("queue", tells_queue));

    /* Unless a queue shows a need above the ceiling, the replay serves all only because it saw
     * none. */
    if (grave && (int64_t)c->need[BASIS_REPLAY] <= c->peak_in_use)
        withhold_chances(class_report);
    if (reserved > 0)
        WARN(&class_report->warnings, WARNING_IDLE_RESERVATIONS, SEVERITY_GRAVE,
             AMOUNT("count", reserved));
}
