#include "daemon/feeds/beginning.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/memory.h"
#include "daemon/feeds/logfile.h"

enum {
    SAMPLED_EVENTS = 5,
    CHUNK_BYTES = 4096,
    MOST_BYTES = 1 << 20, /* a licence log may have hours of lines before its first date */
};

struct sample {
    struct parser *parser;
    int64_t times_ms[SAMPLED_EVENTS];
    size_t count;
};

static void take_reading(void *context, const struct line *line UNUSED,
                         const struct reading *reading)
{
    struct sample *sample = context;

    if (reading->event_count > 0 && sample->count < SAMPLED_EVENTS)
        sample->times_ms[sample->count++] = event_told_ms(reading->events);
}

static void take_line(void *context, const struct line *line)
{
    struct error ignored;

    parser_read(((struct sample *)context)->parser, line, &ignored);
}

int64_t beginning_ms(const char *path, const struct parser_options *options)
{
    struct parser_options stated = *options;
    struct sample sample = {0};
    struct logfile file;
    struct error ignored;
    uint8_t bytes[CHUNK_BYTES];

    if (!logfile_open(&file, path, &ignored))
        return NO_TIME;

    struct lines *lines = lines_new(LIMIT_LINE_BYTES, take_line, &sample);
    stated.first_day_ms = NO_TIME;
    sample.parser = parser_new(&stated, ORIGIN_SAVED, take_reading, &sample);
    parser_set_time(sample.parser, clock_wall_ms(), logfile_written_ns(&file.status) / 1000000);
    for (ssize_t offset = 0, size;
         offset < MOST_BYTES && sample.count < SAMPLED_EVENTS &&
         (size = logfile_read(&file, bytes, sizeof bytes, (uint64_t)offset)) > 0;
         offset += size) {
        if (offset == 0)
            lines_restart(lines, lines_file_encoding(options->encoding, bytes, (size_t)size));
        lines_push(lines, bytes, (size_t)size);
    }
    parser_settle(sample.parser, &ignored);
    parser_free(sample.parser);
    lines_free(lines);
    logfile_close(&file);
    qsort(sample.times_ms, sample.count, sizeof *sample.times_ms, mem_compare_int64);
    return sample.count > 0 ? sample.times_ms[sample.count / 2] : NO_TIME;
}
