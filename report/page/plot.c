#include "report/page/plot.h"

#include "common/memory.h"
#include "report/page/html.h"

enum {
    MOST_X_STEPS = 8,
    MOST_COUNT_STEPS = 16, /* of counts under a hundred, whose labels are short */
    MOST_Y_STEPS = 5,
};

#define MONTH_MS (31 * DAY_MS)
#define FIRST_MONDAY_MS (4 * DAY_MS)
#define BAR_WIDTH 0.9 /* of its place, which leaves a line between bars */
#define LOWEST_BAR 1  /* percent of the height: a pixel or two */

double plot_x(const struct plot *plot, double value)
{
    return 100 * (value - plot->x.low) / (plot->x.high - plot->x.low);
}

double plot_y(const struct plot *plot, double value)
{
    return 100 * (plot->y.high - value) / (plot->y.high - plot->y.low);
}

static void start_figure(FILE *out, const char *style, const char *title)
{
    html(out, "<figure class='card %s'><figcaption>%s</figcaption>\n", style, title);
}

static void start_panel(FILE *out, const char *label, const char *y_unit)
{
    html(out, "<p class='unit'>%s</p><div class='plot'><svg role='img' aria-label='%s'>\n", y_unit,
         label);
}

struct plot plot_start(FILE *out, const char *style, const char *title, const char *y_unit)
{
    start_figure(out, style, title);
    start_panel(out, title, y_unit);
    return (struct plot){out, {0, 1}, {0, 1}};
}

void plot_next_panel(const struct plot *plot, const char *y_unit)
{
    html(plot->out, "</svg></div>");
    start_panel(plot->out, y_unit, y_unit);
}

void plot_key_start(const struct plot *plot, const char *x_unit)
{
    html(plot->out, "</svg></div><p class='unit across'>%s</p><ul class='key'>", x_unit);
}

void plot_key(const struct plot *plot, const char *style, const char *name, const char *value)
{
    html(plot->out, "<li><i class='%s'></i>%s <b>%s</b></li>", style, name, value);
}

void plot_end(const struct plot *plot, const char *note)
{
    html(plot->out, "</ul><p class='note'>%s</p></figure>\n", note);
}

void plot_absent(FILE *out, const char *style, const char *title, const char *reason)
{
    start_figure(out, style, title);
    html(out, "<p class='absent'>%s</p></figure>\n", reason);
}

void plot_x_tick(const struct plot *plot, double value, const char *label, bool minor)
{
    const double x = plot_x(plot, value);

    html(plot->out,
         "<line class='tick' x1='%g%%' x2='%g%%' y1='100%%' y2='102%%'/>"
         "<text class='x%s' x='%g%%' y='100%%' dy='18'>%s</text>\n",
         x, x, minor ? " minor" : "", x, label);
}

void plot_y_tick(const struct plot *plot, double value, const char *label)
{
    plot_level(plot, value == plot->y.low ? "tick" : "grid", value);
    html(plot->out, "<text class='y' x='-7' y='%g%%' dy='4'>%s</text>\n", plot_y(plot, value),
         label);
}

/* The least of 1, 2, 5, 10, 20... that covers a length in so many steps. */
static int64_t round_step(int64_t length, int64_t most_steps)
{
    static const int64_t digits[] = {1, 2, 5};

    for (int64_t power = 1;; power *= 10)
        for (size_t i = 0; i < COUNT_OF(digits); i++)
            if (digits[i] * power * most_steps >= length)
                return digits[i] * power;
}

static struct brief count_label(int64_t count, int64_t step)
{
    const bool millions = step >= 1000000;
    struct brief brief;

    if (count == 0 || step < 1000)
        return text_count(count);
    snprintf(brief.text, sizeof brief.text, "%.30s%s",
             text_count(count / (millions ? 1000000 : 1000)).text, millions ? "M" : "k");
    return brief;
}

void plot_x_counts(struct plot *plot, int64_t least, int64_t most)
{
    const int64_t step = round_step(most - least, most < 100 ? MOST_COUNT_STEPS : MOST_X_STEPS);
    const bool crowded = most >= 100 || most - least > MOST_X_STEPS * step;

    plot->x = (struct scale){(double)least, (double)MAX(most, least + 1)};
    for (int64_t i = (least + step - 1) / step; i * step <= most; i++)
        plot_x_tick(plot, (double)(i * step), count_label(i * step, step).text,
                    crowded && i % 2 != 0);
}

void plot_y_counts(struct plot *plot, int64_t most)
{
    const int64_t step = round_step(most + 1, MOST_Y_STEPS), top = (most / step + 1) * step;

    plot->y = (struct scale){0, (double)top};
    for (int64_t count = 0; count <= top; count += step)
        plot_y_tick(plot, (double)count, count_label(count, step).text);
}

/* A step of MONTH_MS or more stands for whole months of the calendar. */
static int64_t time_step_ms(int64_t length_ms)
{
    static const int64_t steps_ms[] = {SECOND_MS,     5 * SECOND_MS, 15 * SECOND_MS, MINUTE_MS,
                                       2 * MINUTE_MS, 5 * MINUTE_MS, 10 * MINUTE_MS, 30 * MINUTE_MS,
                                       HOUR_MS,       3 * HOUR_MS,   6 * HOUR_MS,    12 * HOUR_MS,
                                       DAY_MS,        2 * DAY_MS,    WEEK_MS,        2 * WEEK_MS,
                                       MONTH_MS,      3 * MONTH_MS,  6 * MONTH_MS};

    for (size_t i = 0; i < COUNT_OF(steps_ms); i++)
        if (steps_ms[i] * MOST_X_STEPS >= length_ms)
            return steps_ms[i];
    return 12 * MONTH_MS * round_step(length_ms / (12 * MONTH_MS) + 1, MOST_X_STEPS);
}

/* The first tick after a local time. */
static int64_t next_tick_ms(int64_t local_ms, int64_t step_ms)
{
    if (step_ms < MONTH_MS)
        return civil_floor(local_ms - FIRST_MONDAY_MS, step_ms) + FIRST_MONDAY_MS + step_ms;

    const struct date date = civil_date(local_ms);
    const int32_t months = (int32_t)(step_ms / MONTH_MS);
    const int32_t month = ((date.year * 12 + date.month - 1) / months + 1) * months;
    return civil_midnight_ms((struct date){month / 12, month % 12 + 1, 1});
}

static const char *time_format(int64_t local_ms, int64_t step_ms)
{
    if (step_ms >= MONTH_MS)
        return civil_date(local_ms).month == 1 ? "%Y" : "%b";
    if (local_ms % DAY_MS == 0)
        return "%-d %b";
    return step_ms < MINUTE_MS ? "%H:%M:%S" : "%H:%M";
}

void plot_x_times(struct plot *plot, struct span span, const struct zone *zone)
{
    const int64_t step_ms = time_step_ms(span.to_ms - span.from_ms);
    int64_t local_ms = next_tick_ms(zone_local_ms(zone, span.from_ms) - 1, step_ms);

    plot->x = (struct scale){(double)span.from_ms, (double)MAX(span.to_ms, span.from_ms + 1)};
    for (bool minor = false; zone_utc_ms(zone, local_ms) <= span.to_ms;
         local_ms = next_tick_ms(local_ms, step_ms)) {
        const int64_t utc_ms = zone_utc_ms(zone, local_ms);
        if (utc_ms < span.from_ms || zone_local_ms(zone, utc_ms) != local_ms)
            continue; /* the clocks changed */
        plot_x_tick(plot, (double)utc_ms,
                    civil_format(local_ms, time_format(local_ms, step_ms)).text, minor);
        minor = !minor;
    }
}

void plot_path_start(const struct plot *plot, const char *style)
{
    html(plot->out, "<svg viewBox='0 0 100 100' preserveAspectRatio='none'><path class='%s' d='",
         style);
}

void plot_path_end(const struct plot *plot)
{
    html(plot->out, "'/></svg>\n");
}

void plot_level(const struct plot *plot, const char *style, double y)
{
    html(plot->out, "<line class='%s' x2='100%%' y1='%g%%' y2='%g%%'/>", style, plot_y(plot, y),
         plot_y(plot, y));
}

void plot_upright(const struct plot *plot, const char *style, double x)
{
    html(plot->out, "<line class='%s' x1='%g%%' x2='%g%%' y2='100%%'/>", style, plot_x(plot, x),
         plot_x(plot, x));
}

void plot_dot(const struct plot *plot, double x, double y, const char *tip)
{
    html(plot->out, "<circle cx='%g%%' cy='%g%%' r='3.5'><title>%s</title></circle>\n",
         plot_x(plot, x), plot_y(plot, y), tip);
}

void plot_bar(const struct plot *plot, double x, double y, const char *tip)
{
    const double left = plot_x(plot, x - BAR_WIDTH / 2), right = plot_x(plot, x + BAR_WIDTH / 2);
    const double top = y > 0 ? MIN(plot_y(plot, y), 100 - LOWEST_BAR) : 100;

    html(plot->out, "<rect x='%g%%' y='%g%%' width='%g%%' height='%g%%'><title>%s</title></rect>\n",
         left, top, right - left, 100 - top, tip);
}

void plot_bar_figure(const struct plot *plot, double x, double y, const char *figure)
{
    html(plot->out, "<text class='figure' x='%g%%' y='%g%%' dy='-5'>%s</text>\n", plot_x(plot, x),
         plot_y(plot, y), figure);
}
