/*
 * A warning as data: a code, a severity and the figures behind it. The analysis writes no
 * sentences. The table in report/render/warning_text.c has the name and the sentence of each code.
 */
#ifndef PACXD_REPORT_ANALYSIS_WARNING_H
#define PACXD_REPORT_ANALYSIS_WARNING_H

#include "report/analysis/vocabulary.h"

enum warning_code {
    /* Of a class. */
    WARNING_RESERVED,
    WARNING_REFUSED_IDLE,
    WARNING_NEVER_FREE,
    WARNING_SILENT,
    WARNING_SURGE,
    WARNING_FAR_ABOVE_PEAK,
    WARNING_REPLAY_DIFFERS,
    WARNING_UNDER_MAX,
    WARNING_UNDER_BUDGET,
    WARNING_BASIS_MISFITS,
    WARNING_SLOWDOWN,
    WARNING_PORTS_VARY,
    WARNING_OVERLOAD,
    WARNING_POOR_RECORD,
    WARNING_LICENCE_DOUBT,
    WARNING_SHARED_SEATS,
    WARNING_SHARING_APPROXIMATED,
    WARNING_NAMES_STOPPED,
    WARNING_SOME_NAMED,
    WARNING_SOME_LOCKED,
    WARNING_OLDER_VERSIONS,
    WARNING_LICENCE_NOT_IN_FORCE,
    WARNING_LICENCE_NOT_LISTED,
    WARNING_LICENCE_PART_EXPIRES,
    WARNING_MEMBER_MISSING,
    WARNING_OVERUSE,
    WARNING_CUT_SESSIONS,
    WARNING_ORPHANS,
    WARNING_DOUBLED_CALLS,
    WARNING_NO_REQUEST,
    WARNING_NONE_COMPLETED,
    WARNING_FEW_SESSIONS,
    WARNING_UNDER_A_DAY,
    WARNING_BURSTY,
    WARNING_LONG_HOLDS,
    WARNING_SEVERAL_PORTS,
    WARNING_NO_TERMINALS,
    WARNING_PORT_LIMIT,
    WARNING_AT_CEILING,
    WARNING_IDLE_RESERVATIONS,
    WARNING_WITHOUT, /* these four are of a plan, and of a remedy, too */
    WARNING_MAX_HOLD,
    WARNING_MAX_PER_USER,
    WARNING_OVER_USER_LIMIT,
    WARNING_ONE_USER,

    /* Of several classes of a switch, said once for them all. */
    WARNING_SEVERAL_THIN,
    WARNING_SEVERAL_UNDER_A_DAY,
    WARNING_SEVERAL_VARY,

    /* Of a switch. */
    WARNING_LICENCE_MISSING,
    WARNING_LICENCE_UNREAD,
    WARNING_GREEDY,
    WARNING_OVER_BUDGET,
    WARNING_OVER_COST,
    WARNING_SINGLE_LINES,
    WARNING_GAPS,
    WARNING_ODD_SILENCE,
    WARNING_UNDER_A_WEEK,
    WARNING_UNDER_HORIZON,
    WARNING_CLASSLESS_ORPHANS,
    WARNING_STRAYS,
    WARNING_OUTAGE,
    WARNING_FROM_COUNTS, /* this and the next are of a plan too */
    WARNING_FROM_TOTALS,

    /* Of the whole report. */
    WARNING_SAME_LOG,
    WARNING_EMPTY_SWITCH,
    WARNING_UNSEEN_SWITCH,
    WARNING_NETWORK_LIMIT,
    WARNING_RULE_UNUSABLE,
    WARNING_RULES_IDLE,

    /* Of a plan. */
    WARNING_PLAN_ERRATIC,
    WARNING_PLAN_UNTRIED,
    WARNING_PLAN_SHORT_HISTORY,
    WARNING_PLAN_UNSEEN,
    WARNING_PLAN_FEW_SESSIONS,
    WARNING_PLAN_SILENT_DAYS,
    WARNING_PLAN_BUSY_DAYS,
    WARNING_PLAN_UNKNOWN_DEMAND,
    WARNING_PLAN_STALE,
    WARNING_PLAN_BOUNDED,
    WARNING_PLAN_TOO_BUSY,
    WARNING_PLAN_HORIZON,
    WARNING_PLAN_DAY_UNUSED,
    WARNING_PLAN_RISE,
    WARNING_PLAN_AT_MAX,
    WARNING_PLAN_MISSES,

    WARNING_CODES,
};

enum severity {
    SEVERITY_NOTE,    /* it belongs with the evidence */
    SEVERITY_WARNING, /* it could change a decision */
    SEVERITY_GRAVE,   /* the number may be far out, so this goes wherever the number goes */
};

/* A number, or else a text: a name, a date, or a word that picks one of a sentence's wordings. */
struct figure {
    const char *name;
    double number;
    const char *text;
};

#define AMOUNT(key, value) ((struct figure){key, (double)(value), NULL})
#define LABEL(key, value) ((struct figure){key, 0, value})

struct warning {
    enum warning_code code;
    enum severity severity;
    struct figure *figures;
    size_t figure_count;

    /* If it is gathered, its switch says it for several classes at once, under the other code. */
    enum warning_code gathers_as;
    bool gathered;
};

/* Start it zeroed, but for the words and the currency that its sentences are to use. */
struct warnings {
    struct warning *list;
    size_t count;
    struct vocabulary words;
    const char *currency;
};

/* Copies the figures, which end with one that has no name. */
void warnings_add(struct warnings *warnings, enum warning_code code, enum severity severity,
                  const struct figure *figures);

#define WARN(warnings, code, severity, ...)                                                        \
    warnings_add(warnings, code, severity, (const struct figure[]){__VA_ARGS__, {0}})
#define NO_FIGURES LABEL(NULL, NULL)

/* NULL if none is grave. */
const struct warning *warnings_first_grave(const struct warnings *warnings);

/* How many of them are not gathered, and so are said beside their class. */
size_t warnings_own_count(const struct warnings *warnings);

void warnings_free(struct warnings *warnings);

#endif
