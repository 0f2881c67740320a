/*
 * Reads a gauge's history from Prometheus into a batch, a page at a time. It blocks.
 *
 * Samples are asked for at whole multiples of the step since 1970. So an import and a feed with one
 * step ask for the same times, and the store finds what it has already.
 */
#ifndef PACXD_DAEMON_FEEDS_GAUGE_READER_H
#define PACXD_DAEMON_FEEDS_GAUGE_READER_H

#include "config/prometheus.h"
#include "parsers/parser.h"

/* The name of an import's feed, and of its switch unless the user gives another. */
#define GAUGE_IMPORT_NAME "prometheus"

/* Set those up to `cancelled`, and zero the rest. */
struct gauge_reader {
    const struct prometheus_config *settings;
    const char *switch_name, *class_name; /* the second may be NULL */
    reading_handler *handler;             /* is given each sample as a line of its own */
    void *context;
    const _Atomic bool *cancelled;

    void *curl;
    int64_t page_points;
    char *typed_metric; /* the last whose type was asked for */
    bool is_gauge;      /* the server says so of that metric */
    bool told_of_fractions;
};

/*
 * Reads the first page of `rest`, and moves its start past that. `warning` is set to what the user
 * should know of the page, or to "".
 */
bool gauge_reader_read(struct gauge_reader *reader, struct span *rest, struct error *warning,
                       struct error *error);
void gauge_reader_end(struct gauge_reader *reader);

/* The end of the time whose samples have all been scraped by now. */
int64_t gauge_settled_ms(const struct prometheus_config *settings, int64_t now_ms);

/* Equal for the settings of one gauge, whatever server's address they reach it by. */
int64_t gauge_mark(const struct prometheus_config *settings);

#endif
