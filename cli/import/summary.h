/* What an import made of its lines, and how that is shown. */
#ifndef PACXD_CLI_IMPORT_SUMMARY_H
#define PACXD_CLI_IMPORT_SUMMARY_H

#include <stdio.h>

#include "daemon/writer/batch.h"

struct reject_summary {
    const char *reason, *file; /* with `line`, the place of the first */
    uint64_t line;
    int64_t count;
};

struct import_summary {
    int64_t files, lines, ignored, rejects, missing;
    const char *noun; /* of what is counted, if it is not events: "counts" or "totals" */
    int64_t events;   /* read; `stored` has what became of them */
    int64_t offered;  /* the requests in the totals that were read */
    int64_t unfinished;
    int64_t replaced; /* lines whose earlier reading was taken out */
    int64_t legs;     /* lines that were joined to the call that they were transferred from */
    struct span span; /* NO_TIME at both ends without events */
    struct reject_summary *reasons;
    size_t reason_count;
    struct batch_results stored;
    const char *format, *zone;
    bool dry_run;
};

void import_summary_add(struct import_summary *summary, const char *file, const struct line *line,
                        const struct reading *reading);
void import_summary_add_aggregate(struct import_summary *summary,
                                  const struct aggregate *aggregate);
void import_summary_print(const struct import_summary *summary, FILE *out);
void import_summary_print_json(const struct import_summary *summary, FILE *out);

/* How one line was read, for --dry-run. */
void import_summary_print_reading(const struct line *line, const struct reading *reading,
                                  FILE *out);
void import_summary_print_aggregate(const struct aggregate *aggregate, FILE *out);

#endif
