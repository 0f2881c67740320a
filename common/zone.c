#include "common/zone.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/memory.h"

#define ZONE_DIRECTORY "/usr/share/zoneinfo/"

enum {
    LAST_RULED_YEAR = 2150,
    HEADER_BYTES = 44,
    LARGEST_FILE = 1 << 16,
};

struct change {
    int64_t at_ms, offset_ms;
};

struct zone {
    char *name;
    struct change *changes; /* the first is at NO_TIME */
    size_t change_count;
};

static void add_change(struct zone *zone, int64_t at_ms, int64_t offset_ms)
{
    if (zone->change_count == 0 || at_ms > zone->changes[zone->change_count - 1].at_ms)
        *MEM_APPEND(zone->changes, zone->change_count) = (struct change){at_ms, offset_ms};
}

/* POSIX rules, such as CET-1CEST,M3.5.0,M10.5.0/3. Each reader passes NULL on. */

/* What the C library takes for a rule that names a summer time, and not when it is. */
#define USUAL_SUMMER ",M3.2.0,M11.1.0"

struct yearly {
    enum {
        BY_WEEKDAY,
        BY_DAY,        /* counted from 0 */
        BY_COMMON_DAY, /* counted from 1, as if there were no 29 February */
    } kind;
    int32_t month, week, weekday; /* week 5 is the last; weekday 0 is Sunday */
    int32_t day;
    int64_t time_ms;
};

static const char *read_number(const char *at, char before, int32_t most, int32_t *value)
{
    if (!at || (before && *at++ != before) || !text_is_digit(*at))
        return NULL;
    for (*value = 0; text_is_digit(*at) && *value <= most; at++)
        *value = *value * 10 + (*at - '0');
    return *value <= most ? at : NULL;
}

static const char *read_clock(const char *at, int64_t *time_ms)
{
    if (!at)
        return NULL;

    const int64_t sign = *at == '-' ? -1 : 1;
    int32_t parts[3] = {0};
    at = read_number(at + (*at == '-' || *at == '+'), 0, 167, &parts[0]);
    for (size_t i = 1; i < 3 && at && *at == ':'; i++)
        at = read_number(at, ':', 59, &parts[i]);
    *time_ms = sign * (parts[0] * HOUR_MS + parts[1] * MINUTE_MS + parts[2] * SECOND_MS);
    return at;
}

static const char *skip_abbreviation(const char *at)
{
    const char *end = at;

    if (*at == '<')
        return (end = strchr(at, '>')) ? end + 1 : NULL;
    while (text_is_letter(*end))
        end++;
    return end - at >= 3 ? end : NULL;
}

static const char *read_yearly(const char *at, struct yearly *yearly)
{
    if (!at || *at++ != ',')
        return NULL;
    yearly->kind = *at == 'M' ? BY_WEEKDAY : *at == 'J' ? BY_COMMON_DAY : BY_DAY;
    yearly->time_ms = 2 * HOUR_MS;
    if (yearly->kind == BY_WEEKDAY) {
        at = read_number(at, 'M', 12, &yearly->month);
        at = read_number(at, '.', 5, &yearly->week);
        at = read_number(at, '.', 6, &yearly->weekday);
    } else {
        at = read_number(at + (*at == 'J'), 0, 365, &yearly->day);
    }
    if ((yearly->kind == BY_WEEKDAY && (yearly->month == 0 || yearly->week == 0)) ||
        (yearly->kind == BY_COMMON_DAY && yearly->day == 0))
        return NULL;
    return at && *at == '/' ? read_clock(at + 1, &yearly->time_ms) : at;
}

static int64_t yearly_local_ms(struct yearly yearly, int32_t year)
{
    struct date date = {year, yearly.month, 1};

    if (yearly.kind != BY_WEEKDAY) {
        const bool after_leap_day = yearly.day > 31 + 28 && civil_valid((struct date){year, 2, 29});
        const int32_t days = yearly.kind == BY_DAY ? yearly.day : yearly.day - 1 + after_leap_day;
        return civil_midnight_ms((struct date){year, 1, 1}) + days * DAY_MS + yearly.time_ms;
    }
    date.day += (yearly.weekday + 13 - civil_weekday(civil_midnight_ms(date))) % 7;
    date.day += 7 * (yearly.week - 1);
    if (!civil_valid(date))
        date.day -= 7;
    return civil_midnight_ms(date) + yearly.time_ms;
}

static bool apply_rule(struct zone *zone, const char *rule)
{
    int64_t west_ms = 0;
    const char *at = read_clock(skip_abbreviation(rule), &west_ms);

    if (!at)
        return false;
    add_change(zone, NO_TIME, -west_ms);
    if (!*at)
        return true;

    int64_t summer_west_ms = west_ms - HOUR_MS;
    struct yearly start = {0}, end = {0};
    at = skip_abbreviation(at);
    if (at && *at && *at != ',')
        at = read_clock(at, &summer_west_ms);
    at = read_yearly(read_yearly(at && !*at ? USUAL_SUMMER : at, &start), &end);
    if (!at || *at)
        return false;
    for (int32_t year = 1970; year <= LAST_RULED_YEAR; year++) {
        const int64_t start_ms = yearly_local_ms(start, year) + west_ms;
        const int64_t end_ms = yearly_local_ms(end, year) + summer_west_ms;
        if (end_ms < start_ms)
            add_change(zone, end_ms, -west_ms);
        add_change(zone, start_ms, -summer_west_ms);
        add_change(zone, end_ms, -west_ms);
    }
    return true;
}

/* Zoneinfo files. */

static int64_t big_endian(const uint8_t *bytes, size_t size)
{
    int64_t value = bytes[0] < 128 ? bytes[0] : bytes[0] - 256;

    for (size_t i = 1; i < size; i++)
        value = value * 256 + bytes[i];
    return value;
}

struct block {
    size_t times, types, size; /* a size of 0 is a bad block */
};

static struct block measure_block(const uint8_t *header, size_t left, size_t time_bytes)
{
    const size_t each[6] = {1, 1, time_bytes + 4, time_bytes + 1, 6, 1};
    size_t counts[6], size = HEADER_BYTES;

    if (left < HEADER_BYTES || memcmp(header, "TZif", 4) != 0)
        return (struct block){0};
    for (size_t i = 0; i < 6; i++) {
        counts[i] = (uint32_t)big_endian(header + 20 + 4 * i, 4);
        size += MIN(counts[i], LARGEST_FILE) * each[i];
    }
    return (struct block){counts[3], counts[4], size < left && counts[4] > 0 ? size : 0};
}

static bool apply_contents(struct zone *zone, uint8_t *bytes, size_t size)
{
    const struct block old = measure_block(bytes, size, 4);
    const struct block block = measure_block(bytes + old.size, size - old.size, 8);

    if (old.size == 0 || block.size == 0)
        return false;

    const uint8_t *times = bytes + old.size + HEADER_BYTES;
    const uint8_t *indexes = times + 8 * block.times, *types = indexes + block.times;
    add_change(zone, NO_TIME, big_endian(types, 4) * SECOND_MS);
    for (size_t i = 0; i < block.times; i++) {
        const int64_t at_s = big_endian(times + 8 * i, 8);
        if (indexes[i] >= block.types)
            return false;
        if (at_s > NO_TIME / SECOND_MS && at_s < END_OF_TIME / SECOND_MS)
            add_change(zone, at_s * SECOND_MS, big_endian(types + 6 * indexes[i], 4) * SECOND_MS);
    }

    /* The last line is the rule for all later years, or empty. */
    char *rule = (char *)bytes + old.size + block.size + 1;
    rule[strcspn(rule, "\n")] = '\0';
    return !*rule || apply_rule(zone, rule);
}

static bool apply_file(struct zone *zone, const char *name)
{
    char *path = mem_printf("%s%s", name[0] == '/' ? "" : ZONE_DIRECTORY, name);
    FILE *file = fopen(path, "rbe");

    free(path);
    if (!file)
        return false;

    uint8_t *bytes = mem_array(LARGEST_FILE + 1, 1);
    const bool applied = apply_contents(zone, bytes, fread(bytes, 1, LARGEST_FILE, file));
    free(bytes);
    fclose(file);
    return applied;
}

/* +5, +05:30 or +0530. */
static bool read_offset(const char *name, int64_t *offset_ms)
{
    char spelt[8];

    if (name[0] != '+' && name[0] != '-')
        return false;
    if (strlen(name) == 5 && text_all_digits(name + 1)) {
        snprintf(spelt, sizeof spelt, "%.3s:%.2s", name, name + 3);
        name = spelt;
    }

    const char *end = read_clock(name, offset_ms);
    return end && !*end && llabs(*offset_ms) < DAY_MS;
}

/* POSIX reads UTC+2 as west of Greenwich, and people as east. */
static bool is_two_faced(const char *name)
{
    return (text_starts(name, "UTC") || text_starts(name, "GMT")) &&
           (name[3] == '+' || name[3] == '-');
}

static bool apply_name(struct zone *zone, const char *name)
{
    int64_t offset_ms = 0;

    if (text_same(name, "UTC") || read_offset(name, &offset_ms)) {
        add_change(zone, NO_TIME, offset_ms);
        return true;
    }
    return !is_two_faced(name) && (apply_file(zone, name) || apply_rule(zone, name));
}

/* In TZ, UTC-8 means what POSIX says. It gets a name that means the same wherever it is used. */
static char *plain_name(const char *name)
{
    int64_t west_ms = 0;

    if (!is_two_faced(name))
        return mem_string(name);

    const char *end = read_clock(name + 3, &west_ms);
    if (!end || *end || llabs(west_ms) >= DAY_MS || west_ms % MINUTE_MS != 0)
        return mem_printf("<%.3s>%s", name, name + 3);
    return mem_printf("%c%s", west_ms > 0 ? '-' : '+', civil_format(llabs(west_ms), "%H:%M").text);
}

static char *system_name(void)
{
    const char *variable = getenv("TZ");
    char target[256] = "";

    if (variable)
        return plain_name(*variable ? variable + (*variable == ':') : "UTC");
    if (readlink("/etc/localtime", target, sizeof target - 1) > 0 && strstr(target, "zoneinfo/"))
        return mem_string(strstr(target, "zoneinfo/") + strlen("zoneinfo/"));
    return mem_string(access("/etc/localtime", R_OK) == 0 ? "/etc/localtime" : "UTC");
}

struct zone *zone_load(const char *name, struct error *error)
{
    struct zone *zone = mem_array(1, sizeof *zone);

    zone->name = name ? mem_string(name) : system_name();
    if (apply_name(zone, zone->name))
        return zone;
    error_set(error,
              "unknown time zone '%s'; use a name under " ZONE_DIRECTORY
              " such as Europe/Berlin (mind the case), UTC, or an offset such as +02:00",
              zone->name);
    zone_free(zone);
    return NULL;
}

void zone_free(struct zone *zone)
{
    if (!zone)
        return;
    free(zone->name);
    free(zone->changes);
    free(zone);
}

const char *zone_name(const struct zone *zone)
{
    return zone->name;
}

static const struct change *change_before(const struct zone *zone, int64_t utc_ms)
{
    const struct change *change = zone->changes;

    for (size_t count = zone->change_count; count > 1; count -= count / 2)
        if (change[count / 2].at_ms <= utc_ms)
            change += count / 2;
    return change;
}

int64_t zone_local_ms(const struct zone *zone, int64_t utc_ms)
{
    return utc_ms + change_before(zone, utc_ms)->offset_ms;
}

struct zone_readings zone_read(const struct zone *zone, int64_t local_ms)
{
    const struct change *change = change_before(zone, local_ms + DAY_MS);
    const int64_t after_ms = local_ms - change->offset_ms;

    if (change == zone->changes)
        return (struct zone_readings){after_ms, after_ms};

    const int64_t before_ms = local_ms - change[-1].offset_ms;
    const bool before_holds = before_ms < change->at_ms, after_holds = after_ms >= change->at_ms;
    return (struct zone_readings){before_holds || !after_holds ? before_ms : after_ms,
                                  after_holds ? after_ms : before_ms};
}

int64_t zone_utc_ms(const struct zone *zone, int64_t local_ms)
{
    return zone_read(zone, local_ms).first_ms;
}

struct brief zone_minute(const struct zone *zone, int64_t utc_ms)
{
    if (utc_ms == NO_TIME)
        return (struct brief){"-"};
    return civil_format(zone_local_ms(zone, utc_ms), "%Y-%m-%d %H:%M");
}
