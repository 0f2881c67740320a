/* One attempt to deliver a message, signed as Standard Webhooks specifies. It blocks. */
#ifndef PACXD_DAEMON_PUBLISH_POST_H
#define PACXD_DAEMON_PUBLISH_POST_H

#include "daemon/publish/notice.h"
#include "store/results/outbox.h"

struct post_result {
    bool delivered;
    bool gone;      /* the receiver says that the webhook no longer exists */
    int32_t status; /* of HTTP; 0 if there was no answer */
    int64_t retry_after_ms;
    char cause[200];  /* of a failure; it never has the URL in it */
    char answer[300]; /* the start of the body. It may repeat the URL, so it is not for logs. */
};

/* Call once, before any thread starts. */
void post_prepare(void);

/* A new message in the webhook's style. Its body is the caller's to free. */
struct delivery post_compose(const struct webhook_config *webhook, const struct notice *notice);

/* Gives a message a new id. */
void post_name(struct delivery *delivery);

/* It gives up within a second or so of `*cancelled` being set. */
struct post_result post_send(const struct webhook_config *webhook, const struct delivery *delivery,
                             const _Atomic bool *cancelled);

/*
 * The same, for a caller that remembers how far the receiver's clock is ahead of this one. Only a
 * style whose messages expire uses that, and learns it.
 */
struct post_result post_send_timed(const struct webhook_config *webhook,
                                   const struct delivery *delivery, int64_t *ahead_ms,
                                   const _Atomic bool *cancelled);

/* The value of the webhook-signature header. */
struct brief post_signature(const uint8_t *key, size_t key_size, const char *id, int64_t time_s,
                            const char *body);

#endif
