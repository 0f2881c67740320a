#include "common/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/memory.h"

static int fold(char c)
{
    return c == '_' || c == ' ' ? '-' : text_is_letter(c) ? c | 0x20 : c;
}

bool text_same(const char *a, const char *b)
{
    while (*a && (*a == *b || fold(*a) == fold(*b))) {
        a++;
        b++;
    }
    return !*a && !*b;
}

bool text_starts(const char *text, const char *prefix)
{
    return strncasecmp(text, prefix, strlen(prefix)) == 0;
}

bool text_all_digits(const char *text)
{
    const char *end = text;

    while (text_is_digit(*end))
        end++;
    return end > text && !*end;
}

int32_t text_find(const char *const *names, const char *text)
{
    for (int32_t i = 0; names[i]; i++)
        if (fold(*names[i]) == fold(*text) && text_same(names[i], text)) /* most differ at once */
            return i;
    return -1;
}

char *text_trim(char *text)
{
    while (text_is_blank(*text))
        text++;
    for (char *end = text + strlen(text); end > text && text_is_blank(end[-1]);)
        *--end = '\0';
    return text;
}

char *text_word(char **rest)
{
    char *word = *rest;

    while (text_is_blank(*word))
        word++;
    char *end = word;
    while (*end && !text_is_blank(*end))
        end++;
    *rest = *end ? end + 1 : end;
    *end = '\0';
    return *word ? word : NULL;
}

size_t text_split(char *text, char separator, char **fields, size_t most)
{
    size_t count = 0;

    for (fields[count++] = text; count < most && (text = strchr(text, separator));) {
        *text++ = '\0';
        fields[count++] = text;
    }
    return count;
}

bool text_to_integer(const char *text, int64_t *value)
{
    const char *const digits = text + (*text == '-' || *text == '+');
    const char *at = digits;
    int64_t sum = 0;

    for (; text_is_digit(*at); at++) {
        if (sum > (INT64_MAX - 9) / 10)
            return false;
        sum = sum * 10 + (*at - '0');
    }
    *value = *text == '-' ? -sum : sum;
    return at > digits && !*at;
}

bool text_to_number(const char *text, double *value)
{
    char *end;

    *value = strtod(text, &end);
    return end > text && !*end && isfinite(*value) && !strpbrk(text, "xX");
}

static double unit_ms(const char *name, size_t length)
{
    static const struct {
        const char *names[6];
        double ms;
    } units[] = {
        {{"ms", "msec", "millisecond", "milliseconds"}, 1},
        {{"s", "sec", "secs", "second", "seconds"}, 1e3},
        {{"m", "min", "mins", "minute", "minutes"}, 60e3},
        {{"h", "hr", "hrs", "hour", "hours"}, 3600e3},
        {{"d", "day", "days"}, 86400e3},
        {{"w", "week", "weeks"}, 7 * 86400e3},
        {{"y", "year", "years"}, 365 * 86400e3},
    };
    char word[16];

    if (length == 1 && name[0] == 'M') /* as likely months as minutes */
        return 0;
    snprintf(word, sizeof word, "%.*s", (int)length, name);
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (text_find(units[i].names, word) >= 0)
            return units[i].ms;
    return 0;
}

bool text_to_duration(const char *text, double bare_ms, int64_t *duration_ms)
{
    double total_ms = 0;
    const char *at = text;

    do {
        char *end;
        const double count = strtod(at, &end);
        if (end == at || end != at + strspn(at, "0123456789."))
            return false;

        const char *unit = end + strspn(end, " ");
        size_t length = 0;
        while (text_is_letter(unit[length]))
            length++;

        const double each_ms = length > 0 ? unit_ms(unit, length) : bare_ms;
        if (length > 0 ? each_ms == 0 : at != text || *unit || (each_ms == 0 && count > 0))
            return false;
        total_ms += count * each_ms;
        at = unit + length + strspn(unit + length, " ");
    } while (*at);
    if (!(total_ms < 1e14))
        return false;
    *duration_ms = llround(total_ms);
    return true;
}

struct brief text_duration(double seconds)
{
    static const struct {
        double below_s, each_s;
        const char *name;
    } units[] = {{0.9995, 1e-3, "ms"}, {119.5, 1, "s"}, {7170, 60, "min"}, {172800, 3600, "h"}};
    struct brief brief = {"-"};
    size_t i = 0;

    if (!isfinite(seconds))
        return brief;
    if (seconds < 5e-6)
        return (struct brief){"0 s"};
    while (i < COUNT_OF(units) && seconds >= units[i].below_s)
        i++;

    const double count = seconds / (i < COUNT_OF(units) ? units[i].each_s : 86400);
    snprintf(brief.text, sizeof brief.text, count < 999 ? "%.3g %s" : "%.0f %s", count,
             i < COUNT_OF(units) ? units[i].name : "d");
    return brief;
}

struct brief text_percent(double share)
{
    struct brief brief = {"-"};

    if (share >= 1 - 1e-12)
        return (struct brief){"100%"};
    if (!isnan(share))
        snprintf(brief.text, sizeof brief.text, "%.1f%%", MIN(100 * share, 99.9));
    return brief;
}

struct brief text_count(int64_t count)
{
    struct brief brief = {""};
    char digits[24];
    const int length = snprintf(digits, sizeof digits, "%lld", (long long)count);
    char *out = brief.text;

    for (int i = 0; i < length; i++) {
        if (i > (count < 0) && (length - i) % 3 == 0)
            *out++ = ',';
        *out++ = digits[i];
    }
    return brief;
}

const char *text_plural(int64_t count)
{
    return count == 1 ? "" : "s";
}

static bool continues_character(char byte)
{
    return (byte & 0xc0) == 0x80;
}

size_t text_fit(const char *text, size_t bytes)
{
    size_t length = strnlen(text, bytes);

    while (length > 0 && continues_character(text[length]))
        length--;
    return length;
}

size_t text_characters(const char *text)
{
    size_t count = 0;

    for (; *text; text++)
        count += !continues_character(*text);
    return count;
}

size_t text_distance(const char *a, const char *b)
{
    enum {
        LONGEST = 40
    };
    const size_t a_length = strnlen(a, LONGEST), b_length = strnlen(b, LONGEST);
    size_t edits[LONGEST + 1][LONGEST + 1] = {{0}};

    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                best = MIN(edits[i - 1][j], edits[i][j - 1]) + 1;
                best = MIN(best, edits[i - 1][j - 1] + (fold(a[i - 1]) != fold(b[j - 1])));
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = MIN(best, edits[i - 2][j - 2] + 1);
            edits[i][j] = best;
        }
    }
    return edits[a_length][b_length];
}

uint64_t text_hash(const void *bytes, size_t size)
{
    /* FNV-1a. Hashes are kept in the database, so this may not change. */
    uint64_t hash = UINT64_C(0xcbf29ce484222325);

    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * UINT64_C(0x100000001b3);
    return hash;
}

const char *label_plain(const char *label)
{
    if (label[0] == '0' && text_all_digits(label))
        while (label[0] == '0' && label[1])
            label++;
    return label;
}

int label_compare(const char *a, const char *b)
{
    const bool a_number = text_all_digits(a), b_number = text_all_digits(b);

    a = label_plain(a);
    b = label_plain(b);
    if (a_number != b_number)
        return a_number ? -1 : 1;
    if (a_number && strlen(a) != strlen(b))
        return strlen(a) < strlen(b) ? -1 : 1;
    return strcmp(a, b);
}
