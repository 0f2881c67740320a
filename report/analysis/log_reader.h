/* Reads the sessions of one or more classes from the store, as a log that the models can take. */
#ifndef PACXD_REPORT_ANALYSIS_LOG_READER_H
#define PACXD_REPORT_ANALYSIS_LOG_READER_H

#include "report/analysis/class_source.h"
#include "report/analysis/held_sessions.h"
#include "report/analysis/scope.h"

enum session_choice {
    SESSIONS_ALL,
    SESSIONS_COMPLETED,
};

/* The logs point into `observed` and `ports`. */
struct log_reader {
    struct db *db;
    struct held_sessions *held;
    const struct zone *zone;
    const struct class_record *const *records;
    size_t record_count;
    const struct port_filter *filter;
    const struct holders *holders;
    const struct observed_time *observed;
    struct ports_change *ports;
    size_t ports_count;
    uint32_t reserved_port;
    int64_t as_of_ms; /* the sessions are as they stood then */
    enum session_choice choice;
};

struct log_span {
    int64_t start_ms; /* of the lead-in */
    struct span window;
    int64_t next_start_ms; /* of the next log's lead-in, which is not before this one's */
};

struct session_list log_reader_in_progress(const struct log_reader *reader, int64_t time_ms);

/*
 * Takes over `carried`, which has the sessions in progress at the span's start, and fills it with
 * those in progress at the next start. Raises `latest_ms` to the last time that any session tells
 * of.
 */
struct class_log log_reader_read(const struct log_reader *reader, const struct log_span *span,
                                 struct session_list *carried, int64_t *latest_ms);
void log_reader_free_log(struct class_log *log);

#endif
