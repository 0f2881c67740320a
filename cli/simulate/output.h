/* Where simulated lines go. Opening waits for the other end. */
#ifndef PACXD_CLI_SIMULATE_OUTPUT_H
#define PACXD_CLI_SIMULATE_OUTPUT_H

#include <stdio.h>

#include "config/address.h"

struct output {
    FILE *stream;
    const char *link; /* to a pseudo-terminal, or NULL */
};

bool output_connect(struct output *output, const struct address *address, struct error *error);
bool output_listen(struct output *output, const struct address *address, struct error *error);
bool output_terminal(struct output *output, const char *link, struct error *error);

/*
 * Hanging up a terminal throws away what its reader has not taken yet, and there is no sure way to
 * tell when that is nothing. So a terminal stays open, as a real line does, until its reader
 * closes it.
 */
bool output_close(struct output *output, struct error *error);

#endif
