/* A plan in a few lines of a chat message: each class's need, and then each one's days. */
#include "report/render/plan_layout.h"
#include "report/render/plan_render.h"
#include "report/render/plan_words.h"
#include "report/render/warning_text.h"

static struct phrase days_of(const struct site_plan *site, const struct class_plan *each,
                             struct plan_day *day)
{
    struct phrase phrase = plan_words_class(site, each);

    words_say(&phrase, ", %s-hours (and the peak)", each->words.port);
    for (size_t i = 0; i < WEEK_MS / DAY_MS && day->end < site->periods.count; i++) {
        *day = plan_day_from(site, day->end);

        const struct plan_totals totals = plan_totals_of(site, each, day->first, day->end);
        words_say(&phrase, "%s %s %s (%u)", i == 0 ? ":" : ";", plan_words_day(day->local_ms).text,
                  plan_words_total(totals.rounded.port_hours).text, totals.peak);
    }
    return phrase;
}

void plan_render_summary(const struct site_plan *site,
                         void (*visit)(void *context, const char *line), void *context)
{
    const struct class_plan *const end = site->classes + site->class_count;
    struct phrase line = {"Plan for "};

    words_say(&line, "%s", plan_words_span(site).text);
    for (size_t i = 0; i < site->warnings.count; i++)
        words_say(&line, " %s", warning_text(&site->warnings, i).text);
    visit(context, line.text);
    for (const struct class_plan *each = site->classes; each < end; each++) {
        const struct phrase calendar = plan_words_calendar(each);
        line = plan_words_class(site, each);
        words_say(&line, ": %s", plan_words_need(site, each).text);
        visit(context, line.text);
        if (*calendar.text)
            visit(context, calendar.text);
        for (size_t i = 0; i < each->warnings.count; i++)
            visit(context, warning_text(&each->warnings, i).text);
    }
    for (const struct class_plan *each = site->classes; each < end; each++)
        for (struct plan_day day = {0}; day.end < site->periods.count;)
            visit(context, days_of(site, each, &day).text);
}
