/*
 * Keys that would change nothing where they stand. None passes in silence: it is an error, or a
 * warning if a release has accepted it.
 */
#ifndef PACXD_CONFIG_IDLE_KEYS_H
#define PACXD_CONFIG_IDLE_KEYS_H

#include "config/config.h"

/* Both complete "KEY changes nothing". */
#define IDLE_UNLESS_FINITE "unless the population is finite"
#define IDLE_WITHOUT_BUDGET "without a budget of ports or money"

/* Whether a key of a feed, or the same flag of `import`, bears on a format. */
bool config_format_uses(enum format_id format, const char *key);
bool config_has_budget(const struct config *config);

void config_check_feed_keys(const struct config *config, const struct node *mapping,
                            const struct feed_config *feed);

/* For the keys whose use depends on other sections. Call it when all are read. */
void config_check_idle_keys(const struct config *config, const struct node *root);

#endif
