/*
 * The chance of meeting the goal against the number of ports, on the chosen basis. All that matters
 * happens near 100%, so the axis counts nines: 90%, 99% and 99.9% are equally far apart.
 */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/page/chart.h"
#include "report/page/html.h"
#include "report/page/plot.h"

enum {
    MOST_NINES = 5,
    ROOMY_NINES = 3,  /* an axis of no more has room for ticks between them */
    LEAST_MARGIN = 4, /* ports beside the marked counts, or a fifth of the advice if that is more */
    MARGINS_IN_ADVICE = 5,
};

static double nines(double chance)
{
    return -log10(fmax(1 - chance, pow(10, -MOST_NINES)));
}

static void draw_nines(struct plot *plot, double target)
{
    static const char *const labels[MOST_NINES + 1] = {"0%",    "90%",    "99%",
                                                       "99.9%", "99.99%", "99.999%"};
    static const double between[] = {0.5, 0.8, 0.95, 0.98, 0.995};
    const uint32_t top = (uint32_t)fmin(ceil(nines(target) + 0.5), MOST_NINES);

    /* The room above the last tick keeps a curve that runs along it from being cut. */
    plot->y = (struct scale){0, top * 1.02};
    for (uint32_t i = 0; i <= top; i++) {
        struct brief label;
        snprintf(label.text, sizeof label.text, "%s%s", i == top ? "≥" : "", labels[i]);
        plot_y_tick(plot, i, label.text);
    }
    for (size_t i = 0; top <= ROOMY_NINES && i < COUNT_OF(between) && nines(between[i]) < top;
         i++) {
        struct brief label;
        snprintf(label.text, sizeof label.text, "%g%%", 100 * between[i]);
        plot_y_tick(plot, nines(between[i]), label.text);
    }
}

/* The axis keeps to the counts that are in question, so that it has room for a tick at each. */
static void draw_counts(struct plot *plot, const struct class_report *c, enum basis chosen)
{
    const int64_t advised = c->advised.ports,
                  today = c->current.ports == NO_PORTS ? advised : c->current.ports;
    const int64_t margin = MAX(advised / MARGINS_IN_ADVICE, LEAST_MARGIN);
    const int64_t least = MIN(today, advised), most = MAX(today, advised);

    plot_x_counts(
        plot, MIN(MAX(least - margin, c->table[0].ports), least),
        MAX(MIN(MAX(most, c->need[chosen]) + margin, c->table[c->table_count - 1].ports), most));
}

static double height(const struct plot *plot, double chance)
{
    return fmin(nines(chance), floor(plot->y.high));
}

static void draw_curve(const struct plot *plot, const struct class_report *class_report,
                       enum basis basis)
{
    bool started = false;

    plot_path_start(plot, "curve");
    for (const struct table_row *row = class_report->table;
         row < class_report->table + class_report->table_count; row++) {
        if (isnan(row->by[basis].chance))
            continue;
        html(plot->out, started ? "L%g %g" : "M%g %g", plot_x(plot, row->ports),
             plot_y(plot, height(plot, row->by[basis].chance)));
        started = true;
    }
    plot_path_end(plot);
}

static void draw_marks(const struct plot *plot, const struct class_report *class_report)
{
    plot_level(plot, "target", nines(class_report->rules.target));
    plot_upright(plot, "advised", class_report->advised.ports);
    if (class_report->current.ports != NO_PORTS)
        plot_upright(plot, "now", class_report->current.ports);
}

static void write_key(const struct plot *plot, const struct class_report *class_report,
                      enum basis basis)
{
    plot_key(plot, "curve", words_capital(basis_names[basis]).text, "");
    plot_key(plot, "target", "Target",
             words_goal(class_report->rules.target, class_report->rules.within_ms).text);
    if (class_report->current.ports != NO_PORTS)
        plot_key(plot, "now", "Now", words_ports(class_report->current.ports).text);
    plot_key(plot, "advised", "Advised", words_ports(class_report->advised.ports).text);
}

static struct phrase chance_unit(const struct story *story)
{
    const struct sizing_rules *rules = &story->class_report->rules;
    const bool steady = story->report->config->model.basis < BASIS_REPLAY && rules->within_ms == 0;
    struct phrase unit = {""};

    if (steady && rules->criterion == CRITERION_FREE_PORT)
        words_say(&unit, "Chance of a free %s", story->switch_report->words.port);
    else if (steady && rules->criterion == CRITERION_NO_QUEUE)
        words_say(&unit, "Chance of no queue");
    else
        words_say(&unit, "Share served %s", words_promptly(rules->within_ms).text);
    return unit;
}

void chart_chance(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;
    const enum basis chosen = story->report->config->model.basis;
    const char *port = story->switch_report->words.port;
    struct phrase title = {""};

    words_say(&title, "What each %s buys", port);
    if (class_report->need_is_hidden || class_report->table_count == 0) {
        plot_absent(out, "chance", title.text,
                    class_report->need_is_hidden ? "Counts at a ceiling cannot show this."
                                                 : "The curve needs a completed session.");
        return;
    }

    struct plot plot = plot_start(out, "chance", title.text, chance_unit(story).text);
    draw_nines(&plot, class_report->rules.target);
    draw_counts(&plot, class_report, chosen);
    draw_marks(&plot, class_report);
    draw_curve(&plot, class_report, chosen);
    plot_dot(&plot, class_report->advised.ports,
             height(&plot, class_report->advised.outlook.chance),
             text_percent(class_report->advised.outlook.chance).text);
    plot_key_start(&plot, words_capital(vocabulary_plural(port).text).text);
    write_key(&plot, class_report, chosen);
    plot_end(&plot, "The scale is stretched towards 100%.");
}
