/* Where simulated lines go. Opening waits for the other end. */
#ifndef PACXD_DAEMON_SIMULATE_OUTLET_H
#define PACXD_DAEMON_SIMULATE_OUTLET_H

#include <stdio.h>

#include "daemon/config/address.h"

struct outlet {
    FILE *stream;
    const char *link; /* to a pseudo-terminal, or NULL */
};

bool outlet_connect(struct outlet *outlet, const struct address *address, struct error *error);
bool outlet_listen(struct outlet *outlet, const struct address *address, struct error *error);
bool outlet_terminal(struct outlet *outlet, const char *link, struct error *error);

/*
 * Hanging up a terminal throws away what its reader has not taken yet, and there is no sure way to
 * tell when that is nothing. So a terminal stays open, as a real line does, until its reader
 * closes it.
 */
bool outlet_close(struct outlet *outlet, struct error *error);

#endif
