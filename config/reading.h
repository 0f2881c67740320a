/* The part of a feed's configuration that says how its lines are read. Private to daemon/config/.
 */
#ifndef PACXD_DAEMON_CONFIG_READING_H
#define PACXD_DAEMON_CONFIG_READING_H

#include "daemon/config/config.h"

/* Reads `patterns:`, and `columns:` with its companions, from the feed's mapping. */
void config_read_patterns(const struct config *config, const struct node *mapping,
                          struct feed_config *feed);
void config_read_layout(const struct config *config, const struct node *mapping,
                        struct feed_config *feed);

#endif
