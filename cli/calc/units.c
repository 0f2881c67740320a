#include "cli/calc/units.h"

#include <stdlib.h>
#include <string.h>

#include "common/civil.h"
#include "common/memory.h"

const char calc_units_time[] = "a time, like 180, 3m or 1h30m";
const char calc_units_rate[] = "a rate, like 0.05 or 200/h";

/* The configuration's durations are whole milliseconds, which is too coarse for a network. */
static bool read_seconds(const char *text, double *seconds)
{
    const size_t digits = strspn(text, "0123456789.");
    const char *unit = text + digits;
    int64_t whole_ms, unit_ms;

    if (!text_to_duration(text, 0, &whole_ms))
        return false;

    char *one = mem_printf("1%s", unit);
    const bool single = !strpbrk(unit, "0123456789") && text_to_duration(one, 0, &unit_ms);
    *seconds = (single ? strtod(text, NULL) * (double)unit_ms : (double)whole_ms) / SECOND_MS;
    free(one);
    return true;
}

/* "200/h", or "100/30m". */
static bool read_rate(const char *text, double *per_s)
{
    const char *slash = strchr(text, '/');
    double seconds;

    if (!slash)
        return false;

    char *count = mem_printf("%.*s", (int)(slash - text), text);
    char *period = mem_printf("%s%s", text_is_letter(slash[1]) ? "1" : "", slash + 1);
    const bool sound =
        text_to_number(count, per_s) && read_seconds(period, &seconds) && seconds > 0;
    if (sound)
        *per_s /= seconds;
    free(count);
    free(period);
    return sound;
}

const char *calc_units_form(const struct setting *setting)
{
    return setting && (setting->argument == calc_units_time || setting->argument == calc_units_rate)
               ? setting->argument
               : NULL;
}

bool calc_units_read(const struct setting *setting, const char *text, double *value)
{
    const char *form = calc_units_form(setting);

    return text_to_number(text, value) || (form == calc_units_time && read_seconds(text, value)) ||
           (form == calc_units_rate && read_rate(text, value));
}
