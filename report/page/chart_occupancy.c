/* The charts of how much of a class was used: each month's peak, and each further port's hours. */
#include <math.h>

#include "common/memory.h"
#include "report/page/chart.h"
#include "report/page/html.h"
#include "report/page/plot.h"

enum {
    MOST_MONTHS = 24,     /* two renewals back; more would be too thin on a phone */
    FEWEST_PLACES = 4,    /* so that one bar does not fill a chart */
    MOST_MONTH_TICKS = 6, /* as many labels as fit half a page */
    MOST_COUNT_TICKS = 12,
    MOST_WRITTEN = 12, /* more bars are too narrow to carry their figures */
    LAST_IN_KEY = 6,   /* then the key has those of the last, which a renewal might give up */
};

/* Bar `i` stands at x = i. */
static void scale_bars(struct plot *plot, size_t count)
{
    const double margin = 0.5 + (double)(MAX(count, FEWEST_PLACES) - count) / 2;

    plot->x = (struct scale){-margin, (double)count - 1 + margin};
}

/* Ticks are counted from the last bar, which matters most. */
static void label_bar(const struct plot *plot, size_t place, size_t count, size_t most_ticks,
                      const char *label)
{
    const size_t stride = (count + most_ticks - 1) / most_ticks, from_end = count - 1 - place;

    if (from_end % stride == 0)
        plot_x_tick(plot, (double)place, label,
                    2 * count > most_ticks && from_end / stride % 2 != 0);
}

void chart_months(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const size_t count = MIN(class_report->port_hours.month_count, MOST_MONTHS);
    const struct month_peak *months =
        class_report->port_hours.months + class_report->port_hours.month_count - count;
    const char *port = story->switch_report->words.port;
    const uint32_t today = class_report->current.ports;
    int64_t most = today == NO_PORTS ? 0 : today;
    struct phrase unit = {""};

    words_say(&unit, "Most %s in use", vocabulary_plural(port).text);
    for (size_t i = 0; i < count; i++)
        most = MAX(most, months[i].peak);

    struct plot plot = plot_start(out, "months", "Monthly peaks", unit.text);
    scale_bars(&plot, count);
    plot_y_counts(&plot, most);
    for (size_t i = 0; i < count; i++) {
        const struct brief month = civil_format(civil_midnight_ms(months[i].first), "%b %Y");
        struct phrase tip = {""};
        words_say(&tip, "%s: %s", month.text, vocabulary_count(months[i].peak, port).text);
        label_bar(&plot, i, count, MOST_MONTH_TICKS, month.text);
        plot_bar(&plot, (double)i, (double)months[i].peak, tip.text);
    }
    if (today != NO_PORTS)
        plot_level(&plot, "now", today);
    for (size_t i = 0; count <= MOST_WRITTEN && i < count; i++)
        plot_bar_figure(&plot, (double)i, (double)months[i].peak, text_count(months[i].peak).text);
    plot_key_start(&plot, "");
    if (today != NO_PORTS)
        plot_key(&plot, "now", "Now", words_ports(today).text);
    plot_end(&plot, "");
}

static void write_last_hours(const struct plot *plot, const struct port_hours *port_hours,
                             const uint32_t counts[LAST_IN_KEY])
{
    for (size_t i = 0; i < LAST_IN_KEY; i++) {
        struct phrase name = {""}, hours = {""};
        words_say(&name, "%s or more:", text_count(counts[i]).text);
        words_say(&hours, "%s h", words_figure(port_hours_from(port_hours, counts[i])).text);
        plot_key(plot, "unseen", name.text, hours.text);
    }
}

void chart_further_ports(const struct story *story, FILE *out)
{
    const struct port_hours *port_hours = &story->class_report->port_hours;
    const char *port = story->switch_report->words.port;
    uint32_t counts[WORDS_FURTHER_PORTS];
    const size_t count = words_further_ports(story->class_report, counts);
    struct phrase title = {""}, unit = {""}, note = {""};

    words_say(&title, "How long each further %s was in use", port);
    words_say(&unit, "%s in use, at least", words_capital(vocabulary_plural(port).text).text);
    words_say(&note, "The peak of %s lasted %s in all, of the %s in the window.",
              vocabulary_count(counts[count - 1], port).text,
              text_duration(port_hours_from(port_hours, counts[count - 1]) * 3600).text,
              text_duration(port_hours_from(port_hours, 0) * 3600).text);

    struct plot plot = plot_start(out, "further", title.text, "Hours");
    scale_bars(&plot, count);
    plot_y_counts(&plot, (int64_t)floor(port_hours_from(port_hours, counts[0])));
    for (size_t i = 0; i < count; i++) {
        const double hours = port_hours_from(port_hours, counts[i]);
        struct phrase tip = {""};
        words_say(&tip, "%s or more: %s h", text_count(counts[i]).text, words_figure(hours).text);
        label_bar(&plot, i, count, MOST_COUNT_TICKS, text_count(counts[i]).text);
        plot_bar(&plot, (double)i, hours, tip.text);
        if (count <= MOST_WRITTEN)
            plot_bar_figure(&plot, (double)i, hours,
                            hours < 1 ? "<1" : text_count(llround(hours)).text);
    }
    plot_key_start(&plot, unit.text);
    if (count > MOST_WRITTEN)
        write_last_hours(&plot, port_hours, counts + count - LAST_IN_KEY);
    plot_end(&plot, note.text);
}
