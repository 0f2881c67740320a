/* The envelopes that a container's runtime puts round each line of its output. */
#ifndef PACXD_PARSERS_TEXT_ENVELOPE_H
#define PACXD_PARSERS_TEXT_ENVELOPE_H

#include "parsers/text/stamp.h"

/*
 * The line within Docker's {"log":"...","time":"..."}, or after the "TIME stdout F " of containerd
 * and CRI-O. It is clean text, for the caller to free, and `sent` gets the envelope's time. NULL if
 * there is no envelope.
 */
char *envelope_open(const char *line, struct stamp *sent);

/* Whether a line begins as Docker's does, even if it cannot be opened. */
bool envelope_is_docker(const char *line);

#endif
