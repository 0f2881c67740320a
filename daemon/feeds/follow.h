/*
 * Reads a log through its rotations, each line once.
 *
 * The position is an inode and a mark: an offset with a hash of the bytes before it. It goes to the
 * writer in the same job as the lines before it, so after a crash the two agree. Each read takes in
 * the mark's bytes again. If they have changed, the file was truncated or replaced, and the mark is
 * looked for in the files beside it, where a rotation by copying leaves it. At the end of a file
 * that no longer has the log's name, reading goes on in the next rotated file, and at last in the
 * one that has the name. If the mark is nowhere, as after an edit, the file is read from its start,
 * and the store skips the events that it has. Private to daemon/feeds/.
 */
#ifndef PACXD_DAEMON_FEEDS_FOLLOW_H
#define PACXD_DAEMON_FEEDS_FOLLOW_H

#include "daemon/feeds/intake.h"

enum follow_progress {
    FOLLOW_MOVED,     /* step again */
    FOLLOW_AT_END,    /* step again when a file has changed */
    FOLLOW_LINGERING, /* step again in a moment */
    FOLLOW_LOST,      /* there is no file to read */
};

struct follow;

/* Goes on from the intake's bookmark. */
struct follow *follow_new(struct intake *intake);
void follow_free(struct follow *follow);

/* Does one read at most. It may wait on the disk. */
enum follow_progress follow_step(struct follow *follow);

#endif
