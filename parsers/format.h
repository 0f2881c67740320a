/* What a format provides, and what the parser offers it. Private to parsers/. */
#ifndef PACXD_PARSERS_FORMAT_H
#define PACXD_PARSERS_FORMAT_H

#include <stdio.h>

#include "parsers/calls.h"
#include "parsers/parser.h"
#include "parsers/text/joiner.h"

struct format {
    const char *expectation;
    size_t state_size; /* of parser->state, which starts zeroed */

    /* May cut `line` up. Events may point into it. */
    enum verdict (*read)(struct parser *parser, char *line);

    /* All the rest are optional. */

    /* Makes the best guess for lines it was unsure of. Returns false if it has no new one. */
    bool (*guess)(struct parser *parser);
    void (*release)(struct parser *parser);
    size_t (*unfinished)(const struct parser *parser);

    /* For a format whose quoted cells may span lines: the characters that can end a cell. */
    const char *(*separators)(const struct parser *parser);

    /* Saved lines come back one at a time, possibly to a later version of pacxd. */
    void (*save)(const struct parser *parser, FILE *out);
    void (*restore)(struct parser *parser, char *line);
};

extern const struct format format_pacx, format_pattern, format_csv, format_flexlm, format_haproxy,
    format_asterisk, format_ipoffice, format_totals, format_counts, format_lmstat, format_rlm;

struct parser {
    const struct parser_options *options;
    enum origin origin;
    int64_t now_ms, written_ms;
    int64_t last_ms;            /* when the last good line was written; NO_TIME before the first */
    struct stamp sent;          /* from the line's syslog header; else its time is NO_TIME */
    enum date_order date_order; /* as set, or as the log has shown */
    bool looking_ahead;         /* this line will be read again, so it must leave no trace */
    bool by_shape; /* a format sets this while nothing but a table's shape speaks for it */
    bool learnt;   /* a format sets this when it is no longer unsure */
    bool undated;  /* a format sets this if the line takes any of its date from elsewhere */
    void *state;
    struct reading reading;
    struct call_notes call; /* a format may set this for a line that tells one whole session */

    /* The parser's own. */
    const struct format *format;
    reading_handler *handler;
    void *context;
    char *scratch;
    struct kept_lines held;
    size_t held_bytes;
    const char *doubt;
    bool may_hold;
    struct joiner joiner;
    struct calls *calls;
    struct aggregate *aggregates; /* of the reading */
    size_t aggregate_room;
    struct error *error; /* the caller's, until it has been filled in */
};

/* Hands over the held lines that the format's guesses settle. */
void parser_guess(struct parser *parser);

/* Adds an event to the reading: one unit, on the default switch, with no other label. */
struct log_event *format_emit(struct parser *parser, enum event_kind kind, enum pairing pairing,
                              int64_t at_ms);

/* Adds an aggregate to the reading, on the default switch. It is valid until the next is added. */
struct aggregate *format_emit_aggregate(struct parser *parser, enum aggregate_kind kind,
                                        const char *class_name);

enum verdict format_reject(struct parser *parser, const char *reason);

/* Asks to see this line again when `learnt` is set. `doubt` says what would settle it. */
enum verdict format_unsure(struct parser *parser, const char *doubt);

/* Reads a whole text as a time, by the feed's time_format if it has one. */
enum verdict format_scan(struct parser *parser, const char *text, struct stamp *stamp);

/*
 * Each of these returns VERDICT_EVENTS if it has set the time. `lasted_ms` is how long after that
 * time the line was written, which tells the two readings of a repeated hour apart.
 */
enum verdict format_time(struct parser *parser, const char *text, int64_t lasted_ms,
                         int64_t *at_ms);
enum verdict format_stamp(struct parser *parser, const struct stamp *stamp, int64_t lasted_ms,
                          int64_t *at_ms);
enum verdict format_arrival(struct parser *parser, int64_t *at_ms); /* for a line with no time */
int64_t format_local(const struct parser *parser, int64_t local_ms, int64_t lasted_ms);

/* A line that leaps ahead of both the clock and its log has a wrong date. */
bool format_is_future(const struct parser *parser, int64_t told_ms);

/* What a line of the PACX kind lacks for its action, or NULL. */
const char *format_lack(const struct log_event *event);

/* Reads the next words of a saved line. */
bool format_integers(char **rest, int64_t *values, size_t count);

/* Whether a saved value could be a time or a length. */
bool format_is_time(int64_t value_ms);

/* A count of units, from 1 to LIMIT_UNITS. */
bool format_units(const char *text, uint32_t *units);

#endif
