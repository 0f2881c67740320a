/*
 * The alerts that hold, for a receiver that forgets what is not repeated.
 *
 * Alertmanager keeps its alerts in memory only, and expects its clients to send them again while
 * they hold. So each message for it also changes a set of standing alerts: advice replaces the
 * earlier advice, an alert joins the set, and its recovery takes it out. The set is mirrored among
 * the outbox's raised alerts, so that it outlasts a restart of pacxd too.
 */
#ifndef PACXD_DAEMON_PUBLISH_STANDING_H
#define PACXD_DAEMON_PUBLISH_STANDING_H

#include "config/config.h"
#include "store/results/outbox.h"

struct standing;

/* Reads what was stored, so it must come before the writer takes the store over. */
struct standing *standing_new(struct db *db);
void standing_free(struct standing *standing);

/* Takes in a message as it is queued. */
void standing_note(struct standing *standing, const struct delivery *delivery);

/* Drops the alerts whose end their webhook would no longer be told. */
void standing_configure(struct standing *standing, const struct config *config);

/* The names of the webhooks that have any, one at a time; NULL after the last. */
const char *standing_webhook(const struct standing *standing, size_t place);

/* A body with all that holds for a webhook, for the caller to free; or NULL. */
char *standing_body(const struct standing *standing, const char *webhook, int64_t now_ms);

/* The set as text to free, if it has changed since this was last called; else NULL. */
char *standing_take_change(struct standing *standing);
void standing_store(struct db *db, const char *change);

#endif
