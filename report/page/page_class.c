/* The view of one class: its advice, its charts and the evidence. */
#include <math.h>

#include "report/page/chart.h"
#include "report/page/html.h"
#include "report/page/parts.h"

static void write_neighbour(const struct switch_report *switch_report,
                            const struct class_report *class_report, const char *relation,
                            const char *text, FILE *out)
{
    html(out, "<a rel='%s' href='#", relation);
    page_class_id("class", switch_report, class_report, out);
    html(out, "'>%s</a>", text);
}

static void write_heading(const struct report *report, const struct switch_report *switch_report,
                          const struct class_report *class_report, FILE *out)
{
    html(out, "<nav><a class='back' href='#");
    page_class_id("row", switch_report, class_report, out);
    html(out, "'>← Overview</a>");
    if (class_report > switch_report->classes)
        write_neighbour(switch_report, class_report - 1, "prev", "Previous", out);
    if (class_report + 1 < switch_report->classes + switch_report->class_count)
        write_neighbour(switch_report, class_report + 1, "next", "Next", out);
    html(out, "</nav><h2>Class %s</h2><p class='scope'>Switch %s", words_class(class_report).text,
         switch_report->label);
    if (class_report->config->transit)
        html(out, ", leading to switch %s", class_report->config->transit);
    html(out, ". %s to %s. Sized by %s for %s.</p>\n",
         zone_minute(report->config->zone, switch_report->observed.window.from_ms).text,
         zone_minute(report->config->zone, report->shown.to_ms).text,
         basis_names[report->config->model.basis],
         words_goal(class_report->rules.target, class_report->rules.within_ms).text);
}

static void write_advice(const struct class_report *class_report, FILE *out)
{
    const bool known = class_report->current.ports != NO_PORTS,
               in_time = class_report->rules.within_ms > 0;
    const struct outlook *now = &class_report->current.outlook,
                         *then = &class_report->advised.outlook;
    const char *when = known ? "now and as advised" : "as advised";

    html(out, "<dl class='tiles'>\n");
    html_figure(out, "Ports",
                words_from_to(known, words_ports(class_report->current.ports),
                              words_ports(class_report->advised.ports))
                    .text,
                when);
    html_figure(out, in_time ? "Expected in time" : "Expected no-wait",
                words_from_to(known, text_percent(in_time ? now->chance : now->p_no_wait),
                              text_percent(in_time ? then->chance : then->p_no_wait))
                    .text,
                when);
    html_figure(
        out, "Expected mean wait",
        words_from_to(known, words_wait(now->mean_wait_s), words_wait(then->mean_wait_s)).text,
        when);
    html_figure(out, "Observed no-wait", text_percent(class_report->observed.at_once).text,
                "as recorded");
    html(out, "</dl>\n");
}

static void write_charts(const struct report *report, const struct switch_report *switch_report,
                         const struct class_report *class_report, FILE *out)
{
    const struct zone *zone = report->config->zone;

    html(out, "<div class='charts'>\n");
    chart_use(class_report, &switch_report->observed, zone, out);
    chart_week(class_report, &switch_report->observed, zone, out);
    chart_chance(class_report, report->config->model.basis, out);
    chart_holds(class_report, out);
    chart_waits(class_report, out);
    chart_past_advice(class_report, zone, out);
    html(out, "</div>\n");
}

static struct brief margin_of(double middle, struct interval range)
{
    const struct brief margin = words_margin(middle, range);
    struct brief brief = {""};

    if (*margin.text)
        snprintf(brief.text, sizeof brief.text, "%.20s (95%% interval)", margin.text);
    return brief;
}

static void write_traffic(const struct class_report *class_report, const struct zone *zone,
                          FILE *out)
{
    static const char *const outcomes[OUTCOMES] = {
        [OUTCOME_WAITING] = "Still waiting", [OUTCOME_OPEN] = "Still connected",
        [OUTCOME_COMPLETED] = "Completed",   [OUTCOME_ABANDONED] = "Left the queue",
        [OUTCOME_REFUSED] = "Refused",       [OUTCOME_CUT] = "End not reported"};
    const struct traffic *traffic = &class_report->traffic;

    html(out, "<dl class='facts'>\n");
    html_figure(out, "Requests", text_count(traffic->requests).text, "");
    html_figure(out, "Requests an hour", words_figure(traffic->rate * 3600).text,
                margin_of(traffic->rate, traffic->rate_range).text);
    html_figure(out, "Busiest 30 min", text_count(traffic->busiest_requests).text,
                traffic->busiest_ms == NO_TIME ? "" : zone_minute(zone, traffic->busiest_ms).text);
    html_figure(out, "Mean hold", text_duration(traffic->mean_hold_s).text,
                margin_of(traffic->mean_hold_s, traffic->hold_range).text);
    html_figure(out, "Observed mean wait", text_duration(traffic->mean_wait_s).text, "");
    html_figure(out, "Peak in use", text_count(class_report->peak_in_use).text, "");
    html_figure(out, "Terminals", text_count(class_report->terminals).text, "");
    for (enum outcome outcome = 0; outcome < OUTCOMES; outcome++)
        if (traffic->outcomes[outcome] > 0)
            html_figure(out, outcomes[outcome], text_count(traffic->outcomes[outcome]).text, "");
    html(out, "</dl>\n");
}

static void write_bases(const struct class_report *class_report, enum basis chosen, FILE *out)
{
    static const char *const headings[] = {"<Basis", "Needs", "Gets", "No-wait", "Mean wait", NULL};
    static const char *const meanings[BASES] = {
        [BASIS_AVERAGE] = "steady traffic at the average rate",
        [BASIS_BUSIEST] = "steady traffic at the rate of the busiest 30 minutes",
        [BASIS_REPLAY] = "the recorded requests, served again",
        [BASIS_FORECAST] = "replay, with headroom for the days to come"};
    struct html_table table = html_table_start(out, "bases", headings);

    for (enum basis basis = 0; basis < BASES; basis++) {
        html_cell_start(&table);
        html(out, basis == chosen ? "<b>%s</b> <small>%s</small>" : "%s <small>%s</small>",
             basis_names[basis], meanings[basis]);
        html_cell_end(&table);
        html_cell(&table, words_ports(class_report->need[basis]).text);
        html_cell(&table, words_ports(class_report->by[basis].ports).text);
        html_cell(&table, text_percent(class_report->by[basis].outlook.p_no_wait).text);
        html_cell(&table, words_wait(class_report->by[basis].outlook.mean_wait_s).text);
    }
    html_table_end(&table);
    html(out, "<p class='note'>A class gets what it needs, unless its bounds or the switch's "
              "budget say otherwise.</p>\n");
}

static void write_what_if(const struct class_report *class_report, FILE *out)
{
    html(
        out,
        "<p class='what-if'><b>With %u port%s</b>, no-wait would be %s, the mean wait %s, and 95%% "
        "of waits within %s.</p>\n",
        class_report->what_if.ports, text_plural(class_report->what_if.ports),
        text_percent(class_report->what_if.outlook.p_no_wait).text,
        words_wait(class_report->what_if.outlook.mean_wait_s).text,
        words_wait(class_report->what_if.p95_wait_s).text);
}

static void write_evidence(const struct story *story, FILE *out)
{
    const struct report *report = story->report;
    const struct class_report *class_report = story->class_report;
    html(out, "<div class='card evidence'><h3>Evidence</h3>\n");
    if (class_report->sized)
        html(out, "<p>%s %s</p>\n", story_forecast(story).text, story_evidence(story).text);
    if (class_report->what_if.ports != NO_PORTS)
        write_what_if(class_report, out);
    write_traffic(class_report, report->config->zone, out);
    if (class_report->sized)
        write_bases(class_report, report->config->model.basis, out);
    html(out, "</div>\n");
}

void page_class(const struct report *report, const struct switch_report *switch_report,
                const struct class_report *class_report, FILE *out)
{
    html(out, "<section class='class' id='");
    page_class_id("class", switch_report, class_report, out);
    html(out, "'>");
    write_heading(report, switch_report, class_report, out);
    write_advice(class_report, out);
    page_warnings(&class_report->warnings, out);
    if (class_report->profile)
        write_charts(report, switch_report, class_report, out);
    else if (class_report->traffic.requests > 0)
        html(out,
             "<p class='note'>The page charts its first %u classes, and this is a later one.</p>",
             (uint32_t)REPORT_MOST_PROFILES);
    write_evidence(&(struct story){report, switch_report, class_report}, out);
    html(out, "</section>\n");
}
