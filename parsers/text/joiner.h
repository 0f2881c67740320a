/*
 * Puts together a row of CSV whose quoted cell spans lines, with a blank for each line break.
 *
 * The row takes the place of its first line, and the others come as empty lines. If the quote is
 * never properly closed, it was a stray one, and the lines come as they are.
 */
#ifndef PACXD_PARSERS_TEXT_JOINER_H
#define PACXD_PARSERS_TEXT_JOINER_H

#include "parsers/text/lines.h"

struct joiner {
    line_handler *handler;
    void *context;
    struct kept_lines parts; /* of the row that is not complete */
    size_t bytes;
};

/* `separators` are all the characters that may end a cell. */
void joiner_push(struct joiner *joiner, const struct line *line, const char *separators);

/* Hands over the lines of a row that is not complete. */
void joiner_flush(struct joiner *joiner);
void joiner_forget(struct joiner *joiner);

#endif
