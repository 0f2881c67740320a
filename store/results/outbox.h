/* Messages for webhooks, kept until they are delivered or given up. No URL or key is kept. */
#ifndef PACXD_STORE_RESULTS_OUTBOX_H
#define PACXD_STORE_RESULTS_OUTBOX_H

#include <stddef.h>

#include "common/civil.h"
#include "store/db.h"

struct delivery {
    char message_id[48], webhook[68], type[24];
    int64_t run_id; /* NO_TIME for an alert */
    int64_t created_ms, due_ms, delivered_ms;
    uint32_t attempts;
    bool pending;
    char last_error[200];
    char *body; /* only where it is being added, or listed by outbox_pending() */
};

/* Adds a message, or records what became of one. */
void outbox_save(struct db *db, const struct delivery *delivery);

/* Oldest first. The array and the bodies are the caller's. */
struct delivery *outbox_pending(struct db *db, size_t *count);

/* Newest first. Returns how many it wrote. */
size_t outbox_latest(struct db *db, struct delivery *deliveries, size_t most);

struct webhook_health {
    char webhook[68], last_error[200];
    int64_t pending, given_up, delivered_ms;
};
struct webhook_health *outbox_health(struct db *db, size_t *count);

/* The run of the last recommendation that a webhook was sent or is still to be; or NO_TIME. */
int64_t outbox_last_run(struct db *db, const char *webhook);

/* The alerts that are raised and have not recovered, so that a restart can end them. */
char **outbox_raised_alerts(struct db *db, size_t *count); /* the keys are the caller's too */
void outbox_set_alert(struct db *db, const char *key, bool raised);

#endif
