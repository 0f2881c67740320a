/* Reads the configuration file, section by section. */
#ifndef PACXD_CONFIG_LOAD_H
#define PACXD_CONFIG_LOAD_H

#include "config/config.h"

/* A NULL path gives the defaults. Logs every problem, and returns NULL if there was one. */
struct config *config_load(const char *path, enum config_use use);

#endif
