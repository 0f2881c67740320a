#include "parsers/detect.h"

#include "common/limits.h"
#include "parsers/format.h"

struct trial {
    struct parser *parser;
    struct detection detection;
};

static void note_reading(void *context, const struct line *line, const struct reading *reading)
{
    struct detection *detection = &((struct trial *)context)->detection;

    (void)line;
    detection->event_lines += reading->verdict == VERDICT_EVENTS;
    detection->known_lines += reading->verdict == VERDICT_CHATTER;
    if (detection->first_ms == NO_TIME && reading->event_count > 0)
        detection->first_ms = reading->events[0].at_ms;
}

static void try_line(void *context, const struct line *line)
{
    struct trial *trial = context;
    struct error error;

    parser_read(trial->parser, line, &error);
    trial->detection.known_lines += trial->parser->held_count > 0; /* it fits, but for a doubt */
}

struct detection detect_fit(const struct parser_options *options, const uint8_t *head, size_t size,
                            int64_t written_ms)
{
    struct parser_options tried = *options;
    struct trial trial = {.detection.first_ms = NO_TIME};
    struct lines *lines = lines_new(LIMIT_LINE_BYTES, try_line, &trial);

    tried.switch_name = "";
    /* As a followed file, so that lines without a time count too. */
    trial.parser = parser_new(&tried, ORIGIN_FOLLOWED, note_reading, &trial);
    parser_set_time(trial.parser, written_ms, written_ms);
    lines_restart(lines, lines_sniff(head, size));
    lines_push(lines, head, size);
    lines_flush(lines);
    lines_free(lines);
    parser_free(trial.parser);
    return trial.detection;
}

enum format_id detect_format(const struct parser_options *options, const uint8_t *head, size_t size,
                             int64_t written_ms)
{
    struct parser_options tried = *options;
    enum format_id best = FORMATS;
    size_t best_score = 0;

    for (tried.format = 0; tried.format < FORMATS; tried.format++) {
        const struct detection fit = detect_fit(&tried, head, size, written_ms);
        const size_t score = 4 * fit.event_lines + fit.known_lines;
        if (score > best_score) {
            best = tried.format;
            best_score = score;
        }
    }
    return best;
}
