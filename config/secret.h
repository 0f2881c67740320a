/* Keys, tokens and URLs that are kept in files of their own. */
#ifndef PACXD_CONFIG_SECRET_H
#define PACXD_CONFIG_SECRET_H

#include "config/config.h"

enum {
    SECRET_BYTES = 4096
};

/* The first line of a file, which is put in `room`; or NULL. */
const char *secret_load(const char *path, char room[SECRET_BYTES], struct error *error);

/* The first line of the file that a key names; NULL if there is no such key, or on a problem. */
const char *secret_read(const struct config *config, const struct node *mapping, const char *key);

#endif
