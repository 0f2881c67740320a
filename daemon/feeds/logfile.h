/*
 * One file of a log, gzipped or not, and places in it.
 *
 * An inode number may be reused and a copy has another, so a place is known by the bytes just
 * before it: its mark. Private to daemon/feeds/.
 */
#ifndef PACXD_DAEMON_FEEDS_LOGFILE_H
#define PACXD_DAEMON_FEEDS_LOGFILE_H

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

struct logfile {
    char *path; /* NULL if none is open */
    int fd;
    struct gzFile_s *packed;
    struct stat status; /* when it was opened */
};

bool logfile_open(struct logfile *file, const char *path, struct error *error);
void logfile_close(struct logfile *file);

/* As pread(2), but in the unpacked text. */
ssize_t logfile_read(const struct logfile *file, uint8_t *bytes, size_t most, uint64_t offset);
bool logfile_has_mark(const struct logfile *file, struct mark mark);
int64_t logfile_written_ns(const struct stat *status);

/* The encoding that is named, or that its first bytes show; or NULL. */
const char *logfile_encoding(const struct logfile *file, const char *named);

#endif
