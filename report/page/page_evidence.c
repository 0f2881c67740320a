/* The evidence for a class's advice, which opens on request: statistics, other bases and notes. */
#include "report/page/chart.h"
#include "report/page/parts.h"
#include "report/render/warning_text.h"

static void write_count(const char *name, int64_t count, FILE *out)
{
    if (count > 0)
        html_figure(out, name, text_count(count).text, "");
}

/* A licence server's terminals are user@host pairs, which are more than its users. */
static void write_users(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const struct vocabulary *words = &story->switch_report->words;
    struct phrase pairs = {""};

    if (class_report->terminals > 0)
        words_say(&pairs, "on %s",
                  vocabulary_count(class_report->terminals, "user@host pair").text);
    if (class_report->users > 0)
        html_figure(out, "Users", text_count(class_report->users).text, pairs.text);
    else
        write_count(vocabulary_is_of_licences(words) ? "User@host pairs"
                                                     : page_plural_title(words->terminal).text,
                    class_report->terminals, out);
}

static void write_traffic(const struct story *story, FILE *out)
{
    static const char *const outcomes[OUTCOMES] = {
        [OUTCOME_WAITING] = "Still waiting", [OUTCOME_OPEN] = "Still connected",
        [OUTCOME_COMPLETED] = "Completed",   [OUTCOME_ABANDONED] = "Left the queue",
        [OUTCOME_REFUSED] = "Tries refused", [OUTCOME_CUT] = "End not reported"};
    const struct class_report *class_report = story->class_report;
    const struct traffic *traffic = &class_report->traffic;

    html(out, "<dl class='facts'>\n");
    html_figure(out, "Sessions", text_count(traffic->requests).text, "");
    write_count("Retries among them", class_report->retries, out);
    write_count("Unlogged, estimated", class_report->demand.all.hidden, out);
    for (enum outcome outcome = 0; outcome < OUTCOMES; outcome++)
        write_count(outcomes[outcome], traffic->outcomes[outcome], out);
    if (traffic->requests > 0 && class_source_keeps(class_report->source) != HISTORY_OF_COUNTS) {
        html_figure(out, "Rate", words_rate(traffic->rate).text,
                    words_margin(traffic->rate, traffic->rate_range).text);
        html_figure(out, "Most requests in 30 min", text_count(traffic->busiest_requests).text,
                    zone_minute(story->report->config->zone, traffic->busiest_ms).text);
        html_figure(out, "Mean hold", text_duration(traffic->mean_hold_s).text,
                    words_margin(traffic->mean_hold_s, traffic->hold_range).text);
    }
    if (traffic->mean_wait_s > 0)
        html_figure(out, "Mean wait", text_duration(traffic->mean_wait_s).text, "");
    write_users(story, out);
    write_count("In use at the newest event", class_report->in_use, out);
    write_count("Waiting at the newest event", class_report->waiting, out);
    html(out, "</dl>\n");
}

static void write_bases(const struct story *story, FILE *out)
{
    static const char *const headings[] = {"<Basis", "Needs", "Gets", "At once", "Mean wait", NULL};
    static const char *const meanings[BASES] = {
        [BASIS_AVERAGE] = "steady traffic at the average rate",
        [BASIS_BUSIEST] = "steady traffic at the rate of the busiest 30 minutes",
        [BASIS_REPLAY] = "the recorded traffic, served again",
        [BASIS_FORECAST] = "what the history says of the days to come"};
    const struct class_report *class_report = story->class_report;
    struct html_table table = html_table_start(out, "bases", headings);

    for (enum basis basis = 0; basis < BASES; basis++) {
        html_cell_start(&table);
        html(out,
             basis == story->report->config->model.basis ? "<b>%s</b> <small>%s</small>"
                                                         : "%s <small>%s</small>",
             basis_names[basis], meanings[basis]);
        html_cell_end(&table);
        html_cell(&table, words_ports(class_report->need[basis]).text);
        html_cell(&table, words_ports(class_report->by[basis].ports).text);
        html_cell(&table, text_percent(class_report->by[basis].outlook.p_no_wait).text);
        html_cell(&table, words_wait(class_report->by[basis].outlook.mean_wait_s).text);
    }
    html_table_end(&table);
    html(out, "<p class='note'>The advice rests on the basis in bold. Gets allows for min, max and "
              "the budget. A margin such as ±5%% is a 95%% interval.</p>\n");
}

void page_evidence(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;

    html(out, "<details class='evidence'><summary>Evidence: the statistics and the other bases"
              "</summary><div class='card'>\n");
    if (class_report->sized)
        html(out, "<p>%s %s</p>\n", story_forecast(story).text, story_evidence(story).text);
    write_traffic(story, out);
    if (class_report->sized)
        write_bases(story, out);
    for (size_t i = 0; i < class_report->notes.count; i++)
        html(out, "<p class='remark'>%s</p>\n", warning_text(&class_report->notes, i).text);
    html(out, "</div><div class='charts'>\n");
    if (class_report->chart_data && class_source_keeps(class_report->source) == HISTORY_OF_EVENTS) {
        chart_holds(story, out);
        chart_waits(story, out);
    }
    if (!page_is_renewal(story->switch_report))
        page_usage(story, out);
    if (story->report->config->model.basis != BASIS_FORECAST)
        page_record(story, out);
    html(out, "</div></details>\n");
}
