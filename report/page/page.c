/*
 * One document holds the overview and a view for each class. There are no scripts: the style sheet
 * shows the view that the address's fragment names. A viewer that cannot do so shows them all.
 */
#include "report/page/page.h"

#include <stdlib.h>

#include "report/page/chart.h"
#include "report/page/parts.h"
#include "report/render/headline.h"

enum {
    MOST_CHARTED_ON_OVERVIEW = 3 /* classes; more would push their table out of sight */
};

static const unsigned char style_sheet[] = {
#include "report/page/page.inc"
    0};

static bool is_empty(const struct report *report)
{
    return report->shown.to_ms == NO_TIME;
}

static struct phrase headline(const struct report *report)
{
    if (is_empty(report))
        return (struct phrase){"The database has no events yet."};
    return report->switch_count == 0 ? (struct phrase){"There is no session in the window."}
                                     : headline_of(report);
}

/* It says what happened. Polled counts may not show that, and the steps follow at once. */
static struct phrase title_of(const struct report *report)
{
    if (report->switch_count == 0)
        return headline(report);

    struct phrase title = headline_happened(report);
    if (!*title.text)
        words_say(&title, "Advice for %s",
                  vocabulary_count(report->totals.classes, report->totals.words.class_word).text);
    return title;
}

static void write_head(const struct report *report, FILE *out)
{
    html(out,
         "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>\n"
         "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
         "<meta http-equiv='Content-Security-Policy' "
         "content=\"" PAGE_POLICY "\">\n"
         "<link rel='icon' href='data:,'><title>pacxd: %s</title>\n<style>\n",
         headline(report).text);
    fputs((const char *)style_sheet, out);
    html(out, "</style></head>\n");
}

static void write_navigation(const struct report *report, FILE *out)
{
    html(out, "<header><a class='brand' href='#top'>pacxd</a><nav>");
    if (report->switch_count > 0)
        html(out, "<a href='#top'>Moves</a><a href='#switches'>%s</a>",
             report->switch_count > 1
                 ? "Tables"
                 : page_plural_title(report->switches[0].words.class_word).text);
    if (report->link_count > 0)
        html(out, "<a href='#network'>Network</a>");
    html(out, "<a href='#health'>Health</a>");
    if (report->switch_count > 0)
        html(out, "<a href='#all'>All charts</a>");
    html(out, "</nav></header>\n");
}

/* What makes the advice stale, or keeps it from its readers, is said before the advice. */
static void write_trouble(const struct status *status, FILE *out)
{
    int64_t down = 0, failing = 0;

    for (size_t i = 0; i < status->feed_count; i++)
        down += status->running && status->feeds[i].state == FEED_DOWN;
    for (size_t i = 0; i < status->webhook_count; i++)
        failing += *status->webhooks[i].last_error != '\0';
    if (down > 0)
        html(out, "<p class='warning'><a href='#health'>%s feed%s down.</a></p>\n",
             text_count(down).text, down == 1 ? " is" : "s are");
    if (failing > 0)
        html(out, "<p class='warning'><a href='#deliveries'>%s webhook%s failing.</a></p>\n",
             text_count(failing).text, failing == 1 ? " is" : "s are");
}

static void write_next_steps(const struct status *status, FILE *out)
{
    html(out, "<section class='card' id='next'><h2>What to do next</h2><ul>\n");
    if (status->feed_count > 0)
        html(out, "<li><b>Check the feeds <a href='#health'>below</a>.</b> If no line has come, "
                  "check the cable, address or path. If lines are rejected, check the feed's "
                  "<code>format</code>.</li>\n");
    html(out, "<li><b>Load a saved log.</b>"
              "<pre>pacxd import --db DATABASE FILE</pre></li>\n"
              "<li><b>Follow a live source.</b> Add it under <code>feeds:</code> in the "
              "configuration, then check that and start the daemon."
              "<pre>pacxd check -c FILE\npacxd run -c FILE</pre></li>\n"
              "<li><b>See this page filled</b> with simulated traffic.<pre>pacxd demo</pre></li>\n"
              "</ul></section>\n");
}

static int busiest_first(const void *left, const void *right)
{
    const struct class_report *a = ((const struct story *)left)->class_report,
                              *b = ((const struct story *)right)->class_report;

    if (a->traffic.requests != b->traffic.requests)
        return a->traffic.requests > b->traffic.requests ? -1 : 1;
    return (a > b) - (a < b);
}

/* A site of a few classes has room for the reason beside the advice, the busiest class first. */
static void write_few_charts(const struct report *report, FILE *out)
{
    const struct switch_report *switch_report = &report->switches[0];

    if (report->switch_count > 1 || switch_report->class_count > MOST_CHARTED_ON_OVERVIEW)
        return;

    const struct unobserved unobserved =
        unobserved_of(&switch_report->observed, report->config->zone);
    struct story stories[MOST_CHARTED_ON_OVERVIEW];
    for (size_t c = 0; c < switch_report->class_count; c++)
        stories[c] = (struct story){report, switch_report, &switch_report->classes[c]};
    qsort(stories, switch_report->class_count, sizeof *stories, busiest_first);
    for (const struct story *story = stories; story < stories + switch_report->class_count; story++)
        if (story->class_report->chart_data)
            chart_use(story, &unobserved, story_name(story).text, out);
}

static void write_advice(const struct report *report, const struct status *status, FILE *out)
{
    if (report->switch_count == 1)
        page_switch_caveats(report, &report->switches[0], out);
    page_moves(report, out);
    page_other_steps(report, out);
    write_few_charts(report, out);
    for (size_t s = 0; s < report->switch_count; s++)
        page_renewal(report, &report->switches[s], out);
    html(out, "<div id='switches'>\n");
    for (size_t s = 0; s < report->switch_count; s++)
        page_switch(report, &report->switches[s], status->running, out);
    html(out, "</div>\n");
    if (report->link_count > 0)
        page_network(report, out);
}

static void write_overview(const struct report *report, const struct status *status, FILE *out)
{
    html(out, "<div id='overview'>");
    html(out, "<h1>%s</h1>\n", title_of(report).text);
    write_trouble(status, out);
    if (report->switch_count > 0) {
        html(out, "<div class='first'>");
        page_decision(report, out);
        page_summary(report, out);
        html(out, "</div>\n");
    }
    if (!is_empty(report))
        html(out, "<p class='scope'>%s</p>\n", words_scope(report).text);
    if (status->analysed_ms != NO_TIME)
        html(out,
             "<p class='scope' id='analysed'>Analysed at %s. The feeds, and what is in use or "
             "waiting, are as of now.</p>\n",
             zone_minute(report->config->zone, status->analysed_ms).text);
    page_warnings(&report->warnings, out);
    if (is_empty(report))
        write_next_steps(status, out);
    if (report->switch_count > 0)
        write_advice(report, status, out);
    page_health(report, status, out);
    html(out, "</div>\n");
}

void page_render(const struct report *report, const struct status *status, FILE *out)
{
    write_head(report, out);
    html(out, "<body id='top'>");
    write_navigation(report, out);
    html(out, "<main>");
    write_overview(report, status, out);
    html(out, "<div id='all'>");
    for (size_t s = 0; s < report->switch_count; s++)
        page_classes(report, &report->switches[s], out);
    html(out, "</div></main><footer>Made by pacxd. Times are in %s.</footer></body></html>\n",
         zone_name(report->config->zone));
}
