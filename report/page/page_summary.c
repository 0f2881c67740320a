/* The site in a few figures: what happened, and what the moves come to. */
#include <math.h>

#include "report/page/parts.h"

static void write_lost(const struct site_totals *totals, const char *name, double count, FILE *out)
{
    if (llround(count) > 0)
        html_figure(out, name, page_share(count / totals->all.requests).text,
                    vocabulary_count(llround(count), totals->words.request).text);
}

static void write_happened(const struct site_totals *totals, FILE *out)
{
    struct phrase of_requests = {""};

    words_say(&of_requests, "of %s",
              vocabulary_count(llround(totals->all.requests), totals->words.request).text);
    html_figure(out, totals->allows_wait ? "Served in time" : "Served at once",
                text_percent(totals->all.in_time / totals->all.requests).text, of_requests.text);
    write_lost(totals, "Refused", totals->all.refused, out);
    write_lost(totals, "Gave up", totals->all.abandoned, out);
}

static const char *when(bool known)
{
    return known ? "now and as advised" : "as advised";
}

static void write_cost(const struct site_totals *totals, const char *currency, FILE *out)
{
    const struct known_costs *costs = &totals->known_costs;
    const bool known = costs->classes > 0;
    struct phrase note = {""};

    words_say(&note, "%s", when(known));
    if (known && costs->uncounted > 0)
        words_say(&note, "; %s with the %s whose count today is not known",
                  vocabulary_money(totals->cost_advised, currency).text,
                  vocabulary_count(costs->uncounted, totals->words.class_word).text);
    html(out, "<dl class='tiles'>");
    html_figure(
        out, "Cost a year",
        words_from_to(known, vocabulary_money(costs->now, currency),
                      vocabulary_money(known ? costs->advised : totals->cost_advised, currency))
            .text,
        note.text);
    html(out, "</dl>");
}

void page_summary(const struct report *report, FILE *out)
{
    const struct site_totals totals = report->totals;
    const struct class_report *first = &report->switches[0].classes[0];
    const bool one_stays = totals.classes == 1 && report->step_count == 0; /* a step would say it */

    if (totals.sized == 0)
        return;
    html(out, "<div class='summary'><dl class='tiles'>\n");
    if (totals.all.requests > 0)
        write_happened(&totals, out);
    if (totals.classes == 1 && first->observed.time_full > 0)
        html_figure(out, "Full", page_share(first->observed.time_full).text, "of the time");
    if (totals.classes == 1)
        html_figure(out, "Peak", text_count(first->peak_in_use).text,
                    words_peak_time(report, first).text);
    if (one_stays ||
        (totals.classes > 1 && totals.words.ports_add_up && report->groups[STEP_PLAN].count == 0))
        html_figure(out, page_plural_title(report->switches[0].words.port).text,
                    words_from_to(totals.ports_known, text_count(totals.ports_now),
                                  text_count(totals.ports_advised))
                        .text,
                    when(totals.ports_known));
    if (one_stays && first->maxconn > 0)
        html_figure(out, "maxconn", text_count(first->maxconn).text, "for each server");
    html(out, "</dl>");
    if (totals.priced)
        write_cost(&totals, report->config->currency, out);
    html(out, "</div>\n");
}
