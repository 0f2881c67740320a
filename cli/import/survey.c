#include "cli/import/survey.h"

#include <string.h>

#include "common/log.h"
#include "common/memory.h"
#include "daemon/feeds/garbled.h"
#include "parsers/detect.h"

static bool choose_format(struct saved_file *file, struct error *error)
{
    const struct input *input = &file->input;
    const char *noise = garbled_diagnosis(input->head, input->head_size);
    const size_t first_line = MIN(strcspn((const char *)input->head, "\r\n"), 60);

    file->reading.format =
        detect_format(&file->reading, input->head, input->head_size, input->written_ms);
    if (file->reading.format == FORMATS)
        return error_set(
            error,
            "%s: no line is understood in any format%s%s. Name the format with --format to see "
            "why, or describe the log in a feed with 'format: pattern' or 'format: csv'%s",
            input->name, noise ? ": " : "", noise ? noise : "",
            !noise && memchr(input->head, ',', first_line)
                ? "; a CSV header needs the columns start, and hold or end"
                : "");
    log_info("%s: the format is %s", input->name, format_names[file->reading.format]);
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
