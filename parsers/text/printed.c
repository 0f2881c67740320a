#include "parsers/text/printed.h"

#include <stdio.h>
#include <string.h>

enum {
    MOST_NUMBERS = 3,
    MOST_DIGITS = 8,
    LEAP_YEAR = 2000, /* in which every day and month exists */
};

struct numbers {
    int32_t value[MOST_NUMBERS], digits[MOST_NUMBERS];
    size_t count;
    const char *rest;
};

/* Reads numbers that have one of `marks` between them, and perhaps blanks after it. */
static struct numbers read_numbers(const char *at, const char *marks)
{
    struct numbers numbers = {.rest = at};

    for (size_t i = 0; i < MOST_NUMBERS && text_is_digit(*at); i++) {
        for (; text_is_digit(*at) && numbers.digits[i] < MOST_DIGITS; at++, numbers.digits[i]++)
            numbers.value[i] = numbers.value[i] * 10 + (*at - '0');
        numbers.count++;
        numbers.rest = at;
        if (!*at || !strchr(marks, *at))
            break;
        at += 1 + strspn(at + 1, " ");
    }
    return numbers;
}

/* Splits one number of four or six digits into pairs. */
static struct numbers unpack(struct numbers numbers)
{
    int32_t packed = numbers.value[0];

    if (numbers.count != 1 || (numbers.digits[0] != 4 && numbers.digits[0] != 6))
        return numbers;
    numbers.count = (size_t)numbers.digits[0] / 2;
    for (size_t i = numbers.count; i-- > 0; packed /= 100) {
        numbers.value[i] = packed % 100;
        numbers.digits[i] = 2;
    }
    return numbers;
}

static bool scan_whole(const char *text, enum date_order order, struct stamp *stamp)
{
    const char *end = stamp_scan(text, order, stamp);

    return end && !*end;
}

bool printed_date(const char *text, enum date_order order, struct stamp *stamp)
{
    const struct numbers numbers = unpack(read_numbers(text, "/.-: "));
    const int32_t *value = numbers.value;
    char spelt[48];

    if (scan_whole(text, order, stamp) && stamp->date.month != 0)
        return true;
    if (*numbers.rest || numbers.count < 2)
        return false;
    snprintf(spelt, sizeof spelt, "%02d/%02d/%02d", value[0], value[1],
             numbers.count == 2 ? LEAP_YEAR : value[2]);
    if (!scan_whole(spelt, numbers.count == 2 && order == ORDER_YMD ? ORDER_MDY : order, stamp))
        return false;
    if (numbers.count == 2)
        stamp->date.year = 0;
    return true;
}

bool printed_time(const char *text, struct stamp *stamp)
{
    const struct numbers numbers = unpack(read_numbers(text, ":'."));
    const char *half = numbers.rest + strspn(numbers.rest, "\" ");
    char spelt[48], seconds[16] = "";

    if (scan_whole(text, ORDER_UNKNOWN, stamp) && stamp->date.month == 0)
        return true;
    if (numbers.count < 2 || numbers.digits[1] != 2 || strlen(half) > 2)
        return false;
    if (numbers.count == 3)
        snprintf(seconds, sizeof seconds, ":%02d", numbers.value[2]);
    snprintf(spelt, sizeof spelt, "%d:%02d%s%.2s%s", numbers.value[0], numbers.value[1], seconds,
             half, strlen(half) == 1 ? "M" : "");
    return scan_whole(spelt, ORDER_UNKNOWN, stamp) && stamp->date.month == 0;
}

bool printed_length(const char *text, int64_t unit_ms, int64_t *length_ms)
{
    const struct numbers numbers = read_numbers(text, ":'.");
    const char *mark = text + numbers.digits[0];
    bool sexagesimal = numbers.count == 3 || (numbers.count == 2 && *mark != '.');

    for (size_t i = 1; i < numbers.count; i++)
        sexagesimal &= numbers.digits[i] == 2 && numbers.value[i] < 60;
    if (!sexagesimal || (*numbers.rest && strcmp(numbers.rest, "\"") != 0))
        return (numbers.count != 2 && stamp_length(text, length_ms)) ||
               text_to_duration(text, (double)unit_ms, length_ms);
    *length_ms = 0;
    for (size_t i = 0; i < numbers.count; i++)
        *length_ms = *length_ms * 60 + numbers.value[i];
    *length_ms *= numbers.count == 2 && *mark == ':' ? unit_ms : SECOND_MS;
    return true;
}
