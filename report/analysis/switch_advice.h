/*
 * The advice for one switch as of a date. This is the only way to it: the report asks for today,
 * its record for the weeks before, and the backtest for each of its windows.
 *
 * Several dates are worked out together, one class after another, so that they can share the
 * summaries of that class's history. Classes that share a budget or their terminals are one group,
 * and otherwise each is a group of its own. Only the group in hand is kept in memory.
 */
#ifndef PACXD_REPORT_ANALYSIS_SWITCH_ADVICE_H
#define PACXD_REPORT_ANALYSIS_SWITCH_ADVICE_H

#include "models/advice/budget.h"
#include "report/analysis/class_history.h"
#include "report/analysis/holder_names.h"

struct class_advice {
    const struct class_source *source; /* as of the date */
    struct advice advice;
    struct terminals terminals; /* kept only where they are shared out among the classes */
    struct curve sequel; /* for a caller that scores the advice: the requests that followed it */
};

struct dated_advice {
    struct view view;
    struct class_sources sources;

    bool in_use; /* some class has a session in the window */

    /* One for each source of the first date. It is NULL outside the group in hand, and for a class
     * that has no session and is not configured. */
    struct class_advice **classes;
};

struct switch_advice;

/* A class that has just been sized as of a date, before any budget is shared out. */
struct sized_class {
    struct switch_advice *all;
    size_t date, place;
    struct class_history *history;
    struct class_past *past;
    struct class_advice *made; /* NULL if the class is not listed */
};

struct advice_request {
    struct history_request history;
    const struct class_record *records; /* of the switch */
    size_t record_count;
    const struct pool_spec *pools;
    size_t pool_count;
    uint32_t budget;    /* in place of the configured one, or NO_PORTS */
    int64_t read_to_ms; /* if `visit` reads beyond the last of the dates */
    size_t most_charts; /* classes that get chart data */

    /* All are given `context`. A class that is not `wanted` is sized only for its group's sake. */
    bool (*wanted)(void *context, const struct sized_class *coming);
    void (*visit)(void *context, const struct sized_class *sized);
    void (*finish)(void *context, const struct switch_advice *all); /* the group in hand */
    void *context;
};

struct switch_advice {
    struct budget budget;
    struct dated_advice *dates;
    size_t date_count, class_count;
    size_t first, end; /* the places of the group in hand */
};

/* There is one date for each scope. The first should be the latest. */
struct switch_advice switch_advice_of(const struct advice_request *request,
                                      const struct scope *scopes, size_t count);
void switch_advice_free(struct switch_advice *all);

/*
 * The count that meets a class's target, whatever its max and the budget allow. It has NO_PORTS if
 * the class gets no advice.
 */
struct allotment switch_advice_meeting_target(const struct sized_class *sized,
                                              struct advice *advice);

struct resized {
    uint32_t need; /* on the chosen basis; NO_PORTS if the class is not sized */
    struct allotment meeting_target;
    struct rule_effects effects; /* their `users` are the caller's */
};

/* Sizes the class in hand again, as if it were another source of the same sessions. */
struct resized switch_advice_resize(const struct sized_class *sized,
                                    const struct class_source *source);

/*
 * For a licence whose seats are assigned by name, those who asked within the window or the horizon,
 * and those who asked only before. For any other class, `active` is NO_PORTS.
 */
struct named_holders switch_advice_names(const struct history_request *request,
                                         const struct class_source *source,
                                         const struct view *view);

/* The group's listed classes as of a date, for budget.h. The array is the caller's. */
struct advice **switch_advice_listed(const struct switch_advice *all, size_t date, size_t *count);

/* Decides what each class of the group is given on a basis. It may be called again for another. */
struct budget_totals switch_advice_settle(const struct switch_advice *all, size_t date,
                                          enum basis basis);

#endif
