/*
 * Reads saved logs into the database, one after another, in any order and beside a daemon.
 *
 * An event that is stored already is skipped, so a log may be given again, grown, re-saved or
 * joined to others, and an import that was interrupted is simply run again.
 * daemon/feeds/known_lines.h has the rules for lines that come again with other options.
 */
#ifndef PACXD_CLI_IMPORT_IMPORTER_H
#define PACXD_CLI_IMPORT_IMPORTER_H

#include "cli/import/summary.h"
#include "cli/import/survey.h"

struct import_options {
    struct config *config;
    const char *database; /* NULL for a dry run */
    const char *feed;     /* NULL: the format's name */
    FILE *readings;       /* where to show how each line is read, or NULL */
    bool keep_repeats, replace;
    bool zone_is_set;
};

struct importer;

struct importer *importer_start(const struct import_options *options,
                                struct import_summary *summary, struct error *error);

/* Fails if a log cannot be read to its end, has no line that is understood, or was read otherwise
 * before. */
bool importer_read(struct importer *importer, struct saved_file *files, size_t count,
                   struct error *error);

/* Reads a span of a gauge's history. Only the switch and the class of `reading` count. */
bool importer_read_gauge(struct importer *importer, const struct prometheus_config *settings,
                         const struct parser_options *reading, struct span span,
                         struct error *error);

/*
 * Keeps what was read if it is `whole` and sound, and otherwise takes all of it out again. It
 * completes the summary, and returns whether the import is kept. An error that is there already
 * stays.
 */
bool importer_finish(struct importer *importer, bool whole, struct error *error);

#endif
