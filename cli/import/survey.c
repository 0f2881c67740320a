#include "cli/import/survey.h"

#include <string.h>

#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"
#include "daemon/feeds/garbled.h"
#include "parsers/detect.h"
#include "parsers/table/aggregate_header.h"
#include "parsers/table/csv_words.h"

enum {
    SHOWN_BYTES = 100
};

/* What a file that fits no format looks like. */
struct look {
    char first[SHOWN_BYTES + 1]; /* the first line that says something */
    const char *advice;
};

static const char *advice_for(const char *text)
{
    if (strncmp(text, "FEATURE ", 8) == 0 || strncmp(text, "INCREMENT ", 10) == 0)
        return "It looks like a FlexLM licence file; import the debug log that lmgrd -l writes";
    if (strstr(text, "haproxy[") || strstr(text, "<NOSRV>"))
        return "If HAProxy has a log-format of your own, give that with --log-format";
    if (strncmp(text, "JobID ", 6) == 0 || strstr(text, " JobID "))
        return "It looks like Slurm's; run sacct -a -D -P -o JobID,User,Partition,Submit,Eligible,"
               "Start,End,AllocCPUS,State";
    if (csv_words_is_sacct_row(text))
        return "It looks like Slurm's, with no header; run sacct without -n (--noheader)";
    return NULL;
}

static void look_at(void *context, const struct line *line)
{
    struct look *look = context;
    const char *text = line->text + strspn(line->text, " \t");

    if (!*look->first && *text != '#')
        memcpy(look->first, text, text_fit(text, SHOWN_BYTES));
    if (!look->advice)
        look->advice = advice_for(text);
}

static bool explain_misfit(const struct input *input, const char *encoding, const char *nearest,
                           struct error *error)
{
    const char *noise = encoding ? NULL : garbled_diagnosis(input->head, input->head_size);
    struct look look = {0};
    struct lines *lines = lines_new(LIMIT_LINE_BYTES, look_at, &look);

    lines_restart(lines, lines_file_encoding(encoding, input->head, input->head_size));
    lines_push(lines, input->head, input->head_size);
    lines_flush(lines);
    lines_free(lines);
    if (!look.advice && !*nearest && strpbrk(look.first, ",;\t|") && look.first[0] != '{')
        look.advice = "A table needs the columns start, and hold or end; name them by heading or "
                      "number, like --columns start=Offered,hold=4. For polled counts, give "
                      "--format counts";
    if (noise)
        error_set(error, "%s", noise);
    else if (*nearest && !look.advice)
        error_set(error, "%s", nearest);
    else
        error_set(error, "it begins '%s'. %s", look.first,
                  look.advice
                      ? look.advice
                      : "Name the format with --format to see why, or for a telephone switch's "
                        "records run 'pacxd learn', or describe the log in a feed with 'format: "
                        "pattern'");
    return error_prefix(error, "%s: no line is understood in any format", input->name);
}

static bool learn_format(struct saved_file *file, struct error *error)
{
    const struct input *input = &file->input;

    if (!learn(&file->learnt, &file->reading, (struct learn_answers){0}, input->head,
               input->head_size, input->written_ms, error))
        return false;
    file->reading = file->learnt.options;
    log_info("%s: learnt a telephone switch's layout: %s", input->name, file->learnt.description);
    return true;
}

/* `error` has the learner's reason, and `nearest` how the closest format failed. */
static bool refuse(const struct saved_file *file, const char *nearest, struct error *error)
{
    const struct error cause = *error;

    if (!file->learnt.has_records)
        return explain_misfit(&file->input, file->reading.encoding, nearest, error);
    return error_set(
        error, "%s: no line is understood in any format. As a telephone switch's records: %s%s",
        file->input.name, cause.text,
        file->learnt.has_cells
            ? ". If it is another table, name its columns, like --columns start=1,hold=4"
            : "");
}

/* Asterisk's log may have any event between its bars, so a switch's records can pass for those. */
static bool is_doubtful(const struct saved_file *file)
{
    const struct input *input = &file->input;

    return file->reading.format == FORMAT_ASTERISK &&
           detect_fit(&file->reading, input->head, input->head_size, input->written_ms)
                   .event_lines == 0;
}

/* Names that tables of sessions have too are taken for theirs, unless the table is another kind. */
static enum format_id format_of_columns(const struct saved_file *file)
{
    const struct input *input = &file->input;
    struct parser_options plain = file->reading;
    struct error unused;
    const enum format_id named = aggregate_header_check(plain.columns, &unused);

    if (named == FORMATS)
        return FORMAT_CSV;
    if (named != FORMAT_CSV && !csv_layout_check_columns(plain.columns, &unused))
        return named;
    plain.columns = NULL;

    const enum format_id found =
        detect_format(&plain, input->head, input->head_size, input->written_ms, &unused);
    return found == FORMAT_TOTALS || (found == FORMAT_COUNTS && named == FORMAT_CSV) ? found
                                                                                     : FORMAT_CSV;
}

static bool choose_format(struct saved_file *file, struct error *error)
{
    const struct input *input = &file->input;
    struct parser_options *reading = &file->reading;
    struct error nearest = {""};

    reading->format = reading->log_format ? FORMAT_HAPROXY
                      : reading->columns  ? format_of_columns(file)
                                          : detect_format(reading, input->head, input->head_size,
                                                          input->written_ms, &nearest);
    if (reading->format == FORMATS || is_doubtful(file)) {
        if (!input_read_ahead(&file->input, LEARN_BYTES, error))
            return false;
        if (learn_format(file, error))
            return true;
        if (reading->format == FORMATS)
            return refuse(file, nearest.text, error);
    }
    log_info("%s: the format is %s", input->name, format_names[reading->format]);
    return true;
}

bool survey_file(struct saved_file *file, struct error *error)
{
    struct input *input = &file->input;

    if (!input_open(input, file->path, error))
        return false;
    file->empty = input->head_size == 0;
    if (!file->empty && file->reading.format == FORMATS && !choose_format(file, error))
        return false;
    if (!file->empty)
        file->first_ms =
            detect_fit(&file->reading, input->head, input->head_size, input->written_ms).first_ms;
    if (input->size > 0 && strcmp(file->path, "-") != 0)
        input_close(input);
    return true;
}

void survey_end(struct saved_file *file)
{
    input_close(&file->input);
    learnt_free(&file->learnt);
}
