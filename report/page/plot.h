/*
 * The frame that the charts share: caption, axes and key.
 *
 * A chart must fit any width without scripts and without shrinking its labels. So the outer <svg>
 * has no viewBox, and places labels by percentages; shapes go in an inner one that is stretched
 * over it. In both, x and y run from 0 to 100, and y runs down.
 */
#ifndef PACXD_REPORT_PAGE_PLOT_H
#define PACXD_REPORT_PAGE_PLOT_H

#include <stdio.h>

#include "common/zone.h"

/* The values at the two ends of an axis. */
struct scale {
    double low, high;
};

struct plot {
    FILE *out;
    struct scale x, y;
};

double plot_x(const struct plot *plot, double value);
double plot_y(const struct plot *plot, double value);

/* In this order: start, axes and shapes, key, the key's entries, end. */
struct plot plot_start(FILE *out, const char *style, const char *title, const char *y_unit);
void plot_key_start(const struct plot *plot, const char *x_unit);
void plot_key(const struct plot *plot, const char *style, const char *name, const char *value);
void plot_end(const struct plot *plot, const char *note);

/*
 * Ends the panel in hand and starts another below it, with the same x. Only the last panel has room
 * for the labels of that axis.
 */
void plot_next_panel(const struct plot *plot, const char *y_unit);

/* In the place of a chart that has nothing to show. */
void plot_absent(FILE *out, const char *style, const char *title, const char *reason);

/* A narrow chart drops the labels of minor ticks. */
void plot_x_tick(const struct plot *plot, double value, const char *label, bool minor);
void plot_y_tick(const struct plot *plot, double value, const char *label);

/* These set the scale, and draw its ticks. */
void plot_x_counts(struct plot *plot, int64_t least, int64_t most);
void plot_y_counts(struct plot *plot, int64_t most);
void plot_x_times(struct plot *plot, struct span span, const struct zone *zone);

/* Between these two, write path data. What lies outside the axes is cut off. */
void plot_path_start(const struct plot *plot, const char *style);
void plot_path_end(const struct plot *plot);

void plot_level(const struct plot *plot, const char *style, double y);
void plot_upright(const struct plot *plot, const char *style, double x);
void plot_dot(const struct plot *plot, double x, double y, const char *tip);

/* A bar about one unit wide, centred on x. Anything above zero can be seen. */
void plot_bar(const struct plot *plot, double x, double y, const char *tip);
void plot_bar_figure(const struct plot *plot, double x, double y, const char *figure);

#endif
