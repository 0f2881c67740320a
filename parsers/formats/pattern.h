/* The regular expressions of `format: pattern`. */
#ifndef PACXD_PARSERS_FORMATS_PATTERN_H
#define PACXD_PARSERS_FORMATS_PATTERN_H

#include "common/error.h"
#include "common/event.h"

/* What a pattern's lines are. Those before PATTERN_IGNORE are the values of enum event_kind. */
enum pattern_kind {
    PATTERN_CONNECT,
    PATTERN_QUEUE,
    PATTERN_DISCONNECT,
    PATTERN_ABANDON,
    PATTERN_BUSY,
    PATTERN_RESTART,
    PATTERN_IGNORE,
    PATTERN_SESSION, /* a whole one */
    PATTERN_DATE,    /* a heading that dates the lines after it */
    PATTERN_KINDS,
};

extern const char *const pattern_kind_names[PATTERN_KINDS + 1];

struct patterns;

struct patterns *patterns_new(void);
void patterns_free(struct patterns *patterns);

/*
 * Adds a pattern for lines of one kind. It is refused if its
 * groups cannot tell all that the kind needs. `class_is_set` if the feed names a default class.
 */
bool patterns_add(struct patterns *patterns, const char *expression, enum pattern_kind kind,
                  bool class_is_set, struct error *error);

#endif
