/* The heat map of weekday by hour. */
#include <stdlib.h>

#include "common/memory.h"
#include "report/page/chart.h"
#include "report/page/html.h"
#include "report/page/plot.h"

enum {
    DAYS = 7,
    HOURS = 24,
    SHADES = 5,         /* for counts above zero */
    MOST_WRITTEN = 999, /* a larger count does not fit its cell */
};

static const char *const shade_styles[SHADES + 1] = {"h0", "h1", "h2", "h3", "h4", "h5"};

/* The greatest count that has a shade. */
static int64_t top_of(size_t shade, int64_t peak)
{
    return (int64_t)shade * peak / SHADES;
}

static size_t shade_of(int64_t count, int64_t peak)
{
    size_t shade = 0;

    while (shade < SHADES && count > top_of(shade, peak))
        shade++;
    return shade;
}

static void draw_shade(const struct plot *plot, const struct chart_data *chart_data, int64_t peak,
                       size_t shade)
{
    plot_path_start(plot, shade_styles[shade]);
    for (uint32_t day = 0; day < DAYS; day++) {
        for (uint32_t hour = 0; hour < HOURS; hour++) {
            const int64_t count = chart_data->week[day][hour];
            if (count >= 0 && shade_of(count, peak) == shade)
                html(plot->out, "M%g %gH%gV%gH%gz", plot_x(plot, hour), plot_y(plot, day),
                     plot_x(plot, hour + 1), plot_y(plot, day + 1), plot_x(plot, hour));
        }
    }
    plot_path_end(plot);
}

static void write_counts(const struct plot *plot, const struct chart_data *chart_data, int64_t peak)
{
    html(plot->out, "<g class='counts%s'>", peak > 99 ? " long" : "");
    for (uint32_t day = 0; day < DAYS; day++) {
        for (uint32_t hour = 0; hour < HOURS; hour++) {
            const int64_t count = chart_data->week[day][hour];
            if (count > 0)
                html(plot->out,
                     shade_of(count, peak) >= SHADES - 1
                         ? "<text class='deep' x='%g%%' y='%g%%'>%u</text>"
                         : "<text x='%g%%' y='%g%%'>%u</text>",
                     plot_x(plot, hour + 0.5), plot_y(plot, day + 0.5), (uint32_t)count);
        }
    }
    html(plot->out, "</g>\n");
}

static void draw_axes(struct plot *plot)
{
    plot->x = (struct scale){0, HOURS};
    plot->y = (struct scale){DAYS, 0};
    for (uint32_t day = 0; day < DAYS; day++)
        html(plot->out, "<text class='y' x='-7' y='%g%%' dy='4'>%s</text>", plot_y(plot, day + 0.5),
             civil_weekdays[day]);
    for (uint32_t hour = 0; hour < HOURS; hour += 3)
        plot_x_tick(plot, hour, civil_format(hour * HOUR_MS, "%H:%M").text, hour % 6 != 0);
}

static void write_key(const struct plot *plot, int64_t peak)
{
    plot_key(plot, shade_styles[0], "0", "");
    for (size_t shade = 1; shade <= SHADES; shade++) {
        const int64_t low = top_of(shade - 1, peak) + 1, high = top_of(shade, peak);
        char *range = mem_printf("%s–%s", text_count(low).text, text_count(high).text);
        if (low <= high)
            plot_key(plot, shade_styles[shade], low < high ? range : text_count(low).text, "");
        free(range);
    }
}

static bool has_blank(const struct chart_data *chart_data)
{
    for (uint32_t day = 0; day < DAYS; day++)
        for (uint32_t hour = 0; hour < HOURS; hour++)
            if (chart_data->week[day][hour] < 0)
                return true;
    return false;
}

void chart_week(const struct story *story, const struct unobserved *unobserved, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    char *unit = mem_printf("Hour of the day (%s)", zone_name(story->report->config->zone));
    struct chart_data chart_data = *class_report->chart_data;
    struct phrase counted = {""};

    for (uint32_t day = 0; day < DAYS; day++)
        for (uint32_t hour = 0; hour < HOURS; hour++)
            if (unobserved->week[day][hour])
                chart_data.week[day][hour] = -1;
    words_say(&counted, "Most %s in use", vocabulary_plural(story->switch_report->words.port).text);

    struct plot plot = plot_start(out, "week", "The week, hour by hour", counted.text);
    draw_axes(&plot);
    for (size_t shade = 0; shade <= SHADES; shade++)
        draw_shade(&plot, &chart_data, class_report->peak_in_use, shade);
    if (class_report->peak_in_use <= MOST_WRITTEN)
        write_counts(&plot, &chart_data, class_report->peak_in_use);
    plot_key_start(&plot, unit);
    write_key(&plot, class_report->peak_in_use);
    plot_end(&plot, has_blank(&chart_data) ? "Blank hours were not observed." : "");
    free(unit);
}
