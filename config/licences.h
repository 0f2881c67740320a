/*
 * A switch's `licence_file` on disk. As for `lmgrd -c`, it is a file, or a folder whose files named
 * *.lic are all read, in the order of their names.
 */
#ifndef PACXD_CONFIG_LICENCES_H
#define PACXD_CONFIG_LICENCES_H

#include "parsers/licence/licence_file.h"

/* What cannot be opened or understood is noted in the result. It fails only past a limit. */
bool licences_load(struct licence_file *licences, const char *path, struct error *error);

/* A number that changes when a file at the path is written, replaced, added or taken away. */
uint64_t licences_stamp(const char *path);

#endif
