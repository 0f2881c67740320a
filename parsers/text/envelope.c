#include "parsers/text/envelope.h"

#include <jansson.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/text/unicode.h"

bool envelope_is_docker(const char *line)
{
    return line[0] == '{' && strncmp(line + 1 + (line[1] == ' '), "\"log\":", 6) == 0;
}

static char *open_docker(const char *line, struct stamp *sent)
{
    json_t *object = json_loads(line, 0, NULL);
    const char *text = json_string_value(json_object_get(object, "log"));
    const char *time = json_string_value(json_object_get(object, "time"));
    char *inner = NULL;

    if (text) {
        size_t length = strlen(text);
        while (length > 0 && (text[length - 1] == '\n' || text[length - 1] == '\r'))
            length--;
        inner = mem_array(length + 1, UNICODE_GROWTH);
        unicode_clean(text, length, inner);
        if (!time || !stamp_scan(time, ORDER_UNKNOWN, sent))
            sent->time_ms = NO_TIME;
    }
    json_decref(object);
    return inner;
}

char *envelope_open(const char *line, struct stamp *sent)
{
    static const size_t mark_bytes = sizeof " stdout F" - 1;

    if (envelope_is_docker(line))
        return open_docker(line, sent);

    const char *mark = text_is_digit(line[0]) ? strchr(line, ' ') : NULL;
    if (!mark ||
        (strncmp(mark, " stdout F", mark_bytes) != 0 &&
         strncmp(mark, " stderr F", mark_bytes) != 0) ||
        (mark[mark_bytes] && mark[mark_bytes] != ' ') ||
        stamp_scan(line, ORDER_UNKNOWN, sent) != mark)
        return NULL;
    return mem_string(mark + mark_bytes + (mark[mark_bytes] == ' '));
}
