#include "parsers/learn/sheet.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

enum {
    LEAST_CELLS = 4,  /* a time, a length, a trunk and an extension */
    LEAST_TITLES = 4, /* the same; a shorter line is a report's name or a message */
    MOST_ROWS = 20000,
};

static bool is_time_mark(const char *text, size_t at)
{
    return at > 0 && (text[at] == ':' || text[at] == '\'') && text_is_digit(text[at - 1]) &&
           text_is_digit(text[at + 1]) && text_is_digit(text[at + 2]);
}

bool sheet_has_time(const char *text)
{
    for (size_t at = 0; text[at]; at++)
        if (is_time_mark(text, at))
            return true;
    return false;
}

static bool continues_character(char byte)
{
    return (byte & 0xc0) == 0x80;
}

static size_t characters_in(const char *text, size_t bytes)
{
    size_t count = 0;

    for (size_t i = 0; i < bytes; i++)
        count += !continues_character(text[i]);
    return count;
}

static void put(char *row, size_t column, const char *text, size_t bytes)
{
    for (size_t i = 0; i < bytes && column < SHEET_COLUMNS; i++)
        if (!continues_character(text[i]))
            row[column++] = (char)(text[i] == '\t' ? ' ' : text[i] & 0x80 ? '?' : text[i]);
}

static size_t cells_in(const char *text, size_t bytes, char separator)
{
    size_t count = 1;

    for (size_t i = 0; i < bytes && text[i]; i++)
        count += text[i] == separator;
    return count;
}

static char find_separator(const char *const *records, size_t count)
{
    for (const char *separator = "|\t;,"; *separator; separator++) {
        size_t fitting = 0;
        for (size_t i = 0; i < count; i++)
            fitting += cells_in(records[i], SIZE_MAX, *separator) >= LEAST_CELLS;
        if (2 * fitting > count)
            return *separator;
    }
    return 0;
}

static void measure_cells(struct sheet *sheet, const char *const *records, size_t count)
{
    size_t widths[SHEET_COLUMNS] = {0}, cells = 0;

    for (size_t i = 0; i < count; i++) {
        const char *at = records[i];
        for (size_t cell = 0; cell < SHEET_COLUMNS && *at; cell++) {
            const size_t bytes = (size_t)(strchrnul(at, sheet->separator) - at);
            widths[cell] = MAX(widths[cell], characters_in(at, bytes));
            sheet->quoted |= *at == '"';
            cells = MAX(cells, cell + 1);
            at += bytes + (at[bytes] != '\0');
        }
    }
    /* Three blanks between cells leave each field room on both sides. */
    sheet->cell_starts[0] = 1;
    for (size_t *start = sheet->cell_starts;
         sheet->cell_count < cells && *start + widths[sheet->cell_count] + 3 < SHEET_COLUMNS;
         start++)
        start[1] = *start + widths[sheet->cell_count++] + 3;
}

static void set_out(const struct sheet *sheet, const char *text, char *row)
{
    memset(row, ' ', SHEET_COLUMNS + 1);
    if (!sheet->separator)
        put(row, 1, text, strlen(text));
    for (size_t cell = 0; cell < sheet->cell_count && *text; cell++) {
        const size_t bytes = (size_t)(strchrnul(text, sheet->separator) - text);
        put(row, sheet->cell_starts[cell + 1] - 1 - characters_in(text, bytes), text, bytes);
        text += bytes + (text[bytes] != '\0');
    }
    for (char *quote = row; sheet->quoted && (quote = strchr(quote, '"'));)
        *quote = ' ';
}

static void keep_aligned_rows(struct sheet *sheet)
{
    size_t times[SHEET_COLUMNS] = {0}, best = 0, kept = 0;

    for (size_t row = 0; row < sheet->count; row++)
        for (size_t column = 1; column < SHEET_COLUMNS; column++)
            times[column] += is_time_mark(sheet->rows[row], column);
    for (size_t column = 1; column < SHEET_COLUMNS; column++)
        best = times[column] > times[best] ? column : best;
    for (size_t row = 0; row < sheet->count; row++) {
        size_t width = SHEET_COLUMNS;
        if (!is_time_mark(sheet->rows[row], best))
            continue;
        while (sheet->rows[row][width - 1] == ' ')
            width--;
        sheet->width = MAX(sheet->width, width);
        memmove(sheet->rows[kept++], sheet->rows[row], sizeof *sheet->rows);
    }
    sheet->count = kept;
}

struct sheet *sheet_new(const struct kept_lines *lines)
{
    struct sheet *sheet = mem_array(1, sizeof *sheet);
    const char **records = mem_array(lines->count, sizeof *records);

    for (size_t i = 0; i < lines->count && sheet->count < MOST_ROWS; i++) {
        if (sheet_has_time(lines->list[i].text))
            records[sheet->count++] = lines->list[i].text;
        else if (lines->list[i].length > 0 && lines->list[i].length < SHEET_COLUMNS)
            *MEM_APPEND(sheet->others, sheet->other_count) = lines->list[i].text;
    }
    sheet->separator = find_separator(records, sheet->count);
    if (sheet->separator)
        measure_cells(sheet, records, sheet->count);
    sheet->rows = mem_array(sheet->count, sizeof *sheet->rows);
    for (size_t row = 0; row < sheet->count; row++)
        set_out(sheet, records[row], sheet->rows[row]);
    keep_aligned_rows(sheet);
    free(records);
    return sheet;
}

void sheet_free(struct sheet *sheet)
{
    free(sheet->rows);
    free(sheet->others);
    free(sheet);
}

struct brief sheet_text(const struct sheet *sheet, size_t row, struct columns columns)
{
    const char *text = sheet->rows[row];
    struct brief brief = {""};

    while (columns.from < columns.to && text[columns.from] == ' ')
        columns.from++;
    while (columns.from < columns.to && text[columns.to - 1] == ' ')
        columns.to--;
    memcpy(brief.text, text + columns.from, MIN(columns.to - columns.from, sizeof brief.text - 1));
    return brief;
}

size_t sheet_filled(const struct sheet *sheet, size_t column)
{
    size_t count = 0;

    for (size_t row = 0; column <= SHEET_COLUMNS && row < sheet->count; row++)
        count += sheet->rows[row][column] != ' ';
    return count;
}

size_t sheet_cell_of(const struct sheet *sheet, size_t column)
{
    size_t cell = 0;

    while (cell + 1 < sheet->cell_count && sheet->cell_starts[cell + 1] <= column)
        cell++;
    return cell;
}

static struct columns columns_of(const struct sheet *sheet, const char *line, const char *word,
                                 size_t bytes)
{
    const size_t before = (size_t)(word - line);

    if (!sheet->separator)
        return (struct columns){1 + characters_in(line, before),
                                1 + characters_in(line, before + bytes)};

    const size_t cell = cells_in(line, before, sheet->separator) - 1;
    return cell < sheet->cell_count
               ? (struct columns){sheet->cell_starts[cell], sheet->cell_starts[cell + 1]}
               : (struct columns){0};
}

struct columns sheet_title(const struct sheet *sheet, const char *const *words)
{
    static const char gaps[] = " \t|;,.#_/:-\"";

    for (size_t i = 0; i < sheet->other_count; i++) {
        const char *line = sheet->others[i];
        struct columns found = {0};
        size_t titles = 0;
        if (strpbrk(line, "0123456789"))
            continue;
        for (const char *at = line; *(at += strspn(at, gaps)); titles++) {
            const size_t bytes = strcspn(at, gaps);
            struct brief word = {""};
            memcpy(word.text, at, MIN(bytes, sizeof word.text - 1));
            if (found.to == 0 && text_find(words, word.text) >= 0)
                found = columns_of(sheet, line, at, bytes);
            at += bytes;
        }
        if (found.to != 0 && titles >= LEAST_TITLES)
            return found;
    }
    return (struct columns){0};
}
