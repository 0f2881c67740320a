/* The fields and attributes of one licence. Private to parsers/licence/. */
#ifndef PACXD_PARSERS_LICENCE_LICENCE_LINE_H
#define PACXD_PARSERS_LICENCE_LICENCE_LINE_H

#include "parsers/licence/licence_file.h"

extern const char *const licence_line_keywords[]; /* by enum licence_kind; ends with NULL */

/* Reads what follows the keyword into a line that has its kind and place. Free it either way. */
bool licence_line_read(struct licence_line *line, const char *text, struct error *error);
void licence_line_free(struct licence_line *line);

bool licence_line_has_open_quote(const char *text);

#endif
