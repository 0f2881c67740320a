/*
 * Lines to events, for every format. No I/O and no clock: the caller says what time it is.
 *
 * Some lines cannot be read until later ones tell the date, which way round dates are, or what a
 * table's columns hold. The parser holds those, and all after them, and hands them over in order
 * once it knows.
 */
#ifndef PACXD_PARSERS_PARSER_H
#define PACXD_PARSERS_PARSER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/aggregate.h"
#include "common/error.h"
#include "common/event.h"
#include "common/fingerprint.h"
#include "common/zone.h"
#include "parsers/text/lines.h"
#include "parsers/text/stamp.h"

enum format_id {
    FORMAT_PACX,
    FORMAT_PATTERN,
    FORMAT_CSV,
    FORMAT_FLEXLM,
    FORMAT_HAPROXY,
    FORMAT_ASTERISK,
    FORMAT_IPOFFICE,
    FORMAT_TOTALS,
    FORMAT_COUNTS,
    FORMAT_LMSTAT,
    FORMAT_RLM,
    FORMATS,
};

extern const char *const format_names[FORMATS + 1];

enum decimal_mark {
    DECIMAL_UNKNOWN,
    DECIMAL_POINT,
    DECIMAL_COMMA,
    DECIMAL_MARKS,
};

extern const char *const decimal_mark_names[DECIMAL_MARKS + 1];

struct patterns;
struct csv_layout;

/* All that it points to must outlive the parsers made from it. */
struct parser_options {
    enum format_id format;
    const char *switch_name; /* for lines that name none */
    const char *class_name;  /* likewise, for `pattern` and `csv`; may be NULL */
    const struct zone *zone;
    const char *time_format; /* NULL: any usual spelling */
    enum date_order date_order;
    enum decimal_mark decimal;
    int64_t first_day_ms; /* the local midnight before the first line; NO_TIME if not known */
    const struct patterns *patterns;
    const struct csv_layout *layout;
    const char *columns, *outcomes; /* added to the layout, as csv_layout.h reads them; or NULL */
    int64_t unit_ms;                /* of a bare length in a table; 0 if not stated */
    int64_t interval_ms;            /* of a table of totals; 0 if it is to be found from the rows */
    const char *log_format;         /* HAProxy's, if the site has its own */
    const char *encoding;           /* iconv's name for it, for whoever makes the lines; or NULL */
    bool trunks;                    /* the sessions of the patterns are calls on telephone trunks */
    uint64_t layout_digest; /* differs if `patterns` or `layout` do; 0 if neither is configured */
};

enum origin {
    ORIGIN_STREAM,   /* lines arrive as they are written, and are never held */
    ORIGIN_FOLLOWED, /* a file that may begin in the past */
    ORIGIN_SAVED,    /* a line with no time has none */
};

enum verdict {
    VERDICT_EVENTS,
    VERDICT_BLANK,   /* empty, a comment, or nothing to do with the format */
    VERDICT_CHATTER, /* known to the format, and not about a request */
    VERDICT_REJECT,
    VERDICT_UNSURE, /* only between a format and the parser */
};

/* The reason for rejecting a line whose end never came. */
#define PARSER_CUT_OFF "cut off before its line end"

/* The name of a learnt feed, and so of its switch, unless the user gives another. */
#define PARSER_TRUNKS_FEED "pbx"

enum {
    READING_EVENTS = 8
};

/* What one line says. It is valid during the call that hands it over. */
struct reading {
    enum verdict verdict;
    const char *reason; /* of a reject: a string constant */
    const char *remark; /* for the user, such as how a header was understood; or NULL */
    struct log_event events[READING_EVENTS];
    size_t event_count;
    const struct aggregate
        *aggregates; /* with VERDICT_EVENTS, beside the events or in their place */
    size_t aggregate_count;
    uint64_t missing;         /* how many lines the sequence number skipped */
    struct span missing_span; /* and between which times */

    /*
     * A call that may yet be transferred is kept back, so a line's `events` may be those of earlier
     * lines, or none. With VERDICT_EVENTS, this is always the first thing that the line itself
     * told. A line that has only aggregates gives it the time and the switch of the first.
     */
    struct log_event told;
    bool is_call;  /* `told` is all that the line told, and `events` may differ from it */
    bool joined;   /* the line is a further leg of a call */
    bool lineless; /* it has calls that were kept back, and its line is an empty stand-in */

    /*
     * The fingerprints of the line, and of the line that each event is from. A stream has none. A
     * line that does not state its whole date is known by its bytes and the local time it is given.
     */
    struct fingerprint print, event_prints[READING_EVENTS];
};

typedef void reading_handler(void *context, const struct line *line, const struct reading *reading);

struct parser;

struct parser *parser_new(const struct parser_options *options, enum origin origin,
                          reading_handler *handler, void *context);
void parser_free(struct parser *parser);

/* The time now, and when the input was last written: no line without a year is later than that. */
void parser_set_time(struct parser *parser, int64_t now_ms, int64_t written_ms);

/* Returns false, with the cause and the setting that settles it, if a saved log is ambiguous. */
bool parser_read(struct parser *parser, const struct line *line, struct error *error);

/* No more lines are to be had for now: decides about the held ones. A saved log's calls are all
 * handed over too. Fails as parser_read(). */
bool parser_settle(struct parser *parser, struct error *error);
bool parser_is_holding(const struct parser *parser);

/* Hands over the calls that were kept back and can have no further leg; all at END_OF_TIME. */
void parser_release_calls(struct parser *parser, int64_t now_ms);

/* The next line begins another saved log. Calls that span the two are kept. */
void parser_next_file(struct parser *parser);

/* How many sessions wait in the parser for their last line. */
size_t parser_unfinished(const struct parser *parser);

/* What the database keeps as a feed's format: the format's name, or PARSER_TRUNKS. */
#define PARSER_TRUNKS "trunks"
const char *parser_kind(const struct parser_options *options);

/* What a line of a format looks like, as advice for when none was understood. */
const char *parser_expectation(enum format_id format);

/* What the parser remembers of past lines, as text for the caller to keep and free. */
char *parser_save(const struct parser *parser);
void parser_restore(struct parser *parser, const char *saved);

#endif
