#include "report/page/html.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "parsers/text/unicode.h"

static void escape(FILE *out, const char *text)
{
    const size_t length = strlen(text);
    char *clean = mem_array(length + 1, UNICODE_GROWTH);

    unicode_clean(text, length, clean);
    for (const char *at = clean; *at; at++) {
        if (strchr("<>&\"'", *at))
            fprintf(out, "&#%d;", *at);
        else
            fputc(*at, out);
    }
    free(clean);
}

void html(FILE *out, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    for (const char *at = format; *at; at++) {
        if (*at != '%' || *++at == '%') {
            fputc(*at, out);
        } else if (*at == 's') {
            escape(out, va_arg(arguments, const char *));
        } else if (*at == 'u') {
            fprintf(out, "%" PRIu32, va_arg(arguments, uint32_t));
        } else {
            assert(*at == 'g');
            fprintf(out, "%.10g", round(100 * va_arg(arguments, double)) / 100 + 0.0);
        }
    }
    va_end(arguments);
}

void html_id(FILE *out, const char *label)
{
    for (const char *at = label; *at; at++) {
        if (text_is_letter(*at) || text_is_digit(*at) || *at == '_')
            fputc(*at, out);
        else
            fprintf(out, ".%02x", (unsigned)(uint8_t)*at);
    }
}

static bool is_text(const char *heading)
{
    return *heading == '<';
}

struct html_table html_table_start(FILE *out, const char *style, const char *const *headings)
{
    html(out, "<table class='%s'><thead><tr>", style);
    for (const char *const *heading = headings; *heading; heading++)
        html(out, is_text(*heading) ? "<th class='text'>%s</th>" : "<th>%s</th>",
             *heading + is_text(*heading));
    html(out, "</tr></thead><tbody>\n");
    return (struct html_table){out, headings, 0};
}

void html_table_end(const struct html_table *table)
{
    assert(table->column == 0);
    html(table->out, "</tbody></table>\n");
}

void html_cell_start(struct html_table *table)
{
    const char *heading = table->headings[table->column];

    if (table->column == 0)
        html(table->out, "<tr>");
    html(table->out, is_text(heading) ? "<td class='text' data-th='%s'>" : "<td data-th='%s'>",
         heading + is_text(heading));
}

void html_cell_end(struct html_table *table)
{
    html(table->out, "</td>");
    if (table->headings[++table->column])
        return;
    html(table->out, "</tr>\n");
    table->column = 0;
}

void html_cell(struct html_table *table, const char *text)
{
    html_cell_start(table);
    html(table->out, "%s", text);
    html_cell_end(table);
}

void html_figure(FILE *out, const char *name, const char *value, const char *note)
{
    html(out, "<div><dt>%s</dt><dd><b>%s</b> <small>%s</small></dd></div>\n", name, value, note);
}
