/*
 * The demo's set-up: a directory, the real daemon as a child process on a simulated clock, the
 * switch's end of its TCP feed, and the receiver of its webhook.
 */
#ifndef PACXD_CLI_DEMO_SETUP_H
#define PACXD_CLI_DEMO_SETUP_H

#include <stdio.h>
#include <sys/types.h>

#include "cli/demo/receiver.h"
#include "cli/simulate/scenario.h"

/* Set the first three, and zero the rest. */
struct setup {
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

/* Replaces the files of an earlier demo. Close the set-up even if this fails. */
bool setup_open(struct setup *setup, struct error *error);

/* Stops the daemon. Returns false if it did not end well. */
bool setup_close(struct setup *setup, struct error *error);

/* A file in the directory. The path is the caller's. */
char *setup_path(const struct setup *setup, const char *name);

/* Each of these serves the receiver meanwhile, and fails if the daemon ends. */
bool setup_await_commit(struct setup *setup, struct error *error);
bool setup_await_webhooks(struct setup *setup, uint32_t count, struct error *error);
bool setup_pause(struct setup *setup, int32_t real_ms, struct error *error);

#endif
