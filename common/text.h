/* Small things done to strings. Nothing here depends on the locale. */
#ifndef PACXD_COMMON_TEXT_H
#define PACXD_COMMON_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A short string by value, for use as an argument of printf: `text_duration(s).text`. */
struct brief {
    char text[64];
};

static inline bool text_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool text_is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static inline bool text_is_letter(char c)
{
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

/* Equality that ignores case, and takes '-', '_' and ' ' for one character. */
bool text_same(const char *a, const char *b);
bool text_starts(const char *text, const char *prefix);
bool text_all_digits(const char *text);

/* The place of `text` in a NULL-ended list by text_same(), or -1. */
int32_t text_find(const char *const *names, const char *text);

/* These cut their argument up in place. */
char *text_trim(char *text);
char *text_word(char **rest); /* NULL after the last word */
size_t text_split(char *text, char separator, char **fields, size_t most);

/* The whole of `text` must be the value. */
bool text_to_integer(const char *text, int64_t *value);
bool text_to_number(const char *text, double *value);

/* "250ms", "90 s", "1h30m", "28 days". A bare number counts `bare_ms` each; 0 forbids it. */
bool text_to_duration(const char *text, double bare_ms, int64_t *duration_ms);

struct brief text_duration(double seconds); /* "27.8 min"; "-" for NaN */
struct brief text_percent(double share);    /* "99.3%", and "100%" only for all */
struct brief text_count(int64_t count);     /* "1,520" */
const char *text_plural(int64_t count);     /* "s" or "" */

/* How many bytes of UTF-8 `text` fit in `bytes` without splitting a character. */
size_t text_fit(const char *text, size_t bytes);
size_t text_characters(const char *text);

/* How many edits turn one into the other, for suggesting a name. */
size_t text_distance(const char *a, const char *b);

uint64_t text_hash(const void *bytes, size_t size);

/* All-digit labels drop their leading zeros, and sort as numbers ahead of the others. */
const char *label_plain(const char *label);
int label_compare(const char *a, const char *b);

#endif
