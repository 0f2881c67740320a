/*
 * The demo's stage: a directory, the real daemon as a child process on a simulated clock, the
 * switch's end of its TCP feed, and the receiver of its webhook.
 */
#ifndef PACXD_DAEMON_DEMO_STAGE_H
#define PACXD_DAEMON_DEMO_STAGE_H

#include <stdio.h>
#include <sys/types.h>

#include "daemon/demo/receiver.h"
#include "daemon/simulate/scenario.h"

/* Set the first three, and zero the rest. */
struct stage {
    const char *directory;
    const struct scenario_file *scenario;
    const char *http; /* the address to serve on, or NULL */

    struct event_base *base;
    struct receiver receiver;
    _Atomic int64_t *clock_ms;
    pid_t daemon;
    int listener;
    FILE *feed;
    int64_t lines; /* sent */
};

/* Replaces the files of an earlier demo. Close the stage even if this fails. */
bool stage_open(struct stage *stage, struct error *error);

/* Stops the daemon. Returns false if it did not end well. */
bool stage_close(struct stage *stage, struct error *error);

/* A file in the directory. The path is the caller's. */
char *stage_path(const struct stage *stage, const char *name);

/* Each of these serves the receiver meanwhile, and fails if the daemon ends. */
bool stage_await_commit(struct stage *stage, struct error *error);
bool stage_await_webhooks(struct stage *stage, uint32_t count, struct error *error);
bool stage_pause(struct stage *stage, int32_t real_ms, struct error *error);

#endif
