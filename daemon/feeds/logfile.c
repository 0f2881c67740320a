#include "daemon/feeds/logfile.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "common/memory.h"
#include "common/text.h"
#include "parsers/text/lines.h"

size_t mark_bytes(uint64_t offset)
{
    return (size_t)MIN(offset, MARK_BYTES);
}

struct mark mark_at(uint64_t offset, const uint8_t *at)
{
    return (struct mark){offset, text_hash(at - mark_bytes(offset), mark_bytes(offset))};
}

bool logfile_open(struct logfile *file, const char *path, struct error *error)
{
    uint8_t magic[2] = {0};

    *file = (struct logfile){.fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)};
    if (file->fd < 0)
        return error_set(error, "cannot open %s: %s", path, strerror(errno));
    if (fstat(file->fd, &file->status) != 0 || !S_ISREG(file->status.st_mode)) {
        close(file->fd);
        return error_set(error, "%s is not a regular file", path);
    }
    if (pread(file->fd, magic, sizeof magic, 0) > 0 && magic[0] == 0x1f && magic[1] == 0x8b)
        file->packed = mem_checked(gzdopen(file->fd, "rb"));
    file->path = mem_string(path);
    return true;
}

void logfile_close(struct logfile *file)
{
    if (file->packed)
        gzclose(file->packed);
    else if (file->path)
        close(file->fd);
    free(file->path);
    *file = (struct logfile){0};
}

ssize_t logfile_read(const struct logfile *file, uint8_t *bytes, size_t most, uint64_t offset)
{
    if (!file->packed)
        return pread(file->fd, bytes, most, (off_t)offset);
    if (gzseek(file->packed, (z_off_t)offset, SEEK_SET) < 0)
        return 0;
    const int size = gzread(file->packed, bytes, (unsigned)most);
    return MAX(size, 0); /* a damaged file ends there */
}

bool logfile_has_mark(const struct logfile *file, struct mark mark)
{
    uint8_t bytes[MARK_BYTES];
    const size_t size = mark_bytes(mark.offset);

    return size == 0 || (logfile_read(file, bytes, size, mark.offset - size) == (ssize_t)size &&
                         mark_at(mark.offset, bytes + size).hash == mark.hash);
}

int64_t logfile_written_ns(const struct stat *status)
{
    return (int64_t)status->st_mtim.tv_sec * 1000000000 + status->st_mtim.tv_nsec;
}

const char *logfile_encoding(const struct logfile *file, const char *named)
{
    uint8_t head[32];
    const ssize_t size = logfile_read(file, head, sizeof head, 0);

    return lines_file_encoding(named, head, (size_t)MAX(size, 0));
}
