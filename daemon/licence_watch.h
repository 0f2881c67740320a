/*
 * Notices that a licence file has changed, so that the daemon reloads without being told to.
 *
 * The files are looked at on a thread, since they may be on a network. A change counts once two
 * looks agree, so a file that is being copied is not read in part. A reload reads the configuration
 * too, and an edit of that may be unfinished; if there is one, the change is only logged.
 */
#ifndef PACXD_DAEMON_LICENCE_WATCH_H
#define PACXD_DAEMON_LICENCE_WATCH_H

#include <event2/event.h>

#include "config/config.h"

struct licence_watch;

struct licence_watch *licence_watch_new(struct event_base *base, const char *config_path);
void licence_watch_free(struct licence_watch *watch);

void licence_watch_configure(struct licence_watch *watch, const struct config *config);

/* Call at each tick. Returns true, once for each change, if the daemon should reload. */
bool licence_watch_tend(struct licence_watch *watch);

#endif
