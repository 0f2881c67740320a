#include "report/render/table.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"

enum {
    PARAGRAPH_WIDTH = 100,
    TABLE_WIDTH = 100,
};

struct column {
    size_t width;
    bool left;
};

struct table {
    struct column *columns;
    size_t column_count;
    char **cells; /* the headings first */
    size_t cell_count;
};

struct table *table_new(const char *headings)
{
    struct table *table = mem_array(1, sizeof *table);
    char *copy = mem_string(headings), *rest = *copy ? copy : NULL;

    while (rest)
        table_add_column(table, strsep(&rest, "|"));
    free(copy);
    return table;
}

void table_add_column(struct table *table, const char *heading)
{
    const bool left = heading[0] == '<';

    MEM_APPEND(table->columns, table->column_count)->left = left;
    table_text(table, heading + left);
}

void table_text(struct table *table, const char *text)
{
    struct column *column = &table->columns[table->cell_count % table->column_count];

    column->width = MAX(column->width, text_characters(text));
    *MEM_APPEND(table->cells, table->cell_count) = mem_string(text);
}

void table_cell(struct table *table, const char *format, ...)
{
    char text[1024];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    table_text(table, text);
}

void table_number(struct table *table, const char *format, double value)
{
    table_cell(table, isfinite(value) ? format : "-", value);
}

void table_free(struct table *table)
{
    for (size_t i = 0; i < table->cell_count; i++)
        free(table->cells[i]);
    free(table->cells);
    free(table->columns);
    free(table);
}

void table_print(struct table *table, const char *indent, FILE *out)
{
    int owed = 0; /* blanks, held back so that no line ends in them */

    for (size_t i = 0; i < table->cell_count; i++) {
        const size_t place = i % table->column_count;
        const struct column *column = &table->columns[place];
        const int slack = (int)(column->width - text_characters(table->cells[i]));

        if (place == 0)
            fputs(indent, out);
        owed = (place == 0 ? 0 : owed + 2) + (column->left ? 0 : slack);
        if (*table->cells[i]) {
            fprintf(out, "%*s%s", owed, "", table->cells[i]);
            owed = 0;
        }
        owed += column->left ? slack : 0;
        if (place + 1 == table->column_count)
            fputc('\n', out);
    }
    table_free(table);
}

static bool is_filled(const struct table *table, size_t place)
{
    for (size_t i = table->column_count + place; i < table->cell_count; i += table->column_count)
        if (*table->cells[i] && strcmp(table->cells[i], "-") != 0)
            return true;
    return false;
}

/* The first column, and those in [from, to) that are filled. */
static struct table *part_of(const struct table *table, size_t from, size_t to)
{
    struct table *part = table_new("");
    bool *kept = mem_array(table->column_count, sizeof *kept);

    for (size_t i = 0; i < table->column_count; i++) {
        kept[i] = i == 0 || (i >= from && i < to && is_filled(table, i));
        if (kept[i])
            MEM_APPEND(part->columns, part->column_count)->left = table->columns[i].left;
    }
    for (size_t row = 0; row < table->cell_count; row += table->column_count)
        for (size_t i = 0; i < table->column_count; i++)
            if (kept[i])
                table_text(part, table->cells[row + i]);
    free(kept);
    return part;
}

void table_print_fitted(struct table *table, size_t split, const char *indent, FILE *out)
{
    size_t width = text_characters(indent) + table->columns[0].width;

    for (size_t i = 1; i < table->column_count; i++)
        width += is_filled(table, i) ? 2 + table->columns[i].width : 0;
    if (width > TABLE_WIDTH) {
        table_print(part_of(table, 1, split), indent, out);
        fputc('\n', out);
    }
    table_print(part_of(table, width > TABLE_WIDTH ? split : 1, table->column_count), indent, out);
    table_free(table);
}

static void print_csv_cell(const char *text, FILE *out)
{
    double number;

    if (!*text || strcmp(text, "-") == 0)
        return;

    const bool formula = strchr("=+-@\t", text[0]) && !text_to_number(text, &number);
    if (!formula && !strpbrk(text, "\",;\t")) {
        fputs(text, out);
        return;
    }
    fputs(formula ? "\"'" : "\"", out);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', out);
        fputc(*text, out);
    }
    fputc('"', out);
}

void table_print_csv(struct table *table, FILE *out)
{
    for (size_t i = 0; i < table->cell_count; i++) {
        print_csv_cell(table->cells[i], out);
        fputc((i + 1) % table->column_count == 0 ? '\n' : ',', out);
    }
    table_free(table);
}

void table_paragraph(const char *first, const char *text, FILE *out)
{
    const size_t indent = text_characters(first), room = PARAGRAPH_WIDTH - indent;

    fputs(first, out);
    while (strlen(text) > room) {
        const char *blank = memrchr(text, ' ', room);
        if (!blank && !(blank = strchr(text, ' ')))
            break;
        fprintf(out, "%.*s\n%*s", (int)(blank - text), text, (int)indent, "");
        text = blank + 1;
    }
    fprintf(out, "%s\n", text);
}
