/* The distributions of hold and wait. */
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "report/page/chart.h"
#include "report/page/plot.h"

enum {
    FEWEST_BARS = 6
};

struct bars {
    size_t first, last;
    int64_t tallest, total;
};

/* The bins worth drawing. That of zero is never among them. */
static struct bars bars_of(const int64_t *bins)
{
    struct bars bars = {CHART_BINS - 1, 1, 0, 0};

    for (size_t bin = 1; bin < CHART_BINS; bin++)
        if (bins[bin] > 0)
            bars = (struct bars){MIN(bars.first, bin), bin, MAX(bars.tallest, bins[bin]),
                                 bars.total + bins[bin]};
    while (bars.total > 0 && bars.last - bars.first + 1 < FEWEST_BARS) {
        bars.first = MAX(bars.first - 1, 1);
        bars.last = MIN(bars.last + 1, CHART_BINS - 1);
    }
    return bars;
}

static struct brief bound_label(size_t bin)
{
    if (bin == CHART_BINS - 1)
        return (struct brief){"more"};
    return text_duration(civil_seconds(chart_data_bounds_ms[bin]));
}

static void draw_bar(const struct plot *plot, size_t bin, int64_t count, int64_t total)
{
    struct phrase tip = {""};

    words_say(&tip, "%s to %s: %s (%s)", bound_label(bin - 1).text, bound_label(bin).text,
              text_count(count).text, text_percent((double)count / (double)total).text);
    plot_bar(plot, (double)bin - 0.5, (double)count, tip.text);
}

static void draw_bars(struct plot *plot, const int64_t *bins, struct bars bars)
{
    const size_t stride = bars.last - bars.first < 8 ? 1 : 2;

    plot->x = (struct scale){(double)bars.first - 1, (double)bars.last};
    plot_y_counts(plot, bars.tallest);
    for (size_t bin = bars.first - 1, i = 0; bin <= bars.last; bin += stride, i++)
        plot_x_tick(plot, (double)bin, bound_label(bin).text, i % 2 != 0);
    for (size_t bin = bars.first; bin <= bars.last; bin++)
        if (bins[bin] > 0)
            draw_bar(plot, bin, bins[bin], bars.total);
}

void chart_holds(const struct story *story, FILE *out)
{
    struct phrase title = {""};
    int64_t bins[CHART_BINS];

    words_say(&title, "How long %s are held",
              vocabulary_plural(story->switch_report->words.port).text);

    /* A hold of zero is one too short for the log's clock. */
    memcpy(bins, story->class_report->chart_data->holds, sizeof bins);
    bins[1] += bins[0];

    const struct bars bars = bars_of(bins);
    if (bars.total == 0) {
        plot_absent(out, "holds", title.text, "No session has been completed.");
        return;
    }

    struct plot plot = plot_start(out, "holds", title.text, "Sessions");
    draw_bars(&plot, bins, bars);
    plot_key_start(&plot, "Hold");
    plot_key(&plot, "bar", "Completed", text_count(bars.total).text);
    plot_end(&plot, "");
}

void chart_waits(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const struct brief requests = vocabulary_plural(story->switch_report->words.request);
    const struct bars bars = bars_of(class_report->chart_data->waits);
    struct phrase title = {""};

    if (bars.total == 0)
        return;
    words_say(&title, "How long %s wait", requests.text);

    struct plot plot = plot_start(out, "waits", title.text, words_capital(requests.text).text);
    draw_bars(&plot, class_report->chart_data->waits, bars);
    plot_key_start(&plot, "Wait");
    plot_key(&plot, "bar", "Waited", text_count(bars.total).text);
    plot_key(&plot, "unseen", "Did not wait, not drawn",
             text_count(class_report->chart_data->waits[0]).text);
    plot_end(&plot, "");
}
