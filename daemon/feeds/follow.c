#include "daemon/feeds/follow.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"
#include "daemon/feeds/rehearsal.h"
#include "daemon/feeds/rotation.h"

enum {
    READ_BYTES = 1 << 16,
    LINGER_US = 200000, /* for the last lines of one who still writes to the renamed file */
};

/* How the next file stands to the last, if it does not have the mark. */
enum sequel {
    SEQUEL_ROTATED,
    SEQUEL_DOUBTFUL, /* the last was moved aside, as an editor does too */
    SEQUEL_LOST,     /* the last was cut short, rewritten or removed */
};

struct follow {
    struct intake *intake;
    struct lines *lines;
    struct logfile file;
    bool is_copy;                /* of a file that was then truncated */
    struct rehearsal *rehearsal; /* while there is one */
    uint64_t rehearsed_offset;   /* the bytes from here on need a rehearsal before they are read */

    /* The position. */
    uint64_t inode;     /* 0 before the first file */
    struct mark done;   /* after the last whole line */
    int64_t written_ns; /* the last change that was seen under the log's own name */

    int64_t latest_ns; /* the last change of any file that was read */
    struct mark seen;  /* after the last byte read; `bytes` starts with those before it */
    int64_t leave_us;  /* when to stop lingering; or 0 */
    uint8_t bytes[MARK_BYTES + READ_BYTES];
};

static void restore_position(struct follow *follow, const char *position)
{
    uint64_t fields[4];
    char *end;

    for (size_t i = 0; i < COUNT_OF(fields); i++, position = end)
        fields[i] = strtoull(position, &end, 16);
    follow->inode = fields[0];
    follow->done = (struct mark){fields[1], fields[2]};
    follow->written_ns = (int64_t)fields[3];
}

/* Waits while the parser holds lines back: a position past them would lose them in a crash. */
static void submit(struct follow *follow)
{
    char position[96];

    if (parser_is_holding(follow->intake->parser))
        return;
    snprintf(position, sizeof position, "%jx %jx %jx %jx", (uintmax_t)follow->inode,
             (uintmax_t)follow->done.offset, (uintmax_t)follow->done.hash,
             (uintmax_t)follow->written_ns);
    intake_submit(follow->intake, position);
}

struct follow *follow_new(struct intake *intake)
{
    struct follow *follow = mem_array(1, sizeof *follow);

    follow->intake = intake;
    follow->lines = lines_new(LIMIT_LINE_BYTES, intake_take_line, intake);
    if (intake->bookmark->position)
        restore_position(follow, intake->bookmark->position);
    return follow;
}

void follow_free(struct follow *follow)
{
    rehearsal_free(follow->rehearsal);
    logfile_close(&follow->file);
    lines_free(follow->lines);
    free(follow);
}

static void end_last_line(struct follow *follow, bool cut_short)
{
    follow->intake->cut_short = cut_short;
    lines_flush(follow->lines);
}

static void note_written(struct follow *follow, const struct stat *status)
{
    follow->latest_ns = MAX(follow->latest_ns, logfile_written_ns(status));
    if (strcmp(follow->file.path, follow->intake->config->path) == 0)
        follow->written_ns = MAX(follow->written_ns, follow->latest_ns);
}

/*
 * Held lines go to the store ahead of the turn, or it would not know them when they come again.
 * Nor must lines that come again be dated on from the last. But a table that was trimmed has lost
 * its header, and a configured first date is not that of a file which was emptied.
 */
static void restart_parser(struct follow *follow, const struct logfile *next)
{
    const struct parser_options *options = &follow->intake->config->parser;
    struct error never; /* only a saved log can fail */

    parser_settle(follow->intake->parser, &never);
    parser_release_calls(follow->intake->parser, END_OF_TIME);
    if (options->format == FORMAT_CSV || options->format == FORMAT_COUNTS ||
        options->format == FORMAT_TOTALS ||
        (options->first_day_ms != NO_TIME && (uint64_t)next->status.st_size < follow->done.offset))
        return;
    parser_next_file(follow->intake->parser);
}

static void turn_to(struct follow *follow, const struct logfile *next, enum sequel sequel)
{
    const struct feed_config *config = follow->intake->config;
    const bool lost = sequel == SEQUEL_LOST && follow->done.offset > 0;
    const int64_t since_ms = follow->written_ns / 1000000;
    const bool was_away = lost && !follow->file.path;

    end_last_line(follow, follow->is_copy);
    if (sequel != SEQUEL_ROTATED && follow->done.offset > 0)
        restart_parser(follow, next);
    if (lost)
        log_warning("feed %s: the part of %s that was being read is gone or rewritten; reading %s "
                    "from its start, and skipping what is stored already",
                    config->name, config->path, next->path);
    batch_add_turn(
        &follow->intake->batch, lost ? TURN_LOST : TURN_ROTATED,
        (struct span){since_ms, was_away ? MAX(since_ms + 1, clock_wall_ms()) : since_ms});
    follow->done = (struct mark){0};
}

/* Goes on in another file: from the mark if that has it, and otherwise from its start. */
static enum follow_progress enter(struct follow *follow, struct logfile file, bool is_copy,
                                  enum sequel sequel)
{
    const struct feed_config *config = follow->intake->config;

    intake_begin(follow->intake, MAX(follow->written_ns, follow->latest_ns) / 1000000);
    if (follow->done.offset == 0 || !logfile_has_mark(&file, follow->done))
        turn_to(follow, &file, sequel);
    else if (file.status.st_ino != follow->inode && strcmp(file.path, config->path) == 0)
        log_info("feed %s: %s was replaced by a copy; going on from the same place in it",
                 config->name, config->path);
    logfile_close(&follow->file);
    follow->file = file;
    follow->is_copy = is_copy;
    follow->inode = file.status.st_ino;
    note_written(follow, &file.status);
    follow->seen = follow->done;
    follow->leave_us = 0;
    logfile_read(&file, follow->bytes, mark_bytes(follow->seen.offset),
                 follow->seen.offset - mark_bytes(follow->seen.offset));
    lines_restart(follow->lines, logfile_encoding(&file, config->parser.encoding));
    submit(follow);
    follow->rehearsed_offset = 0;
    intake_up(follow->intake, clock_wall_ms(), "following %s", config->path);
    return FOLLOW_MOVED;
}

/*
 * A mark near the start of a file may cover only a header line, which every file of the log begins
 * with. The live file then has it too, so a rotated file that has it must be read first.
 */
static bool find_missed_rotation(const struct follow *follow, struct logfile *rotated)
{
    if (follow->done.offset >= MARK_BYTES ||
        !rotation_next(follow->intake->config, 0, follow->written_ns, rotated))
        return false;
    if (!logfile_has_mark(rotated, follow->done))
        logfile_close(rotated);
    return rotated->path != NULL;
}

/* At the start, or when the file no longer has what was read from it. */
static enum follow_progress find_place(struct follow *follow)
{
    const char *path = follow->intake->config->path;
    const bool known = follow->inode != 0;
    struct logfile file = {0};
    struct error error;

    if (known && (find_missed_rotation(follow, &file) ||
                  rotation_find(path, follow->inode, follow->done, &file)))
        return enter(follow, file,
                     strcmp(file.path, path) != 0 && file.status.st_ino != follow->inode,
                     SEQUEL_ROTATED);
    const bool rotated =
        known && rotation_next(follow->intake->config, 0, follow->written_ns, &file);
    if (!rotated && !logfile_open(&file, path, &error)) {
        intake_down(follow->intake, clock_wall_ms(), "%s", error.text);
        return FOLLOW_LOST;
    }
    follow->is_copy = true;
    return enter(follow, file, rotated, SEQUEL_LOST);
}

/* Fills the buffer after the bytes of the mark. Returns how many are new, or -1 if those changed.
 */
static ssize_t read_on(struct follow *follow)
{
    const size_t old = mark_bytes(follow->seen.offset);

    if (follow->file.packed) /* it does not change, and going back in it is slow */
        return logfile_read(&follow->file, follow->bytes + old, READ_BYTES, follow->seen.offset);
    const ssize_t size =
        logfile_read(&follow->file, follow->bytes, old + READ_BYTES, follow->seen.offset - old);
    if (size < (ssize_t)old ||
        (old > 0 && mark_at(follow->seen.offset, follow->bytes + old).hash != follow->seen.hash))
        return -1;
    return size - (ssize_t)old;
}

static enum follow_progress take(struct follow *follow, size_t size)
{
    const uint8_t *fresh = follow->bytes + mark_bytes(follow->seen.offset), *end = fresh + size;
    struct stat status = follow->file.status;

    if (follow->seen.offset + size > follow->rehearsed_offset) {
        follow->rehearsed_offset = UINT64_MAX;
        if ((follow->rehearsal =
                 rehearsal_start(follow->intake, &follow->file, follow->done.offset)))
            return FOLLOW_MOVED;
    }
    fstat(follow->file.fd, &status);
    note_written(follow, &status);
    if (follow->seen.offset == 0)
        lines_restart(follow->lines,
                      lines_file_encoding(follow->intake->config->parser.encoding, fresh, size));
    intake_begin(follow->intake, logfile_written_ns(&status) / 1000000);
    lines_push(follow->lines, fresh, size);
    follow->seen = mark_at(follow->seen.offset + size, end);
    const uint64_t pending = lines_pending_bytes(follow->lines);
    if (pending < size)
        follow->done = mark_at(follow->seen.offset - pending, end - pending);
    memmove(follow->bytes, end - mark_bytes(follow->seen.offset), mark_bytes(follow->seen.offset));
    submit(follow);
    return FOLLOW_MOVED;
}

static enum follow_progress rest(struct follow *follow)
{
    struct error never; /* only a saved log can fail */

    if (parser_is_holding(follow->intake->parser)) {
        parser_settle(follow->intake->parser, &never);
        submit(follow);
    }
    intake_rest(follow->intake);
    return FOLLOW_AT_END;
}

/* Reads the open file once more first: it may have grown while the next was being found. */
static enum follow_progress leave_for(struct follow *follow, struct logfile next, bool is_copy,
                                      enum sequel sequel)
{
    const ssize_t size = read_on(follow);

    if (size <= 0)
        return enter(follow, next, is_copy, sequel);
    logfile_close(&next);
    return take(follow, (size_t)size);
}

/*
 * A program goes on writing to its renamed log until it is told to reopen it. So the renamed file
 * is left only once the new one has lines, and a moment has passed for the last of the old.
 */
static enum follow_progress at_end(struct follow *follow)
{
    const char *path = follow->intake->config->path;
    struct logfile file = {0};
    struct error error;
    struct stat live, own;
    const bool exists = stat(path, &live) == 0;

    if (exists && live.st_ino == follow->inode)
        return rest(follow);
    /* If gzip has removed the open file, its packed copy shows where it stands among the rest. */
    const bool removed = fstat(follow->file.fd, &own) == 0 && own.st_nlink == 0;
    if ((removed && follow->done.offset > 0 && rotation_find(path, 0, follow->done, &file)) ||
        rotation_next(follow->intake->config, follow->inode, follow->written_ns, &file))
        return leave_for(follow, file, follow->is_copy, SEQUEL_ROTATED);
    if (!exists || (live.st_size == 0 && !follow->is_copy && !follow->file.packed))
        return rest(follow);
    if (follow->leave_us == 0)
        follow->leave_us = clock_real_us() + (follow->is_copy ? 0 : LINGER_US);
    if (clock_real_us() < follow->leave_us)
        return FOLLOW_LINGERING;
    if (logfile_open(&file, path, &error))
        return leave_for(follow, file, false,
                         removed                             ? SEQUEL_LOST
                         : rotation_has(path, follow->inode) ? SEQUEL_ROTATED
                                                             : SEQUEL_DOUBTFUL);
    intake_down(follow->intake, clock_wall_ms(), "%s", error.text);
    return FOLLOW_LOST;
}

static bool is_live(const struct follow *follow)
{
    struct stat live;

    return stat(follow->intake->config->path, &live) == 0 && live.st_ino == follow->inode;
}

enum follow_progress follow_step(struct follow *follow)
{
    if (follow->rehearsal && rehearsal_step(follow->rehearsal, &follow->rehearsed_offset))
        return FOLLOW_MOVED;
    rehearsal_free(follow->rehearsal);
    follow->rehearsal = NULL;
    if (!follow->file.path)
        return find_place(follow);
    errno = 0;
    const ssize_t size = read_on(follow);
    if (size < 0 && errno != 0) {
        intake_down(follow->intake, clock_wall_ms(), "cannot read %s: %s", follow->file.path,
                    strerror(errno));
        logfile_close(&follow->file);
        return FOLLOW_LOST;
    }

    struct logfile copy = {0};
    if (is_live(follow) && find_missed_rotation(follow, &copy))
        return enter(follow, copy, true, SEQUEL_ROTATED);
    return size < 0 ? find_place(follow) : size > 0 ? take(follow, (size_t)size) : at_end(follow);
}
