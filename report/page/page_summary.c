/* The site in a few figures: what happened, and what the moves come to. */
#include <math.h>
#include <string.h>

#include "report/page/parts.h"

struct summary {
    double requests, in_time, refused, abandoned; /* counts of demand */
    int64_t classes, short_of_target, sized;
    bool allows_wait;
    int64_t ports_now, ports_advised;
    bool ports_add_up, ports_known;
    double cost_now, cost_advised; /* the first is NaN unless all that is priced has a count */
    bool priced;
    const char *request, *class_word;
};

static void add_class(struct summary *all, const struct class_report *class_report)
{
    const struct outcome_shares *observed = &class_report->observed;
    const double requests = (double)observed->requests;

    all->classes++;
    all->sized += class_report->sized;
    all->allows_wait |= class_report->rules.within_ms > 0;
    all->ports_now += class_report->current.ports == NO_PORTS ? 0 : class_report->current.ports;
    all->ports_known &=
        class_report->current.ports != NO_PORTS || class_report->advised.ports == NO_PORTS;
    if (observed->requests == 0)
        return;
    all->short_of_target += !class_met_target(class_report);
    all->requests += requests;
    all->in_time += isnan(observed->in_time) ? 0 : requests * observed->in_time;
    all->refused += requests * observed->refused;
    all->abandoned += requests * observed->abandoned;
}

static struct summary summarise(const struct report *report)
{
    const struct vocabulary words = words_of_site(report);
    struct summary all = {.ports_add_up = words.ports_add_up,
                          .ports_known = true,
                          .request = words.request,
                          .class_word = words.class_word};

    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++) {
        all.ports_advised += s->advised_total;
        if (!isnan(s->cost_advised)) {
            all.priced = true;
            all.cost_now += s->cost_now;
            all.cost_advised += s->cost_advised;
        }
        for (size_t c = 0; c < s->class_count; c++)
            add_class(&all, &s->classes[c]);
    }
    return all;
}

static void write_lost(const struct summary *all, const char *name, double count, FILE *out)
{
    if (llround(count) > 0)
        html_figure(out, name, page_share(count / all->requests).text,
                    vocabulary_count(llround(count), all->request).text);
}

static void write_happened(const struct summary *all, FILE *out)
{
    struct phrase of_requests = {""}, of_classes = {""}, title = {""};

    words_say(&of_requests, "of %s", vocabulary_count(llround(all->requests), all->request).text);
    html_figure(out, all->allows_wait ? "Served in time" : "Served at once",
                text_percent(all->in_time / all->requests).text, of_requests.text);
    write_lost(all, "Refused", all->refused, out);
    write_lost(all, "Gave up", all->abandoned, out);
    if (all->classes == 1)
        return;
    words_say(&title, "%s under target", page_plural_title(all->class_word).text);
    words_say(&of_classes, "of %s", text_count(all->classes).text);
    html_figure(out, title.text, text_count(all->short_of_target).text, of_classes.text);
}

static const char *when(bool known)
{
    return known ? "now and as advised" : "as advised";
}

static void write_cost(const struct summary *all, const char *currency, FILE *out)
{
    const bool known = !isnan(all->cost_now);

    html_figure(out, "Cost a year",
                words_from_to(known, vocabulary_money(all->cost_now, currency),
                              vocabulary_money(all->cost_advised, currency))
                    .text,
                when(known));
}

void page_summary(const struct report *report, FILE *out)
{
    const struct summary all = summarise(report);
    const struct class_report *first = &report->switches[0].classes[0];
    const uint32_t maxconn = story_maxconn(&(struct story){report, &report->switches[0], first});

    if (all.sized == 0)
        return;
    html(out, "<dl class='tiles'>\n");
    if (all.requests > 0)
        write_happened(&all, out);
    if (all.classes == 1 && first->observed.time_full > 0)
        html_figure(out, "Full", page_share(first->observed.time_full).text, "of the time");
    if (all.ports_add_up || all.classes == 1)
        html_figure(
            out, page_plural_title(report->switches[0].words.port).text,
            words_from_to(all.ports_known, text_count(all.ports_now), text_count(all.ports_advised))
                .text,
            when(all.ports_known));
    if (all.classes == 1 && maxconn > 0)
        html_figure(out, "maxconn", text_count(maxconn).text, "for each server");
    if (all.priced)
        write_cost(&all, report->config->currency, out);
    html(out, "</dl>\n");
}
