/* The daemon's feeds, kept in step with the configuration. */
#ifndef PACXD_DAEMON_FEEDS_SET_H
#define PACXD_DAEMON_FEEDS_SET_H

#include <event2/event.h>

#include "daemon/feeds/intake.h"

struct feed_set;

/* Reads the bookmarks, so it must come before the writer takes the store over. */
struct feed_set *feed_set_new(struct event_base *base, struct db *db);

/*
 * Starts and stops feeds to match a configuration, and leaves the unchanged ones be. If an address
 * cannot be had it returns false, and nothing has changed.
 */
bool feed_set_configure(struct feed_set *set, struct config *config, struct writer *writer,
                        struct error *error);

/* Call each second, and whenever the writer has made progress. */
void feed_set_tend(struct feed_set *set, const struct writer_status *writer);

/* Whether a followed file is still being read for the first time since the start. */
bool feed_set_is_behind(const struct feed_set *set);

/* In the order of the configuration's feeds. */
struct feed_health feed_set_health(const struct feed_set *set, size_t place);

/* First hands all that has arrived to the writer. */
void feed_set_free(struct feed_set *set);

#endif
