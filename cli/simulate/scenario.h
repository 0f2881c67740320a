/* A scenario file, and the report lines of its simulation. */
#ifndef PACXD_CLI_SIMULATE_SCENARIO_H
#define PACXD_CLI_SIMULATE_SCENARIO_H

#include <stdio.h>

#include "config/document.h"
#include "models/queueing/simulator.h"

struct scenario_file {
    struct scenario scenario;
    uint32_t budget; /* the ports that each switch can hold; 0 if not given */
    struct document *document;
    struct zone *zone;
};

/* A NULL path is the built-in one, shaped like the 1982 report's switch. Logs every problem. */
bool scenario_load(struct scenario_file *file, const char *path);
void scenario_free(struct scenario_file *file);

/* Writes an event in the `pacx` format. */
void scenario_print_event(const struct simulated_event *event, FILE *out);

/* Writes the scenario's classes and ports as the `switches:` of a configuration. */
void scenario_print_switches(const struct scenario_file *file, FILE *out);

#endif
