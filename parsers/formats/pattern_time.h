/* The time of a pattern's line, whose date or year may stand apart or only in a page heading. */
#ifndef PACXD_PARSERS_FORMATS_PATTERN_TIME_H
#define PACXD_PARSERS_FORMATS_PATTERN_TIME_H

#include "parsers/format.h"

/* What the headings have told. Start it zeroed. Times are local, and 0 if not known. */
struct headings {
    int64_t reached_ms; /* the last heading's midnight, or the end of the last line after it */
    int64_t coming_ms;  /* the first heading's, for the year of the lines before it */
    bool awaited;       /* the feed has a pattern for headings */
    bool given_up;      /* none came in time */
};

struct line_time {
    int64_t at_ms;
    bool to_the_minute;
};

/* `date` may be "". The rest is as for format_time(). */
enum verdict pattern_time(struct parser *parser, struct headings *headings, const char *date,
                          const char *time, int64_t lasted_ms, struct line_time *out);

/* Returns VERDICT_CHATTER if the heading's date was taken. */
enum verdict pattern_heading(struct parser *parser, struct headings *headings, const char *date);

#endif
