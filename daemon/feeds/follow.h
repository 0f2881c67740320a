/*
 * Reads a log through its rotations, each line once.
 *
 * The position after each read goes to the writer in the same job as the lines before it, so after
 * a crash the two agree. Private to daemon/feeds/.
 */
#ifndef PACXD_DAEMON_FEEDS_TRAIL_H
#define PACXD_DAEMON_FEEDS_TRAIL_H

#include "daemon/feeds/intake.h"

enum trail_progress {
    TRAIL_MOVED,     /* step again */
    TRAIL_AT_END,    /* step again when a file has changed */
    TRAIL_LINGERING, /* step again in a moment */
    TRAIL_LOST,      /* there is no file to read */
};

struct trail;

/* Goes on from the intake's bookmark. */
struct trail *trail_new(struct intake *intake);
void trail_free(struct trail *trail);

/* Does one read at most. It may wait on the disk. */
enum trail_progress trail_step(struct trail *trail);

#endif
