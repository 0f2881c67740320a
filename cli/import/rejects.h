/* The lines that a live feed did not understand, as a log that can be learnt from and imported. */
#ifndef PACXD_CLI_IMPORT_REJECTS_H
#define PACXD_CLI_IMPORT_REJECTS_H

#include "cli/import/input.h"

/* Fails if the database keeps none for the feed. */
bool rejects_open(struct input *input, const char *database, const char *feed, struct error *error);

#endif
