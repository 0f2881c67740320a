/* The figures and sentences that a plan's text, page and messages share. A sentence may be empty.
 */
#ifndef PACXD_REPORT_RENDER_PLAN_WORDS_H
#define PACXD_REPORT_RENDER_PLAN_WORDS_H

#include "report/analysis/plan_totals.h"
#include "report/render/words.h"

struct brief plan_words_day(int64_t local_ms); /* "Mon 1 Feb" */
struct brief plan_words_amount(double amount); /* "0.3", "12", "1,520" */
struct brief plan_words_total(double rounded); /* "91.5", "1,520"; as plan_totals rounded it */
struct brief plan_words_hours(double rounded); /* "91.5", "1,520.0" */
struct brief plan_words_share(double share);   /* "85%", "99.3%", ">99.9%"; "-" */

struct phrase plan_words_span(const struct site_plan *site);
struct phrase plan_words_class(const struct site_plan *site, const struct class_plan *each);
struct phrase plan_words_need(const struct site_plan *site, const struct class_plan *each);
struct phrase plan_words_roster(const struct site_plan *site, const struct class_plan *each);
struct phrase plan_words_calendar(const struct class_plan *each);
struct phrase plan_words_grounds(const struct site_plan *site, const struct class_plan *each);

/* Why intervals with different forecasts can have the same ports. */
struct phrase plan_words_pooling(const struct class_plan *each);

#define PLAN_WORDS_REPEATS "* The clocks go back, and this time comes a second time."

#endif
