/* What some lines of one feed said, packed into one job, so that it is committed as a whole. */
#ifndef PACXD_DAEMON_WRITER_BATCH_H
#define PACXD_DAEMON_WRITER_BATCH_H

#include "daemon/writer/writer.h"
#include "store/ingest/feeds.h"

/* What the store made of committed batches. Read it only once the writer is drained. */
struct batch_results {
    int64_t events[STORE_RESULTS]; /* rows of the view `events`, `counts` or `totals` */
    struct log_outcome outcome;    /* without the late events */
    const char *refusal;           /* the last */
    struct feed_counts counts;     /* that the feed has gained */
};

int64_t batch_new_events(const struct batch_results *results);

/* Set the first four, and zero the rest. */
struct batch {
    struct writer *writer;
    const char *feed;
    struct delivery_source source;
    struct batch_results *results; /* may be NULL */

    struct reading_label label; /* zeroed for a stream */
    struct feed_counts counts;
    char *records;
    size_t size, room;
};

/* Says which file the next lines are of, so that they get receipts. The name must outlive the
 * batch. */
void batch_name_file(struct batch *batch, const char *file, const struct parser_options *options);

void batch_add(struct batch *batch, const struct line *line, const struct reading *reading);
void batch_add_aggregate(struct batch *batch, const struct aggregate *aggregate);
void batch_add_gap(struct batch *batch, struct span span, const char *reason);
void batch_add_turn(struct batch *batch, enum file_turn turn, struct span missed);
void batch_add_bookmark(struct batch *batch, const char *position, const char *parser_state);

/* Hands what has been added, if anything, to the writer. */
void batch_submit(struct batch *batch);
void batch_free(struct batch *batch);

#endif
