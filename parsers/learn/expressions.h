/* A layout, written as the patterns of a feed. */
#ifndef PACXD_PARSERS_LEARN_EXPRESSIONS_H
#define PACXD_PARSERS_LEARN_EXPRESSIONS_H

#include "parsers/formats/pattern.h"
#include "parsers/learn/layout.h"

struct expression {
    char *match; /* printable ASCII, for the caller to free */
    enum pattern_kind kind;
};

enum {
    MOST_EXPRESSIONS = 5 /* two for records and three for headings */
};

/* Returns how many it wrote. */
size_t expressions_write(const struct layout *layout, struct expression list[MOST_EXPRESSIONS]);

#endif
