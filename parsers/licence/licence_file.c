/* The reading of the file. licence_seats.c has the rules by which its lines add up. */
#include "parsers/licence/licence_file.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/memory.h"
#include "parsers/text/lines.h"

enum {
    LONGEST_ENTRY = 1 << 16, /* with its continuations; a large PACKAGE has a few thousand bytes */
    MOST_ENTRIES = 10000,    /* since each is compared with the others of its name */
    USUAL_SORT = 100,
};

static const char *const kind_names[] = {"FEATURE", "INCREMENT", "UPGRADE", "PACKAGE", NULL};

struct reader {
    struct licence_file *file;
    char *entry; /* the lines so far of the one being read, joined */
    size_t length;
    uint64_t number;
    bool continued, failed;
    struct error *error;
};

/* The next word, which may have blanks between quotes, without the quotes. NULL at the end. */
static char *next_word(char **rest)
{
    char *word = *rest + strspn(*rest, " \t"), *out = word, *at = word;

    for (bool quoted = false; *at && (quoted || !text_is_blank(*at)); at++) {
        quoted ^= *at == '"';
        if (*at != '"')
            *out++ = *at;
    }
    *rest = *at ? at + 1 : at;
    *out = '\0';
    return at > word ? word : NULL;
}

static bool has_open_quote(const char *text)
{
    bool open = false;

    for (; (text = strchr(text, '"')); text++)
        open = !open;
    return open;
}

/* Like 31-dec-2026. A year of 0, or of 1900 as old versions wrote that, is never reached. */
static bool read_day(const char *text, int64_t *day_ms, struct error *error)
{
    char copy[16], *parts[3];
    int64_t day = 0, year = 0;

    *day_ms = LICENCE_PERMANENT;
    if (text_same(text, "permanent") || strcmp(text, "0") == 0)
        return true;
    snprintf(copy, sizeof copy, "%s", text);
    if (strlen(text) < sizeof copy && text_split(copy, '-', parts, 3) == 3 &&
        text_to_integer(parts[0], &day) && day <= 31 && text_all_digits(parts[2]) &&
        text_to_integer(parts[2], &year) && year <= 9999) {
        const struct date date = {(int32_t)year, text_find(civil_months, parts[1]) + 1,
                                  (int32_t)day};
        if ((year == 0 || year == 1900) && date.month > 0)
            return true;
        if (civil_valid(date)) {
            *day_ms = civil_midnight_ms(date);
            return true;
        }
    }
    return error_set(error, "'%.*s' is not a date like 31-dec-2026, or permanent",
                     (int)text_fit(text, 40), text);
}

/* A start or an issue that is "never" is none. */
static bool read_past_day(const char *text, int64_t *day_ms, struct error *error)
{
    const bool read = read_day(text, day_ms, error);

    *day_ms = *day_ms == LICENCE_PERMANENT ? NO_TIME : *day_ms;
    return read;
}

static bool read_count(const char *text, uint32_t *count, struct error *error)
{
    int64_t value = LICENCE_UNCOUNTED;

    if (!text_same(text, "uncounted") &&
        (!text_all_digits(text) || !text_to_integer(text, &value) || value > INT32_MAX))
        return error_set(error, "'%.*s' is not a count of seats, or uncounted",
                         (int)text_fit(text, 40), text);
    *count = (uint32_t)value;
    return true;
}

static bool check_components(const char *components, struct error *error)
{
    char *copy = mem_string(components), *rest = copy, *parts[3];
    bool sound = true;
    uint32_t count;

    for (char *word; sound && (word = text_word(&rest));)
        sound = text_split(word, ':', parts, 3) < 3 || read_count(parts[2], &count, error);
    free(copy);
    return sound;
}

static bool read_attribute(struct licence_line *line, char *word, struct error *error)
{
    const char *key = strsep(&word, "="), *value = word ? word : "";

    if (text_same(key, "START"))
        return read_past_day(value, &line->start_ms, error);
    if (text_same(key, "ISSUED"))
        return read_past_day(value, &line->issued_ms, error);
    if (text_same(key, "COMPONENTS"))
        return check_components(line->components = value, error);
    if (text_same(key, "sort") && !text_to_integer(value, &line->sort))
        line->sort = text_same(value, "first")  ? 0
                     : text_same(value, "last") ? UINT8_MAX
                                                : USUAL_SORT;
    if (text_same(key, "SUPERSEDE"))
        line->supersedes = value;
    line->supersedes_sign |= text_same(key, "SUPERSEDE_SIGN");
    line->suite |= text_same(key, "OPTIONS") && text_starts(value, "SUITE");
    return true;
}

static bool read_fields(struct licence_line *line, char *rest, struct error *error)
{
    const size_t count = line->kind == LICENCE_PACKAGE ? 2 : line->kind == LICENCE_UPGRADE ? 6 : 5;
    const char *fields[6] = {"", "", "", "", "", ""};

    if (has_open_quote(rest))
        return error_set(error, "a quote is not closed");
    for (size_t i = 0; i < count; i++) {
        const char *word = next_word(&rest);
        if (!word || !*word || strchr(word, '='))
            return error_set(error, "%s needs %s", kind_names[line->kind],
                             line->kind == LICENCE_PACKAGE
                                 ? "a name and a vendor"
                                 : "a feature, a vendor, a version, an expiry date and a count");
        fields[i] = word;
    }
    line->feature = fields[0];
    line->vendor = fields[1];
    if (count > 2) { /* an UPGRADE has two versions, and the second is its own */
        line->version = fields[count - 3];
        if (!read_day(fields[count - 2], &line->last_day_ms, error) ||
            !read_count(fields[count - 1], &line->count, error))
            return false;
    }
    for (size_t place = 0; *(rest += strspn(rest, " \t")); place++) {
        char *word = next_word(&rest);
        if (place == 0 && line->kind == LICENCE_PACKAGE && !word[strspn(word, "0123456789.")])
            line->version = word;
        else if (!read_attribute(line, word, error))
            return false;
    }
    return line->kind != LICENCE_PACKAGE || *line->components ||
           error_set(error, "PACKAGE needs COMPONENTS");
}

static uint64_t digest_of(const char *text)
{
    uint64_t digest = 0;

    for (; *text; text++)
        digest = text_is_blank(*text) ? digest : digest * 1099511628211U + (uint8_t)*text;
    return digest;
}

/* The decimal form is like "vendor-feature-00737-55296-1825". */
static bool is_decimal_licence(const char *word)
{
    size_t groups = 0;

    for (const char *at = word; (at = strchr(at, '-')); at++)
        groups += strspn(at + 1, "0123456789") == 5 && at[6] == '-';
    return text_is_letter(*word) && !strchr(word, '=') && groups >= 2;
}

static bool read_entry(struct reader *reader)
{
    struct licence_file *file = reader->file;
    const uint64_t digest = digest_of(reader->entry);
    char *rest = reader->entry;
    const char *keyword = text_word(&rest);
    const int32_t kind = keyword ? text_find(kind_names, keyword) : -1;

    if (keyword && is_decimal_licence(keyword))
        return error_set(reader->error, "a licence in the decimal form; convert it with lminstall");
    if (kind < 0 || strcmp(keyword, kind_names[kind]) != 0) {
        /* The server takes what it does not know for a comment, but this is too like a licence. */
        const char *dash = kind >= 0 ? strchr(rest, '-') : NULL;
        return !(dash && text_is_digit(dash[-1]) && strchr(rest, '=')) ||
               error_set(reader->error, "%s must be in capitals", kind_names[kind]);
    }
    if (file->line_count == MOST_ENTRIES)
        return error_set(reader->error, "more than the limit of %d licences", MOST_ENTRIES);

    struct licence_line *line = MEM_APPEND(file->lines, file->line_count);
    *line = (struct licence_line){.kind = (enum licence_kind)kind,
                                  .number = reader->number,
                                  .version = "",
                                  .last_day_ms = LICENCE_PERMANENT,
                                  .start_ms = NO_TIME,
                                  .issued_ms = NO_TIME,
                                  .components = "",
                                  .sort = USUAL_SORT,
                                  .digest = digest,
                                  .text = mem_string(rest)};
    return read_fields(line, line->text, reader->error);
}

static void fail(struct reader *reader)
{
    reader->failed = !error_prefix(reader->error, "line %" PRIu64, reader->number);
}

static void end_entry(struct reader *reader)
{
    if (reader->length > 0 && !reader->failed && !read_entry(reader))
        fail(reader);
    reader->length = 0;
    *reader->entry = '\0';
}

static bool begins_entry(const char *text)
{
    for (size_t i = 0; kind_names[i]; i++) {
        const size_t length = strlen(kind_names[i]);
        if (strncasecmp(text, kind_names[i], length) == 0 && text_is_blank(text[length]))
            return strncmp(text, kind_names[i], length) == 0 || !strchr(text, '"');
    }
    return false;
}

/* Mail breaks long lines and adds no backslash, so a line of attributes goes with the one above. */
static bool goes_on(const struct reader *reader, const char *text)
{
    if (reader->length == 0)
        return false;
    if (has_open_quote(reader->entry) && begins_entry(reader->entry))
        return reader->continued || !begins_entry(text);
    if (begins_entry(text))
        return false;
    return reader->continued || text[strcspn(text, "= \t")] == '=' ||
           text_starts(text, "SUPERSEDE");
}

static void take_line(void *context, const struct line *line)
{
    struct reader *reader = context;
    const char *text = line->text + strspn(line->text, " \t");
    size_t length = strlen(text);

    while (length > 0 && text_is_blank(text[length - 1]))
        length--;
    if (reader->failed || length == 0)
        return;
    if (*text == '#' && !(reader->continued && has_open_quote(reader->entry))) {
        end_entry(reader);
        reader->continued = false;
        return;
    }
    if (!goes_on(reader, text)) {
        end_entry(reader);
        reader->number = line->number;
    }
    if (reader->failed)
        return;
    if (line->end == LINE_TOO_LONG || reader->length + length + 1 >= LONGEST_ENTRY) {
        error_set(reader->error, "longer than the limit of %d bytes", LONGEST_ENTRY);
        fail(reader);
        return;
    }
    reader->continued = text[length - 1] == '\\';
    reader->length +=
        (size_t)snprintf(reader->entry + reader->length, LONGEST_ENTRY - reader->length, "%.*s ",
                         (int)(length - reader->continued), text);
}

bool licence_file_read(struct licence_file *file, const uint8_t *bytes, size_t size,
                       struct error *error)
{
    struct reader reader = {.file = file, .entry = mem_array(LONGEST_ENTRY, 1), .error = error};
    struct lines *lines = lines_new(LONGEST_ENTRY, take_line, &reader);

    *file = (struct licence_file){0};
    lines_restart(lines, lines_sniff(bytes, size));
    lines_push(lines, bytes, size);
    lines_flush(lines);
    end_entry(&reader);
    lines_free(lines);
    free(reader.entry);
    if (!reader.failed && file->line_count == 0)
        reader.failed = !error_set(error, "no FEATURE or INCREMENT line; give the server's own "
                                          "licence file, not a client's");
    if (reader.failed)
        licence_file_free(file);
    return !reader.failed;
}

void licence_file_free(struct licence_file *file)
{
    for (size_t i = 0; i < file->line_count; i++)
        free(file->lines[i].text);
    free(file->lines);
    *file = (struct licence_file){0};
}
