/* The part of a feed's configuration that says how its lines are read. Private to config/.
 */
#ifndef PACXD_CONFIG_READING_H
#define PACXD_CONFIG_READING_H

#include "config/config.h"

/* Reads `patterns:`, and `columns:` with its companions, from the feed's mapping. */
void config_read_patterns(const struct config *config, const struct node *mapping,
                          struct feed_config *feed);
void config_read_layout(const struct config *config, const struct node *mapping,
                        struct feed_config *feed);

#endif
