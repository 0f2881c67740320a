/* Cuts a file into licences. licence_line.c reads each, and licence_seats.c adds them up. */
#include "parsers/licence/licence_file.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/memory.h"
#include "parsers/licence/licence_line.h"
#include "parsers/text/lines.h"

enum {
    LONGEST_ENTRY = 1 << 16, /* with its continuations; a large PACKAGE has a few thousand bytes */
    MOST_ENTRIES = 10000,    /* since each is compared with the others of its name */
};

struct reader {
    struct licence_file *file;
    const char *name;
    char *entry; /* the lines so far of the one being read, joined */
    size_t length;
    uint64_t number;
    bool continued, too_long;
};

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

static struct licence_line new_line(const struct reader *reader, enum licence_kind kind)
{
    return (struct licence_line){.kind = kind,
                                 .file = reader->name,
                                 .file_order = reader->file->name_count,
                                 .number = reader->number};
}

/* The server takes a line with any other first word for a comment, even if it is like a licence. */
static bool is_like_licence(const struct reader *reader, enum licence_kind kind, const char *rest)
{
    struct licence_line line = new_line(reader, kind);
    struct error unused;
    const bool like = licence_line_read(&line, rest, &unused);

    licence_line_free(&line);
    return like;
}

static bool read_entry(struct reader *reader, struct error *error)
{
    const uint64_t digest = digest_of(reader->entry);
    char *rest = reader->entry;
    const char *keyword = text_word(&rest);

    if (reader->too_long)
        return error_set(error, "longer than the limit of %d bytes", LONGEST_ENTRY);
    if (!keyword)
        return true;
    if (is_decimal_licence(keyword))
        return error_set(error, "a licence in the decimal form; convert it with lminstall");

    const int32_t kind = text_find(licence_line_keywords, keyword);
    if (kind < 0)
        return !is_like_licence(reader, LICENCE_FEATURE, rest) ||
               error_set(error, "'%.*s' is not FEATURE or INCREMENT", (int)text_fit(keyword, 40),
                         keyword);
    if (strcmp(keyword, licence_line_keywords[kind]) != 0)
        return !is_like_licence(reader, (enum licence_kind)kind, rest) ||
               error_set(error, "%s must be in capitals", licence_line_keywords[kind]);

    struct licence_line line = new_line(reader, (enum licence_kind)kind);
    line.digest = digest;
    if (!licence_line_read(&line, rest, error)) {
        licence_line_free(&line);
        return false;
    }
    *MEM_APPEND(reader->file->lines, reader->file->line_count) = line;
    return true;
}

static void end_entry(struct reader *reader)
{
    struct error error;

    if (reader->length > 0 && !read_entry(reader, &error)) {
        error_prefix(&error, "line %" PRIu64, reader->number);
        licence_file_note_unread(reader->file, reader->name, error.text);
    }
    reader->length = 0;
    reader->too_long = false;
    *reader->entry = '\0';
}

static bool begins_entry(const char *text)
{
    for (size_t i = 0; licence_line_keywords[i]; i++) {
        const size_t length = strlen(licence_line_keywords[i]);
        if (strncasecmp(text, licence_line_keywords[i], length) == 0 && text_is_blank(text[length]))
            return strncmp(text, licence_line_keywords[i], length) == 0 || !strchr(text, '"');
    }
    return false;
}

/* Mail breaks long lines and adds no backslash, so a line of attributes goes with the one above. */
static bool goes_on(const struct reader *reader, const char *text)
{
    if (reader->length == 0)
        return false;
    if (licence_line_has_open_quote(reader->entry) && begins_entry(reader->entry))
        return reader->continued || !begins_entry(text);
    if (begins_entry(text))
        return false;
    return reader->continued || text[strcspn(text, "= \t")] == '=' ||
           text_starts(text, "SUPERSEDE") || text_starts(text, "USER_BASED") ||
           text_starts(text, "HOST_BASED");
}

static void take_line(void *context, const struct line *line)
{
    struct reader *reader = context;
    const char *text = line->text + strspn(line->text, " \t");
    size_t length = strlen(text);

    while (length > 0 && text_is_blank(text[length - 1]))
        length--;
    if (length == 0 || reader->file->line_count > MOST_ENTRIES)
        return;
    if (*text == '#' && !(reader->continued && licence_line_has_open_quote(reader->entry))) {
        end_entry(reader);
        reader->continued = false;
        return;
    }
    if (!goes_on(reader, text)) {
        end_entry(reader);
        reader->number = line->number;
    }
    reader->continued = text[length - 1] == '\\';
    reader->too_long |= line->end == LINE_TOO_LONG || reader->length + length + 1 >= LONGEST_ENTRY;
    if (reader->too_long)
        reader->length = (size_t)snprintf(reader->entry, LONGEST_ENTRY, " ");
    else
        reader->length +=
            (size_t)snprintf(reader->entry + reader->length, LONGEST_ENTRY - reader->length,
                             "%.*s ", (int)(length - reader->continued), text);
}

bool licence_file_add(struct licence_file *file, const char *name, const uint8_t *bytes,
                      size_t size, struct error *error)
{
    struct reader reader = {.file = file, .entry = mem_array(LONGEST_ENTRY, 1)};
    struct lines *lines = lines_new(LONGEST_ENTRY, take_line, &reader);

    reader.name = *MEM_APPEND(file->names, file->name_count) = mem_string(name);
    lines_restart(lines, lines_sniff(bytes, size));
    lines_push(lines, bytes, size);
    lines_flush(lines);
    end_entry(&reader);
    lines_free(lines);
    free(reader.entry);
    return file->line_count <= MOST_ENTRIES ||
           error_set(error, "more than the limit of %d licences", MOST_ENTRIES);
}

void licence_file_note_unread(struct licence_file *file, const char *name, const char *cause)
{
    if (file->unread_count < LICENCE_UNREAD_KEPT)
        file->unread[file->unread_count] = mem_printf("%s: %s", name, cause);
    file->unread_count++;
}

void licence_file_free(struct licence_file *file)
{
    for (size_t i = 0; i < file->line_count; i++)
        licence_line_free(&file->lines[i]);
    for (size_t i = 0; i < file->name_count; i++)
        free(file->names[i]);
    for (size_t i = 0; i < LICENCE_UNREAD_KEPT; i++)
        free(file->unread[i]);
    free(file->lines);
    free(file->names);
    free(file->missing);
    *file = (struct licence_file){0};
}
