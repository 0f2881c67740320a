#include "config/roster_table.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/table/cells.h"
#include "parsers/text/lines.h"

enum {
    TITLE_LINES = 20 /* may stand above the header */
};

/* Each column's headings, the best first. */
static const char *const headings[ROSTER_COLUMNS][4] = {
    [ROSTER_START] = {"start", "start time", "time"},
    [ROSTER_PORTS] = {"ports", "agents"},
    [ROSTER_CLASS] = {"class", "queue"},
    [ROSTER_SWITCH] = {"switch"},
    [ROSTER_DATE] = {"date"},
    [ROSTER_END] = {"end", "end time"},
    [ROSTER_MINUTES] = {"minutes"},
};

struct table_reading {
    struct roster_table *table;
    const char *path;
    char separator;                /* 0 until the header is found */
    size_t places[ROSTER_COLUMNS]; /* from 1; 0 if there is no such column */
    size_t width;                  /* of the header */
    const char *doubled;           /* a heading that it has twice */
    bool failed;
    struct error *error;
};

static size_t find_column(struct table_reading *reading, const struct cells *cells,
                          const char *const *names)
{
    size_t place = 0;

    for (; *names && place == 0; names++) {
        for (size_t i = 0; i < cells->count; i++) {
            if (!text_same(cells->text[i], *names))
                continue;
            reading->doubled = place > 0 ? *names : reading->doubled;
            place = i + 1;
        }
    }
    return place;
}

static bool try_header(struct table_reading *reading, const struct line *line)
{
    for (const char *separator = ",;\t|"; *separator && !reading->separator; separator++) {
        char *copy = mem_string(line->text);
        struct cells cells;
        cells_split(copy, *separator, &cells);
        reading->doubled = NULL;
        reading->width = cells.count;
        for (enum roster_column column = 0; column < ROSTER_COLUMNS; column++)
            reading->places[column] = find_column(reading, &cells, headings[column]);
        if (reading->places[ROSTER_START] > 0 && reading->places[ROSTER_PORTS] > 0)
            reading->separator = *separator;
        free(copy);
    }
    return !reading->separator || !reading->doubled ||
           error_set(reading->error, "two columns are headed '%s'; keep one", reading->doubled);
}

/* A spreadsheet's row of sums says so in its first cell, and has no start. */
static bool is_total(const struct table_reading *reading, const struct cells *cells)
{
    static const char *const words[] = {"total", "totals", "sum", NULL};
    const size_t start = reading->places[ROSTER_START] - 1;

    return text_find(words, cells->text[0]) >= 0 &&
           (start == 0 || start >= cells->count || !*cells->text[start]);
}

static bool take_cells(struct table_reading *reading, const struct cells *cells, uint32_t number)
{
    struct roster_table *table = reading->table;
    size_t filled = cells->count;

    while (filled > 0 && !*cells->text[filled - 1])
        filled--;
    if (filled == 0 || is_total(reading, cells))
        return true;
    if (cells->unclosed)
        return error_set(reading->error, "a quote is not closed; keep each row on one line");
    if (filled > reading->width)
        return error_set(reading->error, "the row has %zu cells, but the header has %zu", filled,
                         reading->width);
    if (table->count == LIMIT_ROSTER_ROWS)
        return error_set(reading->error, "a roster may have %d rows; score fewer classes at a time",
                         LIMIT_ROSTER_ROWS);

    struct roster_line *line = MEM_APPEND(table->lines, table->count);
    line->number = number;
    for (enum roster_column column = 0; column < ROSTER_COLUMNS; column++) {
        const size_t place = reading->places[column];
        if (place > 0)
            line->cells[column] = mem_string(place <= filled ? cells->text[place - 1] : "");
    }
    return true;
}

static bool take_row(struct table_reading *reading, const struct line *line)
{
    char *copy = mem_string(line->text);
    struct cells cells;

    cells_split(copy, reading->separator, &cells);

    const bool taken = take_cells(reading, &cells, (uint32_t)line->number);
    free(copy);
    return taken;
}

static void take_line(void *context, const struct line *line)
{
    struct table_reading *reading = context;

    if (reading->failed)
        return;
    if (!reading->separator && (line->number > TITLE_LINES || line->end == LINE_TOO_LONG)) {
        reading->failed = true;
        return;
    }
    reading->failed =
        line->end == LINE_TOO_LONG
            ? !error_set(reading->error, "the line is over %d bytes long", LIMIT_LINE_BYTES)
        : reading->separator ? !take_row(reading, line)
                             : !try_header(reading, line);
    if (reading->failed)
        error_prefix(reading->error, "%s:%u", reading->path, (uint32_t)line->number);
}

static bool read_lines(struct table_reading *reading, FILE *file)
{
    struct lines *lines = lines_new(LIMIT_LINE_BYTES, take_line, reading);
    uint8_t bytes[BUFSIZ];
    size_t total = 0;

    for (size_t size; !reading->failed && (size = fread(bytes, 1, sizeof bytes, file)) > 0;) {
        if (total == 0)
            lines_restart(lines, lines_sniff(bytes, size));
        lines_push(lines, bytes, size);
        if ((total += size) > LIMIT_ROSTER_BYTES)
            reading->failed = !error_set(reading->error, "%s is over the limit of %d MB",
                                         reading->path, LIMIT_ROSTER_BYTES >> 20);
    }
    lines_end(lines);
    lines_free(lines);
    if (ferror(file))
        return error_set(reading->error, "cannot read %s: %s", reading->path, strerror(errno));
    if (!reading->separator)
        return error_set(reading->error,
                         "%s has no header with the columns start and ports; save it as CSV, "
                         "laid out as 'pacxd plan --csv' writes it",
                         reading->path);
    return !reading->failed &&
           (reading->table->count > 0 ||
            error_set(reading->error, "%s has no row under its header", reading->path));
}

bool roster_table_read(const char *path, struct roster_table *table, struct error *error)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");

    *table = (struct roster_table){0};
    if (!file)
        return error_set(error, "cannot read %s: %s", path, strerror(errno));

    const bool read =
        read_lines(&(struct table_reading){.table = table, .path = path, .error = error}, file);
    if (file != stdin)
        fclose(file);
    return read;
}

void roster_table_free(struct roster_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        for (enum roster_column column = 0; column < ROSTER_COLUMNS; column++)
            free(table->lines[i].cells[column]);
    free(table->lines);
}
