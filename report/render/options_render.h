/* The renderings of `pacxd options`. With a class's name, only that class is shown. */
#ifndef PACXD_REPORT_RENDER_OPTIONS_RENDER_H
#define PACXD_REPORT_RENDER_OPTIONS_RENDER_H

#include <jansson.h>
#include <stdio.h>

#include "report/render/story.h"

/* Without `details`, only the tables are printed. */
void options_render_text(const struct report *report, const char *only_class, bool details,
                         FILE *out);
void options_render_csv(const struct report *report, const char *only_class, FILE *out);
json_t *options_render_json(const struct report *report, const char *only_class);

/* Adds its rules, remedies and pool to a class in the JSON of a report. */
void options_put_class(json_t *object, const struct story *story);

static inline bool options_shows(const char *only_class, const struct class_report *class_report)
{
    return !only_class || what_if_names(&(struct what_if){.name = only_class}, class_report);
}

#endif
