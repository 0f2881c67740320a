/*
 * Finding a log's files again after rotation, by renaming or by copying, gzipped or not.
 *
 * An inode number may be reused and a copy has another, so a place in a log is known by the bytes
 * just before it. Private to daemon/feeds/.
 */
#ifndef PACXD_DAEMON_FEEDS_ROTATION_H
#define PACXD_DAEMON_FEEDS_ROTATION_H

#include <stdint.h>
#include <sys/stat.h>
#include <sys/types.h>

#include "common/error.h"

enum {
    MARK_BYTES = 512
};

struct mark {
    uint64_t offset;
    uint64_t hash; /* of up to MARK_BYTES before it */
};

/* How many bytes a mark's hash covers. */
size_t mark_bytes(uint64_t offset);

/* `at` points to the byte at `offset`, in a buffer that has mark_bytes() before it. */
struct mark mark_at(uint64_t offset, const uint8_t *at);

struct log_file {
    char *path; /* NULL if none is open */
    int fd;
    struct gzFile_s *packed;
    struct stat status; /* when it was opened */
};

bool log_open(struct log_file *file, const char *path, struct error *error);
void log_close(struct log_file *file);

/* As pread(2), but in the unpacked text. */
ssize_t log_read(const struct log_file *file, uint8_t *bytes, size_t most, uint64_t offset);
bool log_has_mark(const struct log_file *file, struct mark mark);
int64_t log_written_ns(const struct stat *status);

/* Opens the file, in the directory of `path`, that has the mark. It tries `inode` first. */
bool rotation_find(const char *path, uint64_t inode, struct mark mark, struct log_file *file);

/*
 * Opens the rotated file, such as PATH.1 or PATH-20260302.gz, that follows the one with `inode`;
 * or, if that is not among them, the oldest that was written after a time.
 */
bool rotation_next(const char *path, uint64_t inode, int64_t written_ns, struct log_file *file);

#endif
