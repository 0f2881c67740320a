#include "parsers/detect.h"

#include <inttypes.h>

#include "common/limits.h"
#include "parsers/format.h"

struct trial {
    struct parser *parser;
    struct detection detection;
};

static void note_reading(void *context, const struct line *line, const struct reading *reading)
{
    struct detection *detection = &((struct trial *)context)->detection;

    detection->event_lines += reading->verdict == VERDICT_EVENTS;
    detection->known_lines += reading->verdict == VERDICT_CHATTER;
    detection->queues |= reading->event_count > 0 && reading->events[0].kind == EVENT_QUEUE;
    detection->rejects += reading->verdict == VERDICT_REJECT;
    if (reading->verdict == VERDICT_REJECT && detection->known_lines > 0 &&
        !*detection->rejected.text)
        error_set(&detection->rejected, "line %" PRIu64 ", '%.*s': %s", line->number,
                  (int)text_fit(line->text, 60), line->text, reading->reason);
    if (detection->first_ms == NO_TIME && reading->verdict == VERDICT_EVENTS)
        detection->first_ms = reading->told.at_ms;
}

static void try_line(void *context, const struct line *line)
{
    struct trial *trial = context;
    struct error error;

    parser_read(trial->parser, line, &error);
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
    lines_restart(lines, lines_file_encoding(options->encoding, head, size));
    lines_push(lines, head, size);
    lines_flush(lines);
    lines_free(lines);
    trial.parser->origin = ORIGIN_SAVED; /* for which no date is guessed */
    parser_guess(trial.parser);
    trial.detection.event_lines += trial.parser->held.count;
    if (trial.parser->by_shape)
        trial.detection = (struct detection){.first_ms = trial.detection.first_ms};
    parser_free(trial.parser);
    return trial.detection;
}

static size_t score_of(const struct detection *fit)
{
    enum {
        EVENT_WORTH = 4 /* a line about a request is less likely to fit by chance */
    };

    if (fit->event_lines == 0 && fit->known_lines <= fit->rejects)
        return 0;
    return EVENT_WORTH * fit->event_lines + fit->known_lines;
}

enum format_id detect_format(const struct parser_options *options, const uint8_t *head, size_t size,
                             int64_t written_ms, struct error *nearest)
{
    struct parser_options tried = *options;
    struct detection fits[FORMATS];
    enum format_id best = 0, most_known = 0;

    for (tried.format = 0; tried.format < FORMATS; tried.format++) {
        fits[tried.format] = detect_fit(&tried, head, size, written_ms);
        /* A table of sessions may have a column "count" or "calls". One of totals is no `csv`. */
        if ((tried.format == FORMAT_TOTALS || tried.format == FORMAT_COUNTS) &&
            score_of(&fits[FORMAT_CSV]) > 0)
            fits[tried.format] = (struct detection){0};
        if (score_of(&fits[tried.format]) > score_of(&fits[best]))
            best = tried.format;
        if (tried.format != FORMAT_HAPROXY && /* whose notices begin with everyday words */
            fits[tried.format].known_lines > fits[most_known].known_lines)
            most_known = tried.format;
    }

    /* SMDR and the queue log may have a header too, but their rows are only parts of calls. */
    const struct detection *smdr = &fits[FORMAT_IPOFFICE];
    if (best == FORMAT_CSV && smdr->event_lines > smdr->rejects)
        best = FORMAT_IPOFFICE;
    if (best == FORMAT_CSV && fits[FORMAT_ASTERISK].queues)
        best = FORMAT_ASTERISK;
    *nearest = (struct error){""};
    if (score_of(&fits[best]) > 0)
        return best;
    if (*fits[FORMAT_TOTALS].rejected.text) /* so that it is not learnt as a list of calls */
        return FORMAT_TOTALS;
    if (*fits[most_known].rejected.text)
        error_set(nearest, "as %s, %s", format_names[most_known], fits[most_known].rejected.text);
    return FORMATS;
}
