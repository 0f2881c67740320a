/* Sending an alert or its recovery. */
#ifndef PACXD_DAEMON_PUBLISH_ALERT_H
#define PACXD_DAEMON_PUBLISH_ALERT_H

#include "daemon/publish/notice.h"
#include "daemon/publish/publisher.h"

/*
 * Dates the notice, logs it, and queues it for each webhook that takes alerts. In the same commit
 * `key` joins outbox_raised_alerts(), or leaves them.
 */
void alert_send(struct publisher *publisher, const struct config *config, const char *key,
                struct notice notice);

#endif
