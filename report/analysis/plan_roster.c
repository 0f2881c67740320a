#include "report/analysis/plan_roster.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* The history covers a roster's days if it observed the times of this share of their forecast. */
#define COVERED_SHARE 0.95

const struct roster_class *plan_roster_find(const struct roster *roster,
                                            const struct class_source *source)
{
    for (const struct roster_class *rows = roster->classes;
         rows < roster->classes + roster->class_count; rows++)
        if ((!rows->switch_name || strcmp(rows->switch_name, source->switch_name) == 0) &&
            (!rows->label || pools_names(rows->label, source) ||
             label_compare(rows->label, source->config.label) == 0))
            return rows;
    return NULL;
}

uint32_t *plan_roster_ports(const struct roster_class *rows, const struct plan_periods *periods)
{
    uint32_t *ports = mem_array(periods->count, sizeof *ports);

    for (const struct roster_row *row = rows->rows; row < rows->rows + rows->count; row++)
        for (size_t i = plan_period_at(periods, row->span.from_ms);
             i < periods->count && periods->list[i].span.from_ms < row->span.to_ms; i++)
            ports[i] = row->ports;
    return ports;
}

static bool may_lack(const struct site_plan *site, const struct class_plan *each, struct span gap)
{
    const struct plan_periods *periods = &site->periods;
    const size_t first = plan_period_at(periods, gap.from_ms),
                 last = plan_period_at(periods, gap.to_ms - 1);
    bool open = false, needed = false;

    for (size_t i = first; i <= last; i++) {
        open |= periods->list[i].open_ms > 0;
        needed |= each->plan.intervals[i].ports > 0;
    }
    return !open || (!needed && plan_period_day(periods, first) != plan_period_day(periods, last));
}

bool plan_roster_check(const struct site_plan *site, const struct roster_class *rows,
                       const struct class_plan *each, struct error *error)
{
    for (size_t i = 0; i <= rows->count; i++) {
        const struct span gap = {i > 0 ? rows->rows[i - 1].span.to_ms : site->span.from_ms,
                                 i < rows->count ? rows->rows[i].span.from_ms : site->span.to_ms};
        if (gap.from_ms < gap.to_ms && !may_lack(site, each, gap))
            return error_set(
                error,
                "%s:%u: %s this row there is a gap, from %s to %s, for %s %s; correct "
                "its date, or add rows with 0 ports if nobody is there",
                site->request.roster->path, rows->rows[MIN(i, rows->count - 1)].line,
                i < rows->count ? "before" : "after", zone_minute(site->zone, gap.from_ms).text,
                zone_minute(site->zone, gap.to_ms).text, each->words.class_word, each->label);
    }
    return true;
}

static void find_spells(const struct plan_periods *coming, struct class_plan *each)
{
    int64_t before = 0;

    for (size_t i = 0; i < coming->count; i++) {
        const struct span span = coming->list[i].span;
        const int64_t more = (int64_t)each->plan.roster[i].ports - each->plan.intervals[i].ports;
        if (more != 0 && more * before <= 0)
            MEM_APPEND(each->spells, each->spell_count)->span = span;
        before = more;
        if (more == 0)
            continue;

        struct roster_spell *spell = &each->spells[each->spell_count - 1];
        spell->span.to_ms = span.to_ms;
        spell->port_hours += (double)(more * (span.to_ms - span.from_ms)) / HOUR_MS;
        spell->most = MAX(spell->most, llabs(more));
    }
}

static bool is_covered(const struct plan_periods *real, int64_t last_event_ms,
                       const struct class_plan *each)
{
    double all = 0, observed = 0;

    for (size_t i = 0; i < real->count; i++) {
        all += each->plan.intervals[i].requests;
        if (real->list[i].open_ms > 0 && real->list[i].span.from_ms <= last_event_ms)
            observed += each->plan.intervals[i].requests;
    }
    return observed > 0 && observed >= COVERED_SHARE * all;
}

void plan_roster_add(const struct plan_subject *subject, const struct plan_periods *coming,
                     const struct plan_past *real, struct class_plan *each)
{
    find_spells(coming, each);
    if (is_covered(&real->periods, subject->on->any_class->last_ms, each))
        each->achieved = plan_class_try(subject, real, each->plan.roster);
}
