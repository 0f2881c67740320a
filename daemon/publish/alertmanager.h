/*
 * The timing of Alertmanager's alerts.
 *
 * A message is composed with the times at which its alerts begin and go stale, by pacxd's clock.
 * Alertmanager judges them by its own, and an end that is still in its future never shortens an
 * alert. So each attempt sends them in its time, and with an end only minutes away.
 */
#ifndef PACXD_DAEMON_PUBLISH_ALERTMANAGER_H
#define PACXD_DAEMON_PUBLISH_ALERTMANAGER_H

#include <jansson.h>

#include "common/civil.h"

/* How often alerts that hold are sent again. It is Prometheus's own default. */
#define ALERTMANAGER_REPEAT_MS MINUTE_MS

/* Its clock is known from a Date header, to the second and a moment late. */
#define ALERTMANAGER_CLOCK_SLACK_MS (3 * SECOND_MS)

/* Whether an alert, as it was composed, is neither a recovery nor stale. */
bool alertmanager_holds(const json_t *alert, int64_t now_ms);

/* The body to send now, to an Alertmanager whose clock is so far ahead. The caller frees it. */
char *alertmanager_timed(const char *body, int64_t now_ms, int64_t ahead_ms);

#endif
