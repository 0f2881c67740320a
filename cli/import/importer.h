/*
 * Reads saved logs into the database, one after another, in any order and beside a daemon.
 *
 * An event that is stored already is skipped, so a log may be given again, grown, re-saved or
 * joined to others, and an import that was interrupted is simply run again.
 */
#ifndef PACXD_CLI_IMPORT_IMPORTER_H
#define PACXD_CLI_IMPORT_IMPORTER_H

#include "cli/import/input.h"
#include "cli/import/summary.h"

struct import_options {
    struct config *config;
    const char *database; /* NULL for a dry run */
    const char *feed;     /* NULL: the format's name */
    FILE *readings;       /* where to show how each line is read, or NULL */
    bool keep_repeats;
    bool zone_is_set;
};

struct importer;

struct importer *importer_start(const struct import_options *options,
                                struct import_summary *summary, struct error *error);

/* Fails if the log cannot be read to its end, or if no line of it is understood. */
bool importer_read(struct importer *importer, struct input *input,
                   const struct parser_options *reading, struct error *error);

/* Reads a span of a gauge's history. Only the switch and the class of `reading` count. */
bool importer_read_gauge(struct importer *importer, const struct prometheus_config *settings,
                         const struct parser_options *reading, struct span span,
                         struct error *error);

/* Commits what was read, and completes the summary. */
bool importer_finish(struct importer *importer, struct error *error);

#endif
