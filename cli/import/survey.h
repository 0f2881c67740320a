/* A first look at a saved log: its format, and when it begins. */
#ifndef PACXD_CLI_IMPORT_SURVEY_H
#define PACXD_CLI_IMPORT_SURVEY_H

#include "cli/import/input.h"
#include "parsers/learn/learn.h"

struct saved_file {
    const char *path;
    size_t place; /* on the command line */
    struct input input;
    struct parser_options reading;
    struct learnt learnt; /* owns the patterns of `reading`, if no format fitted */
    int64_t first_ms;
    size_t rehearsed_bytes; /* 0 unless it has been read once already */
    bool empty;
};

/* Looks at the start of a file. Only a pipe is left open, since it cannot be opened again. */
bool survey_file(struct saved_file *file, struct error *error);
void survey_end(struct saved_file *file);

#endif
