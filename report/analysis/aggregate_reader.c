#include "report/analysis/aggregate_reader.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "models/demand/from_aggregates.h"
#include "store/history/aggregate_history.h"

/* The polls after a span show when its last sessions end. Most have ended within this. */
#define FIRST_LOOK_AHEAD_MS (12 * HOUR_MS)

enum {
    LOOK_AHEAD_GROWTH = 8 /* so that three more tries reach most of a year */
};

static struct made_sessions read_polls(struct db *db, const struct class_record *record,
                                       struct span span, int64_t as_of_ms, int64_t *latest_ms)
{
    for (int64_t ahead_ms = FIRST_LOOK_AHEAD_MS;; ahead_ms *= LOOK_AHEAD_GROWTH) {
        const struct span read = {span.from_ms,
                                  MAX(MIN(span.to_ms + ahead_ms, as_of_ms), span.to_ms)};
        int64_t settled_ms;
        const struct polls polls = history_polls(db, record->id, read, &settled_ms);
        const struct made_sessions made = sessions_from_polls(
            polls.list, polls.count, span, poll_block_ports(record->polled_peak));

        free(polls.list);
        if (!made.unended || read.to_ms >= as_of_ms) {
            *latest_ms = MAX(*latest_ms, settled_ms);
            return made;
        }
        free(made.list);
    }
}

static struct made_sessions read_totals(struct db *db, const struct class_record *record,
                                        struct span span)
{
    const struct span starts = {span.from_ms - LONGEST_INTERVAL_MS - record->longest_ms,
                                span.to_ms};
    size_t count;
    struct total *totals = history_totals(db, record->id, starts, &count);
    const struct made_sessions made =
        sessions_from_totals(totals, count, span, text_hash(record->name, strlen(record->name)));

    free(totals);
    return made;
}

void aggregate_reader_read(struct db *db, const struct class_record *record, struct span span,
                           int64_t as_of_ms, struct session_list *sessions, int64_t *latest_ms)
{
    const struct made_sessions made = record->keeps == HISTORY_OF_COUNTS
                                          ? read_polls(db, record, span, as_of_ms, latest_ms)
                                          : read_totals(db, record, span);

    for (size_t i = 0; i < made.count; i++)
        *latest_ms = MAX(*latest_ms, made.list[i].ended_ms);
    if (sessions->count == 0) {
        free(sessions->list);
        *sessions = (struct session_list){made.list, made.count, made.count};
        return;
    }
    for (size_t i = 0; i < made.count; i++)
        sessions_append(sessions, made.list[i]);
    free(made.list);
}
