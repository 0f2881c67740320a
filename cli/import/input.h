/* A saved log, plain or gzipped, whose first bytes can be looked at before it is read. */
#ifndef PACXD_CLI_IMPORT_INPUT_H
#define PACXD_CLI_IMPORT_INPUT_H

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "common/error.h"

struct input {
    const char *name;    /* for messages */
    const uint8_t *head; /* with a NUL after it */
    size_t head_size;
    int64_t written_ms; /* when it was last changed, or now */
    int64_t size;       /* on disk; 0 for a pipe */

    int64_t *reject_ids; /* if its lines are rejects from the database, the row of each */

    struct gzFile_s *stream; /* NULL if the head is all of it */
    size_t head_used;
};

/* The path "-" is standard input. */
bool input_open(struct input *input, const char *path, struct error *error);
void input_close(struct input *input);

/* Before any input_read(): makes the head this long, or the whole log. */
bool input_read_ahead(struct input *input, size_t size, struct error *error);

/* From the start, the head included. Returns 0 at the end, and -1 on failure. */
ssize_t input_read(struct input *input, uint8_t *bytes, size_t most, struct error *error);

/* Before any input_read(): copies a pipe to a temporary file, so that it can be read twice. */
bool input_spool(struct input *input, struct error *error);

/* Goes back to the start. */
void input_rewind(struct input *input);

/* How much of `size` has been read. */
int64_t input_progress(const struct input *input);

#endif
