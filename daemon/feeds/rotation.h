/* Finding a log's files again after rotation, by renaming or by copying. Private to daemon/feeds/.
 */
#ifndef PACXD_DAEMON_FEEDS_ROTATION_H
#define PACXD_DAEMON_FEEDS_ROTATION_H

#include "daemon/feeds/logfile.h"

/* Opens the file, in the directory of `path`, that has the mark. It tries `inode` first. */
bool rotation_find(const char *path, uint64_t inode, struct mark mark, struct logfile *file);

/*
 * Opens the rotated file, such as PATH.1 or PATH-20260302.gz, that follows the one with `inode`;
 * or, if that is not among them, the oldest that was written after a time.
 */
bool rotation_next(const char *path, uint64_t inode, int64_t written_ns, struct logfile *file);

#endif
