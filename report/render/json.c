#include "report/render/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/civil.h"
#include "common/memory.h"
#include "models/log/class_log.h"
#include "parsers/text/unicode.h"

#define FIGURES JSON_REAL_PRECISION(12)

json_t *json_figure(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_count(int64_t count)
{
    return count >= 0 ? json_integer(count) : json_null();
}

json_t *json_ports(uint32_t ports)
{
    return ports == NO_PORTS ? json_null() : json_count(ports);
}

json_t *json_time(int64_t utc_ms)
{
    return utc_ms == NO_TIME ? json_null() : json_string(civil_iso(utc_ms).text);
}

json_t *json_text(const char *text)
{
    json_t *value = text ? json_string(text) : json_null();

    if (!value && text) {
        char *clean = mem_array(strlen(text) + 1, UNICODE_GROWTH);
        unicode_clean(text, strlen(text), clean);
        value = json_string(clean);
        free(clean);
    }
    return value;
}

void json_print(json_t *value, FILE *out)
{
    json_dumpf(mem_checked(value), out, JSON_INDENT(2) | FIGURES);
    fputc('\n', out);
    json_decref(value);
}

char *json_compact(json_t *value)
{
    char *text = mem_checked(json_dumps(value, JSON_COMPACT | FIGURES));

    json_decref(value);
    return text;
}
