/* The four companion models, applied to what was measured. Each call adds a finding or more. */
#ifndef PACXD_CLI_ADVISE_ADVISE_H
#define PACXD_CLI_ADVISE_ADVISE_H

#include "cli/advise/finding.h"
#include "report/analysis/scope.h"
#include "store/results/results.h"

/* For each class that queues, the hold up to which sessions should go first. */
void advise_priorities(struct db *db, const struct config *config, const struct scope *scope,
                       struct findings *findings);

/* For each serial feed, its load and delay in the busiest 30 minutes and the lowest safe baud. */
void advise_circuits(struct db *db, const struct config *config, const struct scope *scope,
                     struct findings *findings);

/* The commit interval and batch, and then the buffer and thresholds that go with them. */
void advise_ingest(const struct writer_load *load, const struct ingest_config *today,
                   struct findings *findings);

#endif
