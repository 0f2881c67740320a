/*
 * The chance of meeting the goal against the number of ports, on each basis. All that matters
 * happens near 100%, so the axis counts nines: 90%, 99% and 99.9% are equally far apart.
 */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/page/chart.h"
#include "report/page/html.h"
#include "report/page/plot.h"
#include "report/render/words.h"

enum {
    MOST_NINES = 5
};

static double nines(double chance)
{
    return -log10(fmax(1 - chance, pow(10, -MOST_NINES)));
}

static void draw_nines(struct plot *plot, double target)
{
    static const char *const labels[MOST_NINES + 1] = {"0%",    "90%",    "99%",
                                                       "99.9%", "99.99%", "99.999%"};
    const uint32_t top = (uint32_t)fmin(ceil(nines(target) + 0.5), MOST_NINES);

    /* The room above the last tick keeps a curve that runs along it from being cut. */
    plot->y = (struct scale){0, top * 1.02};
    for (uint32_t i = 0; i <= top; i++) {
        struct brief label;
        snprintf(label.text, sizeof label.text, "%s%s", i == top ? "≥" : "", labels[i]);
        plot_y_tick(plot, i, label.text);
    }
    if (top <= 3)
        plot_y_tick(plot, nines(0.5), "50%");
}

/* A basis that asks for far more than the chosen one runs off the side. */
static uint32_t last_ports(const struct class_report *class_report, enum basis chosen)
{
    const uint32_t today =
        class_report->current.ports == NO_PORTS ? 0 : class_report->current.ports;
    const uint32_t wanted =
        MAX(MAX(2 * class_report->need[chosen] + 2, class_report->advised.ports), today);

    return MIN(class_report->table[class_report->table_count - 1].ports, wanted);
}

static double height(const struct plot *plot, double chance)
{
    return fmin(nines(chance), floor(plot->y.high));
}

static void draw_curve(const struct plot *plot, const struct class_report *class_report,
                       enum basis basis)
{
    bool started = false;

    plot_path_start(plot, basis_names[basis]);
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

static void write_key(const struct plot *plot, const struct class_report *class_report)
{
    for (enum basis basis = 0; basis < BASES; basis++)
        plot_key(plot, basis_names[basis], basis_names[basis],
                 words_ports(class_report->need[basis]).text);
    plot_key(plot, "target", "Target",
             words_goal(class_report->rules.target, class_report->rules.within_ms).text);
    if (class_report->current.ports != NO_PORTS)
        plot_key(plot, "now", "Now", words_ports(class_report->current.ports).text);
    plot_key(plot, "advised", "Advised", words_ports(class_report->advised.ports).text);
}

static const char *chance_unit(const struct sizing_rules *rules)
{
    if (rules->within_ms > 0)
        return "Chance of a port in time";
    if (rules->criterion == CRITERION_FREE_PORT)
        return "Chance that a port is free";
    return rules->criterion == CRITERION_NO_QUEUE ? "Chance of no queue" : "Chance of no wait";
}

void chart_chance(const struct class_report *class_report, enum basis chosen, FILE *out)
{
    static const char title[] = "What each port buys";

    if (class_report->table_count == 0) {
        plot_absent(out, "chance", title, "The curves need a completed session.");
        return;
    }

    const uint32_t first = MIN(MIN(class_report->table[0].ports, class_report->current.ports),
                               class_report->advised.ports);
    struct plot plot = plot_start(out, "chance", title, chance_unit(&class_report->rules));
    draw_nines(&plot, class_report->rules.target);
    plot_x_counts(&plot, first, last_ports(class_report, chosen));
    draw_marks(&plot, class_report);
    for (enum basis basis = 0; basis < BASES; basis++)
        draw_curve(&plot, class_report, basis);
    plot_dot(&plot, class_report->advised.ports,
             height(&plot, class_report->advised.outlook.chance),
             text_percent(class_report->advised.outlook.chance).text);
    plot_key_start(&plot, "Ports");
    write_key(&plot, class_report);
    plot_end(&plot, "Beside each basis are the ports it needs to reach the target.");
}
