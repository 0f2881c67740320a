#include "daemon/feeds/rehearsal.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"

enum {
    READ_BYTES = 1 << 16
};

struct rehearsal {
    struct intake *intake;
    const struct logfile *file;
    uint64_t offset;
    struct known_lines *known;
    struct parser *parser;
    struct lines *lines;
    uint8_t bytes[READ_BYTES];
};

static void take_line(void *parser, const struct line *line)
{
    struct error never; /* only a saved log can fail */

    parser_read(parser, line, &never);
}

static void warn_of_new_options(struct intake *intake, struct db *db)
{
    char *former = readings_former_options(db, &intake->batch.label);

    if (former)
        intake_complain(
            intake,
            "its earlier lines stay as they were read, with %.200s; if that was a slip, run "
            "'pacxd import -c FILE --feed %s --replace' on its files",
            former, intake->config->name);
    free(former);
}

struct rehearsal *rehearsal_start(struct intake *intake, const struct logfile *file,
                                  uint64_t offset)
{
    struct stat status = file->status;
    struct error error;
    struct db *db = db_open_reader(intake->database, &error);

    known_lines_free(intake->known);
    intake->known = NULL;
    if (!db)
        intake_complain(intake, "cannot tell which lines were read before: %s", error.text);
    if (!db || !readings_may_know(db, &intake->batch.label, true)) {
        db_close(db);
        return NULL;
    }
    warn_of_new_options(intake, db);

    struct rehearsal *rehearsal = mem_array(1, sizeof *rehearsal);
    char *state = parser_save(intake->parser);
    rehearsal->intake = intake;
    rehearsal->file = file;
    rehearsal->offset = offset;
    rehearsal->known = known_lines_new(db, READER_FEED);
    rehearsal->parser = parser_new(&intake->config->parser, ORIGIN_FOLLOWED, known_lines_rehearse,
                                   rehearsal->known);
    rehearsal->lines = lines_new(LIMIT_LINE_BYTES, take_line, rehearsal->parser);
    parser_restore(rehearsal->parser, state);
    fstat(file->fd, &status);
    parser_set_time(rehearsal->parser, clock_wall_ms(), logfile_written_ns(&status) / 1000000);
    lines_restart(rehearsal->lines, logfile_encoding(file, intake->config->parser.encoding));
    free(state);
    return rehearsal;
}

bool rehearsal_step(struct rehearsal *rehearsal, uint64_t *next_offset)
{
    struct intake *intake = rehearsal->intake;
    const struct way_of_reading way = {intake->batch.label, true,
                                       intake->config->parser.first_day_ms != NO_TIME};
    const ssize_t size =
        logfile_read(rehearsal->file, rehearsal->bytes, READ_BYTES, rehearsal->offset);
    struct error error;

    if (size > 0) {
        lines_push(rehearsal->lines, rehearsal->bytes, (size_t)size);
        rehearsal->offset += (uint64_t)size;
    }
    if (size == READ_BYTES)
        return true;
    parser_settle(rehearsal->parser, &error);
    parser_release_calls(rehearsal->parser, END_OF_TIME);
    if (!known_lines_judge(rehearsal->known, &way, &error))
        log_warning("feed %s: %s: %s", intake->config->name, rehearsal->file->path, error.text);
    if (known_lines_has_any(rehearsal->known))
        *next_offset = rehearsal->offset;
    known_lines_act(rehearsal->known, intake->batch.writer);
    intake->known = rehearsal->known;
    rehearsal->known = NULL;
    return false;
}

void rehearsal_free(struct rehearsal *rehearsal)
{
    if (!rehearsal)
        return;
    lines_free(rehearsal->lines);
    parser_free(rehearsal->parser);
    known_lines_free(rehearsal->known);
    free(rehearsal);
}
