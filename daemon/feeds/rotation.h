/* Finding a log's files again after rotation, by renaming or by copying. */
#ifndef PACXD_DAEMON_FEEDS_ROTATION_H
#define PACXD_DAEMON_FEEDS_ROTATION_H

#include "config/config.h"
#include "daemon/feeds/logfile.h"

/* Opens the file, in the directory of `path`, that has the mark. It tries `inode` first. */
bool rotation_find(const char *path, uint64_t inode, struct mark mark, struct logfile *file);

/*
 * Opens the next rotated file, such as PATH.1 or PATH-20260302.gz, among those that were written
 * after a time. They are taken in the order of their events, as numbers may count either way. If
 * the file with `inode` is a rotated one, only those that begin after it count.
 */
bool rotation_next(const struct feed_config *feed, uint64_t inode, int64_t written_ns,
                   struct logfile *file);

/* Whether the file with `inode` is beside the log, and named as a rotation of it. */
bool rotation_has(const char *path, uint64_t inode);

/* Whether a file is the log at `path`, or is beside it and named as a rotation of it. */
bool rotation_is_of(const char *path, const char *file);

#endif
