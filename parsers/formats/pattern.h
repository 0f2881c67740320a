/* The regular expressions of `format: pattern`. */
#ifndef PACXD_PARSERS_FORMATS_PATTERN_H
#define PACXD_PARSERS_FORMATS_PATTERN_H

#include "common/error.h"
#include "common/event.h"

struct patterns;

struct patterns *patterns_new(void);
void patterns_free(struct patterns *patterns);

/*
 * Adds a pattern for lines of one kind; EVENT_KINDS is for lines to ignore. It is refused if its
 * groups cannot tell all that the kind needs. `class_is_set` if the feed names a default class.
 */
bool patterns_add(struct patterns *patterns, const char *expression, enum event_kind kind,
                  bool class_is_set, struct error *error);

#endif
