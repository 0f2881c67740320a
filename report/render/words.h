/* The phrases that the text, the page and the alerts share. */
#ifndef PACXD_REPORT_RENDER_WORDS_H
#define PACXD_REPORT_RENDER_WORDS_H

#include "report/analysis/report.h"

struct phrase {
    char text[2400];
};

/* Adds to it, as far as there is room. */
void words_say(struct phrase *phrase, const char *format, ...) PRINTF_LIKE(2, 3);

/* Adds a sentence after a blank, unless it is empty. */
void words_join(struct phrase *phrase, const char *sentence);

/* Its label, and its configured name if it has one: "2 (NOS)". */
struct phrase words_class(const struct class_report *class_report);

/* A class within a sentence: "solver", or "class 2", since a bare number reads as a count. */
struct phrase words_label(const struct switch_report *switch_report,
                          const struct class_report *class_report);

/* "server acme"; only "proxy" for a proxy of that name. */
struct phrase words_switch(const struct switch_report *switch_report);

/* The same phrase with a capital. */
struct phrase words_opening(struct phrase phrase);

/* "on 2017-03-25 at 19:31"; empty if the class was never in use. */
struct brief words_peak_time(const struct report *report, const struct class_report *class_report);

/* "2026-03-02 09:15 to 2026-03-10 00:00 UTC. Sized by forecast for 99% at once." */
struct phrase words_scope(const struct report *report);

/* It may be empty. Ports are added up only where one class's could serve another. */
struct phrase words_totals(const struct report *report, const struct switch_report *switch_report);

/* What the log has before the window; and that, after whether it is too short for a record. */
struct phrase words_more_history(const struct report *report,
                                 const struct switch_report *switch_report);
struct phrase words_history(const struct report *report, const struct switch_report *switch_report);

enum {
    WORDS_FURTHER_PORTS = 24
};

/* The counts in use whose hours are worth showing: each up to the peak, or evenly spaced ones. */
size_t words_further_ports(const struct class_report *class_report,
                           uint32_t counts[WORDS_FURTHER_PORTS]);

struct brief words_capital(const char *word);
struct brief words_rate(double per_s);                              /* "3.5 a day" */
struct brief words_promptly(int64_t within_ms);                     /* "at once", "within 20 s" */
struct brief words_goal(double target, int64_t within_ms);          /* "99% at once" */
struct brief words_ports(uint32_t ports);                           /* "-" for NO_PORTS */
struct brief words_change(const struct class_report *class_report); /* "+4", "0", "-" */
struct brief words_wait(double wait_s);                             /* "endless" for INFINITY */
struct brief words_figure(double value); /* three digits or more, no exponent */

struct brief words_cost_change(double change, const char *currency); /* "+EUR 7,200", "-600", "-" */

/* "16 → 22", or the second alone if the first is not known or is the same. */
struct brief words_from_to(bool known, struct brief before, struct brief after);

/* Half an interval as a share of its middle, like "±7%"; "(rough)" if it is vast, and empty if it
 * is slight. */
struct brief words_margin(double middle, struct interval range);

#endif
