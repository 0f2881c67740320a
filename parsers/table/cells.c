#include "parsers/table/cells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Unquotes in place the cell at `at`, and returns what follows its closing quote, or NULL. */
static char *unquote(char *at)
{
    char *out = at;

    for (at++; *at; at++) {
        if (*at == '"' && *++at != '"') {
            *out = '\0';
            return at;
        }
        *out++ = *at;
    }
    *out = '\0';
    return NULL;
}

void cells_split(char *line, char separator, struct cells *cells)
{
    cells->count = 0;
    cells->unclosed = false;
    while (line && cells->count < CELLS_MOST) {
        while (*line == ' ')
            line++;

        char *start = line;
        if (*line == '"' && !(line = unquote(line)))
            cells->unclosed = true;
        if (line && (line = strchr(line, separator)))
            *line++ = '\0';
        cells->text[cells->count++] = text_trim(start);
    }
}

static enum decimal_mark mark_of(char c)
{
    return c == '.' ? DECIMAL_POINT : DECIMAL_COMMA;
}

/* What may follow the digits: nothing, or a power of ten like E+05. */
static bool read_exponent(const char *text, double *value)
{
    int64_t power;

    if (!*text)
        return true;
    if ((*text | 0x20) != 'e' || !text_to_integer(text + 1, &power) || llabs(power) > 99)
        return false;
    *value *= pow(10, (double)power);
    return true;
}

/* Digits, in groups of three if they are grouped, and then perhaps a fraction. */
static bool read_with_mark(const char *text, char mark, double *value)
{
    double sum = 0, scale = 1;
    size_t digits = 0, run = 0;
    bool grouped = false;

    for (; *text && *text != mark && (*text | 0x20) != 'e'; text++) {
        if (text_is_digit(*text)) {
            sum = sum * 10 + (*text - '0');
            digits++;
            run++;
        } else if (strchr("., '", *text) && (grouped ? run == 3 : run <= 3 && sum > 0)) {
            grouped = true;
            run = 0;
        } else {
            return false;
        }
    }
    for (text += *text == mark; text_is_digit(*text) && scale < 1e18; text++, digits++) {
        sum = sum * 10 + (*text - '0');
        scale *= 10;
    }
    *value = sum / scale;
    return digits > 0 && digits < 40 && (!grouped || run == 3) &&
           read_exponent(text + strspn(text, "0123456789"), value);
}

enum number_reading cells_number(const char *text, enum decimal_mark usual, enum decimal_mark *mark,
                                 double *value)
{
    text += *text == '+';

    const char *first = strpbrk(text, ".,");
    if (!first || *mark != DECIMAL_UNKNOWN)
        return read_with_mark(text, *mark == DECIMAL_COMMA ? ',' : '.', value) ? NUMBER_GOOD
                                                                               : NUMBER_BAD;

    double by_point = 0, by_comma = 0;
    const bool point = read_with_mark(text, '.', &by_point);
    const bool comma = read_with_mark(text, ',', &by_comma);
    if (!point && !comma)
        return NUMBER_BAD;
    if (point && comma && mark_of(*first) != usual)
        return NUMBER_AMBIGUOUS;
    *mark = point && comma ? usual : point ? DECIMAL_POINT : DECIMAL_COMMA;
    *value = *mark == DECIMAL_POINT ? by_point : by_comma;
    return NUMBER_GOOD;
}
