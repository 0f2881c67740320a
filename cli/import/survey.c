#include "cli/import/survey.h"

#include <string.h>

#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"
#include "daemon/feeds/garbled.h"
#include "parsers/detect.h"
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

static bool explain_misfit(const struct input *input, const char *nearest, struct error *error)
{
    const char *noise = garbled_diagnosis(input->head, input->head_size);
    struct look look = {0};
    struct lines *lines = lines_new(LIMIT_LINE_BYTES, look_at, &look);

    lines_restart(lines, lines_sniff(input->head, input->head_size));
    lines_push(lines, input->head, input->head_size);
    lines_flush(lines);
    lines_free(lines);
    if (!look.advice && !*nearest && strpbrk(look.first, ",;\t|") && look.first[0] != '{')
        look.advice = "A table needs the columns start, and hold or end; name them by heading or "
                      "number, like --columns start=Offered,hold=4";
    if (noise)
        error_set(error, "%s", noise);
    else if (*nearest && !look.advice)
        error_set(error, "%s", nearest);
    else
        error_set(error, "it begins '%s'. %s", look.first,
                  look.advice ? look.advice
                              : "Name the format with --format to see why, or describe the log in "
                                "a feed with 'format: pattern'");
    return error_prefix(error, "%s: no line is understood in any format", input->name);
}

static bool choose_format(struct saved_file *file, struct error *error)
{
    const struct input *input = &file->input;
    struct parser_options *reading = &file->reading;
    struct error nearest = {""};

    reading->format = reading->log_format ? FORMAT_HAPROXY
                      : reading->columns  ? FORMAT_CSV
                                          : detect_format(reading, input->head, input->head_size,
                                                          input->written_ms, &nearest);
    if (reading->format == FORMATS)
        return explain_misfit(input, nearest.text, error);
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
