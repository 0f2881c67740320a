/*
 * Where one class's port could serve another, a class that needs more takes the switch's spare
 * ports first, since that disturbs nobody. Then it takes those that other classes can give up. Only
 * what is still missing has to be added, and only what is still over is freed.
 */
#include "report/analysis/decision.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* A class that is to have fewer ports, and how many of them no other class has taken yet. */
struct giver {
    const struct class_report *class_report;
    int64_t left;
    bool in_doubt;
};

struct supply {
    int64_t spare;
    struct giver *givers; /* largest first */
    size_t giver_count;
};

/* What a part of a class's move adds to the cost, or NaN. */
static double cost_of_part(const struct class_report *c, int64_t ports)
{
    if (!c)
        return NAN;
    if (c->current.ports == NO_PORTS)
        return c->cost_advised;
    return c->cost_change * (double)ports / fabs((double)c->advised.ports - c->current.ports);
}

static void add_step(struct report *report, struct step step)
{
    const double taken = cost_of_part(step.to, step.ports),
                 given = cost_of_part(step.from, step.ports);

    step.cost = step.kind == STEP_PLAN ? NAN
                : isnan(taken)         ? given
                : isnan(given)         ? taken
                                       : taken + given;
    *MEM_APPEND(report->steps, report->step_count) = step;
}

/*
 * A cut that is in doubt is used last. Otherwise the best giver is the smallest that covers the
 * need, or failing that the largest, so that there are few steps.
 */
static bool gives_better(const struct giver *a, const struct giver *b, int64_t needed)
{
    if (a->in_doubt != b->in_doubt)
        return b->in_doubt;
    return a->left >= needed && b->left >= needed ? a->left < b->left : a->left > b->left;
}

static struct giver *best_giver(const struct supply *supply, int64_t needed)
{
    struct giver *best = NULL;

    for (size_t i = 0; i < supply->giver_count; i++)
        if (supply->givers[i].left > 0 && (!best || gives_better(&supply->givers[i], best, needed)))
            best = &supply->givers[i];
    return best;
}

static void supply_move(struct report *report, const struct move *move, struct supply *supply)
{
    const struct switch_report *on = move->switch_report;
    const int64_t spare = MIN(supply->spare, move->change);
    int64_t needed = move->change - spare;
    struct giver *giver;

    supply->spare -= spare;
    if (spare > 0)
        add_step(report, (struct step){STEP_SPARE, on, NULL, move->class_report, .ports = spare});
    while (needed > 0 && on->words.ports_add_up && (giver = best_giver(supply, needed))) {
        const int64_t ports = MIN(giver->left, needed);
        add_step(report, (struct step){STEP_MOVE, on, giver->class_report, move->class_report,
                                       .ports = ports});
        giver->left -= ports;
        needed -= ports;
    }
    if (needed > 0)
        add_step(report, (struct step){STEP_ADD, on, NULL, move->class_report, .ports = needed});
}

static void list_steps(struct report *report, const struct switch_report *on)
{
    const struct move *const end = report->moves + report->move_count;
    struct supply supply = {0};

    if (on->budget != NO_PORTS && on->current_total >= 0)
        supply.spare = MAX(on->budget - on->current_total, 0);
    for (const struct move *move = report->moves; move < end; move++) {
        const struct class_report *c = move->class_report;
        if (move->switch_report == on && move->direction == FEWER)
            *MEM_APPEND(supply.givers, supply.giver_count) =
                (struct giver){c, -move->change, warnings_first_grave(&c->warnings) != NULL};
    }
    for (const struct move *move = report->moves; move < end; move++) {
        const struct class_report *c = move->class_report;
        if (move->switch_report != on || move->direction == FEWER)
            continue;
        if (move->direction == MORE)
            supply_move(report, move, &supply);
        else if (class_goes_by_the_hour(on, c))
            add_step(report, (struct step){STEP_PLAN, on, NULL, c, .ports = 0});
        else
            add_step(report, (struct step){STEP_PROVIDE, on, NULL, c, .ports = move->change});
    }
    for (size_t i = 0; i < supply.giver_count; i++)
        if (supply.givers[i].left > 0)
            add_step(report, (struct step){STEP_FREE, on, supply.givers[i].class_report, NULL,
                                           .ports = supply.givers[i].left});
    free(supply.givers);
}

static double at_stake(double cost)
{
    return isnan(cost) ? 0 : fabs(cost);
}

static int by_kind_and_size(const void *left, const void *right)
{
    const struct step *a = left, *b = right;

    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    if (at_stake(a->cost) != at_stake(b->cost))
        return at_stake(a->cost) > at_stake(b->cost) ? -1 : 1;
    if (a->ports != b->ports)
        return a->ports > b->ports ? -1 : 1;
    if (a->switch_report != b->switch_report)
        return a->switch_report < b->switch_report ? -1 : 1;
    if (a->to != b->to)
        return a->to < b->to ? -1 : 1;
    return (a->from > b->from) - (a->from < b->from);
}

/* Doubt matters most where most money moves, and next where a known count changes. */
static bool matters_more(const struct move *a, const struct move *b)
{
    const double own = at_stake(a->class_report->cost_change),
                 other = at_stake(b->class_report->cost_change);

    return own != other ? own > other : a->direction != FRESH && b->direction == FRESH;
}

static struct caveat caveat_of_class(const struct switch_report *on, const struct class_report *c)
{
    const struct warning *grave = warnings_first_grave(&c->warnings);

    for (size_t i = 0; grave->gathered && i < on->gathered.count; i++)
        if (on->gathered.list[i].code == grave->gathers_as)
            return (struct caveat){on, NULL, &on->gathered, .place = i};
    return (struct caveat){on, c, &c->warnings, .place = (size_t)(grave - c->warnings.list)};
}

/* A doubt about a class that stays as it is counts only if no class moves. */
static struct caveat caveat_without_moves(const struct report *report)
{
    const struct switch_report *const end = report->switches + report->switch_count;

    for (const struct switch_report *s = report->switches; s < end && report->move_count == 0; s++)
        for (const struct class_report *c = s->classes; c < s->classes + s->class_count; c++)
            if (warnings_first_grave(&c->warnings))
                return caveat_of_class(s, c);
    for (const struct switch_report *s = report->switches; s < end; s++)
        if (s->warnings.count > 0)
            return (struct caveat){s, NULL, &s->warnings, .place = 0};
    return (struct caveat){0};
}

static struct caveat choose_caveat(const struct report *report)
{
    const struct move *chief = NULL;
    int64_t doubtful = 0;

    for (const struct move *move = report->moves; move < report->moves + report->move_count;
         move++) {
        if (!warnings_first_grave(&move->class_report->warnings))
            continue;
        doubtful++;
        if (!chief || matters_more(move, chief))
            chief = move;
    }
    if (!chief)
        return caveat_without_moves(report);

    struct caveat caveat = caveat_of_class(chief->switch_report, chief->class_report);
    caveat.others = caveat.class_report ? doubtful - 1 : 0;
    return caveat;
}

void decision_make(struct report *report)
{
    for (size_t s = 0; s < report->switch_count; s++)
        list_steps(report, &report->switches[s]);
    report->caveat = choose_caveat(report);
    if (!report->steps)
        return;
    qsort(report->steps, report->step_count, sizeof *report->steps, by_kind_and_size);
    for (size_t i = report->step_count; i-- > 0;) {
        const struct step *step = &report->steps[i];
        struct step_group *group = &report->groups[step->kind];
        *group = (struct step_group){step, group->count + 1, group->ports + step->ports,
                                     group->cost + (isnan(step->cost) ? 0 : step->cost)};
    }
}
