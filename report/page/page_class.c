/* The view of one class: what happened, the move and how sure it is; then the charts. */
#include "report/page/chart.h"
#include "report/page/parts.h"
#include "report/render/step_words.h"

static void write_neighbour(const struct switch_report *switch_report,
                            const struct class_report *class_report, const char *relation,
                            const char *text, FILE *out)
{
    html(out, "<a rel='%s' href='#", relation);
    page_class_id("class", switch_report, class_report, out);
    html(out, "'>%s</a>", text);
}

static void write_heading(const struct story *story, FILE *out)
{
    const struct config *config = story->report->config;
    const struct switch_report *switch_report = story->switch_report;
    const struct class_report *class_report = story->class_report;
    const struct vocabulary *words = &switch_report->words;

    html(out, "<nav><a class='back' href='#");
    page_class_id("row", switch_report, class_report, out);
    html(out, "'>← Overview</a>");
    if (class_report > switch_report->classes)
        write_neighbour(switch_report, class_report - 1, "prev", "Previous", out);
    if (class_report + 1 < switch_report->classes + switch_report->class_count)
        write_neighbour(switch_report, class_report + 1, "next", "Next", out);
    html(out, "</nav><h2>%s %s</h2><p class='scope'>%s", words_capital(words->class_word).text,
         words_class(class_report).text, words_opening(words_switch(switch_report)).text);
    if (class_report->config->transit)
        html(out, ", leading to %s %s", words->switch_word, class_report->config->transit);
    html(out, ". %s to %s. Sized by %s for %s. <span class='again'>%s</span></p>\n",
         zone_minute(config->zone, switch_report->observed.window.from_ms).text,
         zone_minute(config->zone, story->report->shown.to_ms).text,
         basis_names[config->model.basis],
         words_goal(class_report->rules.target, class_report->rules.within_ms).text,
         words_more_history(story->report, switch_report).text);
}

static void write_share(const char *name, double share, FILE *out)
{
    if (share > 0)
        html_figure(out, name, page_share(share).text, "");
}

static void write_happened(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const struct outcome_shares *observed = &class_report->observed;

    html(out, "<div class='card'><h3>What happened</h3><dl>\n");
    write_share("Refused", observed->refused, out);
    write_share("Gave up", observed->abandoned, out);
    if (observed->requests > 0)
        html_figure(out, class_report->rules.within_ms > 0 ? "Served in time" : "Served at once",
                    text_percent(observed->in_time).text, "");
    write_share("Time full", observed->time_full, out);
    html_figure(out, "Peak", text_count(class_report->peak_in_use).text,
                words_peak_time(story->report, class_report).text);
    html(out, "</dl><p class='told'>%s</p></div>\n", story_happened(story).text);
}

static void write_what_if(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;

    html(out, "<p class='what-if'>%s", story_what_if(story).text);
    if (class_report->what_if.p95_wait_s > 0)
        html(out, " The mean wait would be %s, and the 95th percentile %s.",
             words_wait(class_report->what_if.outlook.mean_wait_s).text,
             words_wait(class_report->what_if.p95_wait_s).text);
    html(out, "</p>\n");
}

static void write_move(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const uint32_t today = class_report->current.ports, advised = class_report->advised.ports;
    const char *currency = story->report->config->currency;

    html(out, "<div class='card'><h3>The move</h3><dl>\n");
    html_figure(out, page_plural_title(story->switch_report->words.port).text,
                words_from_to(today != NO_PORTS, words_ports(today), words_ports(advised)).text,
                "");
    if (story->class_report->maxconn > 0)
        html_figure(out, "maxconn for each server", text_count(story->class_report->maxconn).text,
                    "");
    if (class_report->config->price > 0)
        html_figure(out, "Cost a year",
                    words_from_to(today != NO_PORTS,
                                  vocabulary_money(class_report->cost_now, currency),
                                  vocabulary_money(class_report->cost_advised, currency))
                        .text,
                    "");
    if (class_report->expires_ms != NO_TIME)
        html_figure(out, "Expires", page_expiry(story->report, class_report).text, "");
    html(out, "</dl><p class='told'>%s</p><p class='told'>%s</p>\n", story_move(story).text,
         step_words_partners(story->report, class_report).text);
    if (class_report->what_if.ports != NO_PORTS)
        write_what_if(story, out);
    html(out, "</div>\n");
}

/* The switch's warnings are said again only for a view that is shown alone. */
static void write_sureness(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const bool ranges = class_report->sized && class_report->ports_low < class_report->ports_high;
    const bool own = ranges || *story_sureness(story).text || class_report->warnings.count > 0 ||
                     class_report->reason == REASON_UNUSED;

    if (!own && story->switch_report->warnings.count == 0)
        return;
    html(out, "<div class='card sureness%s'><h3>How sure</h3><dl>\n", own ? "" : " again");
    if (ranges) {
        struct phrase range = {""};
        words_say(&range, "%s to %s", text_count(class_report->ports_low).text,
                  text_count(class_report->ports_high).text);
        html_figure(out, "Range of the need", range.text, "");
    }
    html(out, "</dl>");
    page_sureness(story, out);
    page_warnings(&class_report->warnings, out);
    html(out, "<div class='again'>");
    page_warnings(&story->switch_report->warnings, out);
    html(out, "</div></div>\n");
}

static void write_charts(const struct story *story, const struct unobserved *unobserved, FILE *out)
{
    const struct class_report *class_report = story->class_report;

    if (!class_report->chart_data && class_report->traffic.requests > 0)
        html(out, "<p class='scope'>The page charts its first %s, and this is a later one.</p>",
             vocabulary_count(REPORT_MOST_CHARTS, story->switch_report->words.class_word).text);
    html(out, "<div class='charts'>\n");
    if (class_report->nearby_count > 0)
        page_nearby(story, out);
    if (class_report->chart_data)
        chart_chance(story, out);
    html(out, "</div>\n");
    if (!class_goes_by_the_hour(story->switch_report, class_report))
        page_remedies(story, out);
    if (class_report->chart_data)
        chart_use(story, unobserved, NULL, out);
    page_shortages(story, out);
    html(out, "<div class='charts'>\n");
    if (story->report->config->model.basis == BASIS_FORECAST)
        page_record(story, out);
    if (page_is_renewal(story->switch_report))
        page_usage(story, out);
    if (class_report->chart_data)
        chart_week(story, unobserved, out);
    if (class_report->past_count > 0)
        chart_past_advice(story, out);
    html(out, "</div>\n");
}

void page_classes(const struct report *report, const struct switch_report *switch_report, FILE *out)
{
    const struct unobserved unobserved =
        unobserved_of(&switch_report->observed, report->config->zone);

    for (size_t c = 0; c < switch_report->class_count; c++) {
        const struct story story = {report, switch_report, &switch_report->classes[c]};
        html(out, "<section class='class' id='");
        page_class_id("class", switch_report, story.class_report, out);
        html(out, "'>");
        write_heading(&story, out);
        html(out, "<div class='steps'>\n");
        write_happened(&story, out);
        write_move(&story, out);
        write_sureness(&story, out);
        html(out, "</div>\n");
        write_charts(&story, &unobserved, out);
        page_evidence(&story, out);
        html(out, "</section>\n");
    }
}
