/* What lines were taken to mean, and the options that they were read with, for comparing. */
#ifndef PACXD_PARSERS_MEANING_H
#define PACXD_PARSERS_MEANING_H

#include "parsers/parser.h"

/* Completes the fingerprints of a reading, whose `line` members are set. */
void meaning_fill_in(struct reading *reading);

/* The options as flags of `import`, but for the switch and the class. The caller frees the text. */
char *meaning_options(const struct parser_options *options);

#endif
