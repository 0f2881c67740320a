/* The phrases that the text, the page and the alerts share. */
#ifndef PACXD_REPORT_RENDER_WORDS_H
#define PACXD_REPORT_RENDER_WORDS_H

#include "report/analysis/report.h"

struct phrase {
    char text[800];
};

/* A class whose advice differs from today's ports, or has none to compare with. */
struct move {
    const struct switch_report *switch_report;
    const struct class_report *class_report;
    int64_t change; /* all of the advice, if today's ports are not known */
};

/* Largest first, and more ports before fewer. The array is the caller's. */
struct move *words_moves(const struct report *report, size_t *count);

/* "class 2 (NOS): 16 to 20 ports, no-wait 91% to 99%"; the switch is named if there are several. */
struct phrase words_move(const struct report *report, const struct move *move);
struct phrase words_class(const struct class_report *class_report);

/* "Add 6 ports to 2 classes, and free 3 from 1." */
struct phrase words_headline(const struct report *report);

/* "2026-03-02 09:15 to 2026-03-10 00:00 UTC. Sized by forecast for 99% at once." */
struct phrase words_scope(const struct report *report);

struct phrase words_totals(const struct switch_report *switch_report);

/* Why the forecast is what it is, and how the models did on today's ports. May be empty. */
struct phrase words_headroom(const struct class_report *class_report);
struct phrase words_evidence(const struct class_report *class_report);

struct brief words_goal(double target, int64_t within_ms);          /* "99% at once" */
struct brief words_ports(uint32_t ports);                           /* "-" for NO_PORTS */
struct brief words_change(const struct class_report *class_report); /* "+4", "0", "-" */
struct brief words_wait(double wait_s);                             /* "endless" for INFINITY */
struct brief words_figure(double value); /* three digits or more, no exponent */

/* "16 → 22", or the second alone if the first is not known or is the same. */
struct brief words_from_to(bool known, struct brief before, struct brief after);

/* Half an interval as a share of its middle, like "±7%"; empty if there is none. */
struct brief words_margin(double middle, struct interval range);

#endif
