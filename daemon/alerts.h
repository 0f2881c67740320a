/* Alerts about pacxd itself, and their recoveries. Each is sent once, also across restarts. */
#ifndef PACXD_DAEMON_ALERTS_H
#define PACXD_DAEMON_ALERTS_H

#include "daemon/feeds/set.h"
#include "daemon/publish/publisher.h"

struct alerts;

/* Reads which are raised, so it must come before the writer takes the store over. */
struct alerts *alerts_new(struct db *db, struct publisher *publisher);
void alerts_free(struct alerts *alerts);

/* Call each second. */
void alerts_tend(struct alerts *alerts, const struct config *config, const struct feed_set *feeds,
                 const struct writer_status *writer);

#endif
