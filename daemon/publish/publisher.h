/*
 * Delivers messages at least once, and in order for each webhook.
 *
 * The queue is in memory and mirrored in the outbox. A message goes out once it is committed there,
 * so a restart repeats it under the same id. Only when the store cannot write does it go without.
 *
 * While the queue of a receiver that forgets is empty, its standing alerts (standing.h) are sent
 * again each minute. Those repeats are not kept in the outbox, and the next one is their retry.
 */
#ifndef PACXD_DAEMON_PUBLISH_PUBLISHER_H
#define PACXD_DAEMON_PUBLISH_PUBLISHER_H

#include <event2/event.h>

#include "daemon/publish/post.h"
#include "daemon/writer/writer.h"

struct publisher;

/* Reads the outbox, so it must come before the writer takes the store over. */
struct publisher *publisher_new(struct event_base *base, struct db *db);

/* Gives up the messages of webhooks that are gone. After a reload, all others are due at once. */
void publisher_configure(struct publisher *publisher, struct config *config, struct writer *writer);

/* Takes over the bodies, and a job that is committed together with the messages. */
void publisher_queue(struct publisher *publisher, const struct delivery *deliveries, size_t count,
                     struct job *cause);

/* Call each second, and whenever the writer has made progress. */
void publisher_tend(struct publisher *publisher, const struct writer_status *writer);

/* An attempt under way is cut short, and its message stays in the outbox. */
void publisher_free(struct publisher *publisher);

#endif
