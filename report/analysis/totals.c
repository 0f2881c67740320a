#include "report/analysis/totals.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/analysis/decision.h"

static void add_costs(struct known_costs *costs, const struct class_report *c)
{
    if (!isnan(c->cost_change)) {
        costs->classes++;
        costs->now += c->cost_now;
        costs->advised += c->cost_advised;
        costs->change += c->cost_change;
    } else if (!isnan(c->cost_advised)) {
        costs->uncounted++;
    }
}

void totals_of_switch(struct switch_report *switch_report, const struct budget_totals *advised)
{
    bool priced = false;

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        const uint32_t today = c->current.ports;
        switch_report->requests += c->traffic.requests;
        if (c->reason == REASON_UNSOLD)
            continue;
        switch_report->current_total = today == NO_PORTS || switch_report->current_total < 0
                                           ? -1
                                           : switch_report->current_total + today;
        switch_report->cost_now += c->config->price > 0 ? c->cost_now : 0;
        priced |= c->config->price > 0;
        add_costs(&switch_report->known_costs, c);
    }
    switch_report->greedy = advised->greedy;
    switch_report->advised_total = advised->ports;
    switch_report->shortfall = MAX(advised->ports - switch_report->budget, 0);
    switch_report->spare = MAX(switch_report->budget - advised->ports, 0);
    switch_report->cost_advised = advised->cost;
    switch_report->cost_shortfall =
        advised->cost > switch_report->max_cost ? advised->cost - switch_report->max_cost : 0;
    if (!priced)
        switch_report->cost_now = switch_report->cost_advised = NAN;
}

static void add_requests(struct request_totals *totals, const struct outcome_shares *observed)
{
    const double requests = (double)observed->requests;

    totals->classes++;
    totals->requests += requests;
    totals->in_time += requests * observed->in_time;
    totals->refused += requests * observed->refused;
    totals->abandoned += requests * observed->abandoned;
    totals->hidden += requests * observed->hidden;
}

static void add_class(struct report *report, const struct switch_report *switch_report,
                      const struct class_report *c)
{
    struct site_totals *totals = &report->totals;
    const uint32_t today = c->current.ports, advised = c->advised.ports;

    if (c->source->unsold == UNSOLD_COMPONENT) /* its package stands for it */
        return;
    totals->classes++;
    totals->sized += c->sized;
    totals->needs_hidden += c->need_is_hidden;
    totals->allows_wait |= c->rules.within_ms > 0;
    totals->ports_now += today == NO_PORTS ? 0 : today;
    totals->ports_known &= today != NO_PORTS || advised == NO_PORTS;
    if (c->reason != REASON_UNSOLD)
        add_costs(&totals->known_costs, c);
    if (!isnan(c->observed.in_time))
        add_requests(&totals->all, &c->observed);
    if (!isnan(c->observed.in_time) && !c->observed.met_target)
        add_requests(&totals->short_of_target, &c->observed);
    if (class_moves(c))
        *MEM_APPEND(report->moves, report->move_count) =
            (struct move){switch_report, c, (int64_t)advised - (today == NO_PORTS ? 0 : today),
                          today == NO_PORTS ? FRESH
                          : advised > today ? MORE
                                            : FEWER};
}

static int by_size(const void *left, const void *right)
{
    const struct move *a = left, *b = right;

    if (llabs(a->change) != llabs(b->change))
        return llabs(a->change) > llabs(b->change) ? -1 : 1;
    if (a->change != b->change)
        return a->change > b->change ? -1 : 1;
    return a->switch_report != b->switch_report
               ? label_compare(a->switch_report->label, b->switch_report->label)
               : label_compare(a->class_report->label, b->class_report->label);
}

static void add_remedies(struct site_totals *totals, const struct remedies *remedies)
{
    const struct remedy *buy = remedies_buy(remedies), *cheaper = remedies_to_suggest(remedies);

    if (!buy || isnan(buy->cost))
        return;
    totals->cost_buying += buy->cost;
    totals->cost_cheapest += cheaper ? cheaper->cost : buy->cost;
}

void totals_of_site(struct report *report)
{
    struct site_totals *totals = &report->totals;

    *totals = (struct site_totals){.words = vocabulary_plain, .ports_known = true};
    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++) {
        totals->words =
            s == report->switches ? s->words : vocabulary_shared(totals->words, &s->words);
        totals->ports_advised += s->advised_total;
        totals->shortfall += s->shortfall;
        if (!isnan(s->cost_advised)) {
            totals->priced = true;
            totals->cost_advised += s->cost_advised;
        }
        for (size_t c = 0; c < s->class_count; c++) {
            add_class(report, s, &s->classes[c]);
            add_remedies(totals, &s->classes[c].remedies);
        }
    }
    if (report->moves)
        qsort(report->moves, report->move_count, sizeof *report->moves, by_size);
    decision_make(report);
}
