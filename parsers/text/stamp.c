#include "parsers/text/stamp.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "common/memory.h"

const char *const date_order_names[5] = {"auto", "dmy", "mdy", "ymd"};

static const struct stamp blank = {.time_ms = NO_TIME, .offset_ms = NO_TIME};

/* A number, or a month's name, as part of a date. */
struct part {
    int32_t value, digits; /* no digits: a name */
};

static const char *read_digits(const char *at, int32_t most, struct part *part)
{
    *part = (struct part){0};
    for (; text_is_digit(*at) && part->digits < most; at++, part->digits++)
        part->value = part->value * 10 + (*at - '0');
    return part->digits > 0 ? at : NULL;
}

static const char *read_fraction(const char *at, int64_t *time_ms)
{
    for (int64_t worth = 100; text_is_digit(*at); at++, worth /= 10)
        *time_ms += (*at - '0') * worth;
    return at;
}

static const char *read_clock(const char *at, int32_t hour_digits, int64_t *time_ms)
{
    struct part hours, minutes, seconds = {0};

    if (!(at = read_digits(at, hour_digits, &hours)) || *at != ':' ||
        !(at = read_digits(at + 1, 2, &minutes)) || minutes.digits != 2)
        return NULL;
    if (*at == ':' && (!(at = read_digits(at + 1, 2, &seconds)) || seconds.digits != 2))
        return NULL;
    *time_ms = hours.value * HOUR_MS + minutes.value * MINUTE_MS + seconds.value * SECOND_MS;
    if (seconds.digits > 0 && (*at == '.' || *at == ',') && text_is_digit(at[1]))
        at = read_fraction(at + 1, time_ms);
    return minutes.value < 60 && seconds.value <= 60 && !text_is_digit(*at) ? at : NULL;
}

const char *stamp_scan_clock(const char *text, int64_t *time_ms)
{
    const char *end = read_clock(text, 2, time_ms);

    return end && *time_ms < DAY_MS + SECOND_MS ? end : NULL;
}

/* ISO 8601, as in PT2M20S or P1DT2H. Years and months have no fixed length, and are refused. */
static bool read_iso_length(const char *at, int64_t *length_ms)
{
    static const char marks[] = "WDTHMS";
    static const int64_t worths_ms[] = {WEEK_MS, DAY_MS, 0, HOUR_MS, MINUTE_MS, SECOND_MS};
    const char *const time_mark = strchr(marks, 'T');

    *length_ms = 0;
    for (const char *next = marks; *at; at++) {
        struct part count;
        int64_t thousandths = 0;
        if (*at == 'T' && next <= time_mark && at[1]) {
            next = time_mark + 1;
            continue;
        }
        if (!(at = read_digits(at, 8, &count)))
            return false;
        if (*at == '.' || *at == ',')
            at = read_fraction(at + 1, &thousandths);

        const char *mark = *at ? strchr(next, *at) : NULL;
        if (!mark || (mark >= time_mark && next <= time_mark))
            return false;
        *length_ms += count.value * worths_ms[mark - marks] +
                      thousandths * worths_ms[mark - marks] / SECOND_MS;
        next = mark + 1;
    }
    return *length_ms < 100000 * DAY_MS;
}

/* Skips the days before a clock: "1-" from Slurm, "1 days " from pandas, "1 day, ", "1." or "1+".
 */
static const char *read_days(const char *text, int64_t *days_ms)
{
    static const char *const marks[] = {" days, ", " days ", " day, ", " day ",
                                        "d ",      "-",      ".",      "+"};
    struct part days;
    const char *at = read_digits(text, 5, &days);

    *days_ms = 0;
    for (size_t i = 0; at && i < COUNT_OF(marks); i++) {
        if (text_starts(at, marks[i])) {
            *days_ms = days.value * DAY_MS;
            return at + strlen(marks[i]);
        }
    }
    return text;
}

bool stamp_length(const char *text, int64_t *length_ms)
{
    int64_t days_ms;

    if (text[0] == 'P' && text[1])
        return read_iso_length(text + 1, length_ms);

    const char *clock = read_days(text, &days_ms);
    const char *end = read_clock(clock, clock == text ? 5 : 2, length_ms);
    if (!end || *end || (clock != text && strchr(clock, ':') == strrchr(clock, ':')))
        return false;
    *length_ms += days_ms;
    return true;
}

/* Skips a name from the list, in three letters or more, and notes its place from 1. */
static const char *read_name(const char *at, const char *const *names, int32_t *place)
{
    for (int32_t i = 0; text_is_letter(*at) && names[i]; i++) {
        if (strncasecmp(at, names[i], 3) != 0)
            continue;
        while (text_is_letter(*at))
            at++;
        *place = i + 1;
        return at;
    }
    return NULL;
}

static const char *read_part(const char *at, struct part *part)
{
    static const char *const ordinals[] = {"st", "nd", "rd", "th"};

    *part = (struct part){0};
    if (!text_is_digit(*at))
        return read_name(at, civil_months, &part->value);
    at = read_digits(at, 4, part);
    for (size_t i = 0; *at >= 'n' && i < COUNT_OF(ordinals); i++)
        if (text_starts(at, ordinals[i]))
            return at + 2;
    return text_is_digit(*at) ? NULL : at;
}

static int32_t full_year(struct part part)
{
    return part.digits == 4   ? part.value
           : part.digits != 2 ? -1
                              : part.value + (part.value < 69 ? 2000 : 1900);
}

/* Three numbers, of which the first is not a four-digit year. */
static void order_numbers(const struct part parts[3], char mark, enum date_order order,
                          struct stamp *stamp)
{
    const int32_t a = parts[0].value, b = parts[1].value;
    const bool year_first_too = mark == '-' && parts[0].digits == 2 && parts[2].digits == 2;

    if (order == ORDER_UNKNOWN && (a > 12) != (b > 12) && (!year_first_too || b > 12))
        order = stamp->proves = a > 12 ? ORDER_DMY : ORDER_MDY;
    stamp->ambiguous = order == ORDER_UNKNOWN && (a != b || year_first_too) && mark != '.';
    if (order == ORDER_YMD)
        stamp->date = (struct date){full_year(parts[0]), b, parts[2].value};
    else if (order == ORDER_MDY)
        stamp->date = (struct date){full_year(parts[2]), a, b};
    else
        stamp->date = (struct date){full_year(parts[2]), b, a};
}

static const char *read_date(const char *at, enum date_order order, struct stamp *stamp)
{
    struct part parts[3] = {{0}};
    size_t count = 0;
    int64_t unused_ms;
    char mark = 0;

    for (const char *next = at; count < 3 && (next = read_part(next, &parts[count]));) {
        at = next;
        if (++count == 1)
            mark = *at;
        while (*next == '-' || *next == '/' || *next == '.' || *next == ',' || *next == ' ')
            next++;
        if (next == at || (count < 3 && next[-1] == ' ' && stamp_scan_clock(next, &unused_ms)))
            break;
    }

    const bool named = parts[0].digits == 0 || parts[1].digits == 0;
    if (count < 2 || (count == 2 && !named) || (count == 3 && parts[2].digits == 0) ||
        (parts[0].digits == 0 && parts[1].digits == 0))
        return NULL;
    if (count == 3 && parts[0].digits == 4)
        stamp->date = (struct date){parts[0].value, parts[1].value, parts[2].value};
    else if (named)
        stamp->date =
            (struct date){count == 3 ? full_year(parts[2]) : 0, parts[parts[0].digits != 0].value,
                          parts[parts[0].digits == 0].value};
    else
        order_numbers(parts, mark, order, stamp);
    return at;
}

static const char *skip_word(const char *at, const char *word)
{
    at += *at == ' ';
    if ((*at | 0x20) != word[0] || !text_starts(at, word) || text_is_letter(at[strlen(word)]))
        return NULL;
    return at + strlen(word);
}

static const char *read_offset(const char *at, struct stamp *stamp)
{
    const char *end;
    struct part hours, minutes = {0};

    if ((end = skip_word(at, "z")) || (end = skip_word(at, "utc")) ||
        (end = skip_word(at, "gmt"))) {
        stamp->offset_ms = 0;
        at = end;
    }

    const char *sign = at + (*at == ' ');
    if ((*sign != '+' && *sign != '-') || !(end = read_digits(sign + 1, 2, &hours)))
        return at;
    if (text_is_digit(end[*end == ':']))
        end = read_digits(end + (*end == ':'), 2, &minutes);
    if (hours.value > 23 || minutes.value > 59 || minutes.digits == 1)
        return NULL;
    stamp->offset_ms =
        (*sign == '-' ? -1 : 1) * (hours.value * HOUR_MS + minutes.value * MINUTE_MS);
    return end;
}

static const char *read_time(const char *at, struct stamp *stamp)
{
    const char *start = at;

    if (!(at = stamp_scan_clock(at, &stamp->time_ms)))
        return NULL;
    stamp->to_the_minute = (size_t)(at - start) <= strlen("HH:MM");

    const char *am = skip_word(at, "am"), *pm = skip_word(at, "pm");
    if (am || pm) {
        if (stamp->time_ms >= 13 * HOUR_MS)
            return NULL;
        stamp->time_ms = stamp->time_ms % (12 * HOUR_MS) + (pm ? 12 * HOUR_MS : 0);
        at = am ? am : pm;
    }
    return read_offset(at, stamp);
}

static void set_time(struct stamp *stamp, int64_t time_ms)
{
    stamp->date = civil_date(time_ms);
    stamp->time_ms = time_ms - civil_floor(time_ms, DAY_MS);
}

/* A run of digits: a spreadsheet's day number, YYYYMMDD[THHMMSS], or Unix time. */
static const char *read_packed(const char *at, size_t digits, struct stamp *stamp)
{
    int64_t value = 0, part_ms = 0;

    for (size_t i = 0; i < digits; i++)
        value = value * 10 + (*at++ - '0');

    const bool fraction = (*at == '.' || *at == ',') && text_is_digit(at[1]);
    if (digits == 5 && value > 25569) {
        double days = 0, worth = 1;
        for (at += fraction; fraction && text_is_digit(*at); at++)
            days += (*at - '0') * (worth /= 10);
        set_time(stamp, (value - 25569) * DAY_MS + (int64_t)(days * 86400 + 0.5) * SECOND_MS);
        stamp->time_ms = fraction ? stamp->time_ms : NO_TIME;
    } else if (digits == 9 || digits == 10 || digits == 13) {
        at = fraction ? read_fraction(at + 1, &part_ms) : at;
        set_time(stamp, digits == 13 ? value : value * SECOND_MS + part_ms);
        stamp->offset_ms = 0;
    } else if (digits == 8 || digits == 14) {
        const int32_t day = (int32_t)(digits == 8 ? value : value / 1000000);
        const char *clock = digits == 14 ? at - 6 : at + (*at == 'T' || *at == ' ');
        char spelt[32];
        stamp->date = (struct date){day / 10000, day / 100 % 100, day % 100};
        if (strspn(clock, "0123456789") != 6)
            return at;
        snprintf(spelt, sizeof spelt, "%.2s:%.2s:%.22s", clock, clock + 2, clock + 4);
        const char *end = read_time(spelt, stamp);
        return end ? clock + (end - spelt) - 2 : NULL;
    } else {
        return NULL;
    }
    return at;
}

static bool possible(const struct stamp *stamp)
{
    const struct date date = stamp->date;

    return (date.month == 0 && date.day == 0 && date.year == 0) ||
           civil_valid((struct date){date.year != 0 ? date.year : 2000, date.month, date.day});
}

const char *stamp_scan(const char *text, enum date_order order, struct stamp *stamp)
{
    int32_t weekday;
    const char *at = read_name(text, civil_weekdays, &weekday);
    size_t digits = 0;

    *stamp = blank;
    at = at ? at + strspn(at, "., ") : text;
    while (text_is_digit(at[digits]))
        digits++;
    if (digits > 0 && at[digits] == ':')
        return read_time(at, stamp);
    at = digits > 14  ? NULL
         : digits > 4 ? read_packed(at, digits, stamp)
                      : read_date(at, order, stamp);
    if (!at || !possible(stamp) || stamp->date.month == 0)
        return NULL;

    const char *clock =
        *at == 'T' || *at == 't' || *at == ':' || *at == '_' ? at + 1 : at + strspn(at, ", \t");
    if (stamp->time_ms != NO_TIME || clock == at || !text_is_digit(*clock))
        return at;
    at = read_time(clock, stamp);

    /* As date(1) prints it, the year comes last. */
    struct part year;
    const char *end =
        at && *at == ' ' && stamp->date.year == 0 ? read_digits(at + 1, 4, &year) : NULL;
    if (!end || year.value < 1970 || year.value > 2200 || (*end && !text_is_blank(*end)))
        return at;
    stamp->date.year = year.value;
    return possible(stamp) ? end : NULL;
}

/* Whether a format has one of these fields. */
static bool has_field(const char *format, const char *letters)
{
    for (const char *at = format; (at = strchr(at, '%')) && at[1]; at += 2)
        if (strchr(letters, at[1]))
            return true;
    return false;
}

/* strptime() must see all the fields at once, or %p is lost, so the fraction is cut out of both. */
static const char *read_with_fraction(const char *text, const char *format, const char *fraction,
                                      struct tm *fields, int64_t *part_ms)
{
    char bare_format[128], bare_text[256];
    struct tm unused = *fields;

    snprintf(bare_format, sizeof bare_format, "%.*s", (int)(fraction - format), format);

    const char *digits = strptime(text, bare_format, &unused);
    if (!digits)
        return NULL;

    const char *after = read_fraction(digits, part_ms);
    snprintf(bare_format, sizeof bare_format, "%.*s!%s", (int)(fraction - format), format,
             fraction + 2);
    snprintf(bare_text, sizeof bare_text, "%.*s!%s", (int)(digits - text), text, after);

    const char *end = strptime(bare_text, bare_format, fields);
    return end ? after + (end - bare_text - (digits - text) - 1) : NULL;
}

const char *stamp_scan_format(const char *text, const char *format, struct stamp *stamp)
{
    enum {
        UNSET = INT32_MIN
    };
    struct tm fields = {.tm_year = 100, .tm_mon = -1, .tm_hour = -1, .tm_gmtoff = UNSET};
    const char *fraction = strstr(format, "%f");
    const bool has_year = has_field(format, "yYDFcx");
    int64_t part_ms = 0;

    *stamp = blank;
    if (format[0] == '%' && format[1] == 's') /* which strptime() would make local */
        return strspn(text, "0123456789") >= 9 ? stamp_scan(text, ORDER_UNKNOWN, stamp) : NULL;

    const char *at = fraction ? read_with_fraction(text, format, fraction, &fields, &part_ms)
                              : strptime(text, format, &fields);
    if (at && !fraction && (*at == '.' || *at == ',') && text_is_digit(at[1]))
        at = read_fraction(at + 1, &part_ms);
    if (fields.tm_mon >= 0)
        stamp->date =
            (struct date){has_year ? fields.tm_year + 1900 : 0, fields.tm_mon + 1, fields.tm_mday};
    if (fields.tm_hour >= 0)
        stamp->time_ms = fields.tm_hour * HOUR_MS + fields.tm_min * MINUTE_MS +
                         fields.tm_sec * SECOND_MS + part_ms;
    stamp->to_the_minute = !has_field(format, "STrcX");
    if (fields.tm_gmtoff != UNSET)
        stamp->offset_ms = fields.tm_gmtoff * SECOND_MS;
    if ((has_year && stamp->date.year == 0) ||
        (fields.tm_gmtoff != UNSET && llabs(stamp->offset_ms) >= DAY_MS))
        return NULL;
    return at && possible(stamp) ? at : NULL;
}

/* What strptime() would read and then leave out of the time, or NULL. */
static const char *lost_field(const char *format)
{
    if (has_field(format, "Il") && !has_field(format, "p"))
        return "%I is the hour from 1 to 12, and needs %p; %H is the hour from 0 to 23";
    if (has_field(format, "p") && !has_field(format, "Il"))
        return "%p, AM or PM, needs the hour as %I";
    if (has_field(format, "j"))
        return has_field(format, "yY") ? NULL : "%j, the day of the year, needs the year";
    if (has_field(format, "de") != has_field(format, "mbBh") ||
        (has_field(format, "yY") && !has_field(format, "dec")))
        return "a date needs both its day and its month; %m is the month, and %M the minute";
    if (has_field(format, "S") && !has_field(format, "M"))
        return "it has seconds but no minutes; %M is the minute, and %m the month";
    return NULL;
}

const char *stamp_format_fault(const char *format)
{
    if (strlen(format) > 100)
        return "it is longer than 100 characters";
    if (!strchr(format, '%'))
        return "it has no % field; write it as for strptime(3), like '%d/%m/%Y %H:%M:%S'";
    for (const char *at = format; (at = strchr(at, '%')); at += 2) {
        if (!at[1] || !strchr("%aAbBhcdeDFfHIjklmMnprRsStTxXyYz", at[1]))
            return "it has a % field that is not known; see strptime(3), and use %z, not %Z";
        if (at[1] == 's' && at != format)
            return "%s, Unix time, must stand alone";
    }
    return lost_field(format);
}

const char *stamp_scan_month_first(const char *text, struct stamp *stamp)
{
    const size_t length = strspn(text, "0123456789/");
    const char *slash = memchr(text, '/', length), *end;
    char dated[64];

    if (!slash || slash != memrchr(text, '/', length))
        return stamp_scan(text, ORDER_MDY, stamp);

    /* The year is a leap year, so that every real date is valid. */
    snprintf(dated, sizeof dated, "%.*s/2000%s", (int)length, text, text + length);
    if (!(end = stamp_scan(dated, ORDER_MDY, stamp)) || end < dated + length + strlen("/2000"))
        return NULL;
    stamp->date.year = 0;
    return text + (end - dated) - strlen("/2000");
}
