#include "daemon/feeds/trail.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/memory.h"
#include "daemon/feeds/rotation.h"
#include "daemon/log.h"

enum {
    READ_BYTES = 1 << 16,
    LINGER_US = 200000, /* for the last lines of one who still writes to the renamed file */
};

struct trail {
    struct intake *intake;
    struct lines *lines;
    struct log_file file;
    bool is_copy; /* of a file that was then truncated */

    /* The position. */
    uint64_t inode;     /* 0 before the first file */
    struct mark done;   /* after the last whole line */
    int64_t written_ns; /* the latest change of any file that was read */
    bool after_import;  /* until the end is first reached, lines may be stored already */

    struct mark seen; /* after the last byte read; `bytes` starts with those before it */
    int64_t leave_us; /* when to stop lingering; or 0 */
    uint8_t bytes[MARK_BYTES + READ_BYTES];
};

static void restore_position(struct trail *trail, const char *position)
{
    uint64_t fields[5];
    char *end;

    for (size_t i = 0; i < COUNT_OF(fields); i++, position = end)
        fields[i] = strtoull(position, &end, 16);
    trail->inode = fields[0];
    trail->done = (struct mark){fields[1], fields[2]};
    trail->written_ns = (int64_t)fields[3];
    trail->after_import |= fields[4] != 0;
}

/* While the parser holds lines back, no position agrees with what it has handed over. */
static void submit(struct trail *trail)
{
    char position[96];

    if (parser_is_holding(trail->intake->parser))
        return;
    snprintf(position, sizeof position, "%jx %jx %jx %jx %d", (uintmax_t)trail->inode,
             (uintmax_t)trail->done.offset, (uintmax_t)trail->done.hash,
             (uintmax_t)trail->written_ns, trail->after_import);
    intake_submit(trail->intake, position);
    trail->intake->batch.check = trail->after_import ? REPEATS_SKIPPED : REPEATS_OTHER_FEEDS;
}

struct trail *trail_new(struct intake *intake)
{
    struct trail *trail = mem_array(1, sizeof *trail);

    trail->intake = intake;
    trail->lines = lines_new(LIMIT_LINE_BYTES, intake_take_line, intake);
    trail->after_import = intake->bookmark->imported_since;
    intake->bookmark->imported_since = false;
    if (intake->bookmark->position)
        restore_position(trail, intake->bookmark->position);
    submit(trail);
    return trail;
}

void trail_free(struct trail *trail)
{
    log_close(&trail->file);
    lines_free(trail->lines);
    free(trail);
}

static void end_last_line(struct trail *trail, bool cut_short)
{
    trail->intake->cut_short = cut_short;
    lines_flush(trail->lines);
}

/* Goes on in another file: from the mark if that has it, and otherwise from its start. */
static enum trail_progress enter(struct trail *trail, struct log_file file, bool is_copy)
{
    uint8_t head[32];
    const ssize_t head_size = log_read(&file, head, sizeof head, 0);

    intake_begin(trail->intake, trail->written_ns / 1000000);
    if (trail->done.offset == 0 || !log_has_mark(&file, trail->done)) {
        end_last_line(trail, trail->is_copy);
        trail->done = (struct mark){0};
    }
    log_close(&trail->file);
    trail->file = file;
    trail->is_copy = is_copy;
    trail->inode = file.status.st_ino;
    trail->written_ns = MAX(trail->written_ns, log_written_ns(&file.status));
    trail->seen = trail->done;
    trail->leave_us = 0;
    log_read(&file, trail->bytes, mark_bytes(trail->seen.offset),
             trail->seen.offset - mark_bytes(trail->seen.offset));
    lines_restart(trail->lines, lines_sniff(head, (size_t)MAX(head_size, 0)));
    submit(trail);
    intake_up(trail->intake, clock_wall_ms(), "following %s", trail->intake->config->path);
    return TRAIL_MOVED;
}

static void note_loss(struct trail *trail, int64_t since_ms)
{
    log_warning("feed %s: the part of %s that was being read is gone, so lines may be missing",
                trail->intake->config->name, trail->intake->config->path);
    batch_add_gap(&trail->intake->batch, (struct span){since_ms, MAX(since_ms, clock_wall_ms())},
                  "the file was rotated away while pacxd was not running");
}

/* So little as a header, or nothing, is also the start of the file that a rotation left. */
static void prefer_rotated(const struct trail *trail, struct log_file *live)
{
    struct log_file rotated = {0};

    if (!rotation_next(live->path, 0, trail->written_ns, &rotated))
        return;
    if (log_has_mark(&rotated, trail->done)) {
        log_close(live);
        *live = rotated;
    } else {
        log_close(&rotated);
    }
}

/* At the start, or when the file no longer has what was read from it. */
static enum trail_progress find_place(struct trail *trail)
{
    const char *path = trail->intake->config->path;
    const bool starting = !trail->file.path, known = trail->inode != 0;
    struct log_file file = {0};
    struct error error;

    if (known && rotation_find(path, trail->inode, trail->done, &file)) {
        if (trail->done.offset < MARK_BYTES && strcmp(file.path, path) == 0)
            prefer_rotated(trail, &file);
        return enter(trail, file,
                     strcmp(file.path, path) != 0 && file.status.st_ino != trail->inode);
    }
    const bool rotated = known && rotation_next(path, 0, trail->written_ns, &file);
    if (!rotated && !log_open(&file, path, &error)) {
        intake_down(trail->intake, clock_wall_ms(), "%s", error.text);
        return TRAIL_LOST;
    }
    if (starting && trail->done.offset > 0)
        note_loss(trail, trail->written_ns / 1000000);
    trail->is_copy = true;
    return enter(trail, file, rotated);
}

/* Fills the buffer after the bytes of the mark. Returns how many are new, or -1 if those changed.
 */
static ssize_t read_on(struct trail *trail)
{
    const size_t old = mark_bytes(trail->seen.offset);

    if (trail->file.packed) /* it does not change, and going back in it is slow */
        return log_read(&trail->file, trail->bytes + old, READ_BYTES, trail->seen.offset);
    const ssize_t size =
        log_read(&trail->file, trail->bytes, old + READ_BYTES, trail->seen.offset - old);
    if (size < (ssize_t)old ||
        (old > 0 && mark_at(trail->seen.offset, trail->bytes + old).hash != trail->seen.hash))
        return -1;
    return size - (ssize_t)old;
}

static enum trail_progress take(struct trail *trail, size_t size)
{
    const uint8_t *fresh = trail->bytes + mark_bytes(trail->seen.offset), *end = fresh + size;
    struct stat status = trail->file.status;

    fstat(trail->file.fd, &status);
    trail->written_ns = MAX(trail->written_ns, log_written_ns(&status));
    if (trail->seen.offset == 0)
        lines_restart(trail->lines, lines_sniff(fresh, size));
    intake_begin(trail->intake, log_written_ns(&status) / 1000000);
    lines_push(trail->lines, fresh, size);
    trail->seen = mark_at(trail->seen.offset + size, end);
    const uint64_t pending = lines_pending_bytes(trail->lines);
    if (pending < size)
        trail->done = mark_at(trail->seen.offset - pending, end - pending);
    memmove(trail->bytes, end - mark_bytes(trail->seen.offset), mark_bytes(trail->seen.offset));
    submit(trail);
    return TRAIL_MOVED;
}

static enum trail_progress rest(struct trail *trail)
{
    struct error never; /* only a saved log can fail */

    if (parser_is_holding(trail->intake->parser) || trail->after_import) {
        parser_settle(trail->intake->parser, &never);
        trail->after_import = false;
        submit(trail);
    }
    return TRAIL_AT_END;
}

/* The file may have grown between the last read and the finding of the next. */
static enum trail_progress leave_for(struct trail *trail, struct log_file next, bool is_copy)
{
    const ssize_t size = read_on(trail);

    if (size <= 0)
        return enter(trail, next, is_copy);
    log_close(&next);
    return take(trail, (size_t)size);
}

/* A renamed file is still written until its writer is told, so it is left only for one with lines.
 */
static enum trail_progress at_end(struct trail *trail)
{
    const char *path = trail->intake->config->path;
    struct log_file file = {0};
    struct error error;
    struct stat live, own;
    const bool exists = stat(path, &live) == 0;

    if (exists && live.st_ino == trail->inode)
        return rest(trail);
    /* A file that was packed and removed has its place among the others in its packed form. */
    const bool removed = fstat(trail->file.fd, &own) == 0 && own.st_nlink == 0;
    if ((removed && trail->done.offset > 0 && rotation_find(path, 0, trail->done, &file)) ||
        rotation_next(path, trail->inode, trail->written_ns, &file))
        return leave_for(trail, file, trail->is_copy);
    if (!exists || (live.st_size == 0 && !trail->is_copy && !trail->file.packed))
        return rest(trail);
    if (trail->leave_us == 0)
        trail->leave_us = clock_real_us() + (trail->is_copy ? 0 : LINGER_US);
    if (clock_real_us() < trail->leave_us)
        return TRAIL_LINGERING;
    if (log_open(&file, path, &error))
        return leave_for(trail, file, false);
    intake_down(trail->intake, clock_wall_ms(), "%s", error.text);
    return TRAIL_LOST;
}

enum trail_progress trail_step(struct trail *trail)
{
    if (!trail->file.path)
        return find_place(trail);
    errno = 0;
    const ssize_t size = read_on(trail);
    if (size < 0 && errno != 0) {
        intake_down(trail->intake, clock_wall_ms(), "cannot read %s: %s", trail->file.path,
                    strerror(errno));
        log_close(&trail->file);
        return TRAIL_LOST;
    }
    return size < 0 ? find_place(trail) : size > 0 ? take(trail, (size_t)size) : at_end(trail);
}
