/*
 * A record's pattern steps from field to field by their distance. It is not tied to the start of
 * the line, so noise before a record does no harm. Each field must have its shape and its gaps, so
 * a record that has lost or gained a character is rejected and not misread.
 */
#include "parsers/learn/expressions.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define TRANSFER_WORDS "(?:TRANSFER|TR|[IO]?T|t)(?![A-Za-z])"
#define WHOLE_DATE "(?:\\d{4}|\\d\\d?)[/.-] ?\\d\\d?[/.-](?:\\d{4}|\\d\\d)"

/* Where records have no year, any line with a whole date is a heading. */
#define DATED_HEADING "(?<![\\d/.:-])(?<date>" WHOLE_DATE ")(?!\\d)"
#define IGNORED_HEADING "^\\D*\\pL{3}\\D*" WHOLE_DATE "[\\d :.]*(?:[AP]M *)?$"

/* Titles, rules and messages have no time. A line of bare numbers may be a spoilt record. */
#define LINE_WITHOUT_TIME "^(?!.*\\d[:']\\d\\d)(?:\\D*$|.*\\pL{3})"
#define LINE_WITHOUT_DIGITS "^\\D*$"

enum role {
    ROLE_DATE,
    ROLE_TIME,
    ROLE_END,
    ROLE_HOLD,
    ROLE_RING,
    ROLE_PORT,
    ROLE_TERMINAL,
    ROLE_TRANSFER,
    ROLES,
};

static const char *const group_names[ROLES] = {"date", "time", "end",      "hold",
                                               "ring", "port", "terminal", "transfer"};

struct piece {
    enum role role;
    struct columns columns;
    const char *shape;
};

struct writing {
    const struct layout *layout;
    struct piece pieces[ROLES]; /* from left to right */
    size_t count;
    bool needs_letter; /* a line whose trunk has no letter is left to the next pattern */
    FILE *out;
};

static void add(struct writing *writing, enum role role, const struct field *field)
{
    size_t place = writing->count;

    if (!field)
        return;
    for (writing->count++;
         place > 0 && writing->pieces[place - 1].columns.from > field->columns.from; place--)
        writing->pieces[place] = writing->pieces[place - 1];
    writing->pieces[place] = (struct piece){role, field->columns, field->shape};
}

static bool is_blank(const struct writing *writing, size_t column)
{
    return sheet_filled(writing->layout->sheet, column) == 0;
}

/* A trunk or an extension may one day have a digit more than any in the capture. */
static void widen_names(struct writing *writing)
{
    const struct sheet *sheet = writing->layout->sheet;

    for (size_t i = 0; i < writing->count; i++) {
        struct columns *columns = &writing->pieces[i].columns;
        const size_t left = i > 0 ? writing->pieces[i - 1].columns.to : 1;
        const size_t right =
            i + 1 < writing->count ? writing->pieces[i + 1].columns.from : SHEET_COLUMNS;
        if (writing->pieces[i].role != ROLE_PORT && writing->pieces[i].role != ROLE_TERMINAL)
            continue;
        if (columns->from > MAX(left, 1) && is_blank(writing, columns->from - 2) &&
            2 * sheet_filled(sheet, columns->from - 1) < sheet->count)
            columns->from--;
        if (columns->to + 2 < right && 2 * sheet_filled(sheet, columns->to) < sheet->count &&
            is_blank(writing, columns->to + 1) && is_blank(writing, columns->to + 2))
            columns->to++;
    }
}

static void write_shape(const char *shape, bool first, FILE *out)
{
    for (const char *at = shape; *at; at++) {
        const char itself[] = {*at, '\0'};
        fputs(*at == '9'   ? "\\d"
              : *at == '_' ? (first && at == shape ? "\\d?" : "[ \\d]")
              : *at == 'a' ? "\\pL"
              : *at == 'p' ? "[AaPp ]"
              : *at == '.' ? "\\."
                           : itself,
              out);
    }
}

static void write_transfer(const struct writing *writing)
{
    fprintf(writing->out, "(?:(?=%s(?<transfer>%s)))?",
            writing->layout->sheet->separator ? " *" : "",
            writing->layout->transfers == TRANSFERS_BY_STAR ? "\\*(?!\\S)" : TRANSFER_WORDS);
}

static void write_lettered_port(const struct writing *writing)
{
    fprintf(writing->out, "(?:(?= {0,2}%s))%s",
            writing->layout->trunk_letters[1] ? "[TAX](?<port>\\d+)" : "(?<port>T\\d+)",
            writing->needs_letter ? "" : "?");
}

/* The characters of a trunk's name: digits, and any letter or sign that the capture has before
 * them. */
static struct brief port_characters(const struct writing *writing, struct columns columns)
{
    const struct layout *layout = writing->layout;
    struct brief found = {" \\d"};

    for (size_t i = 0; i < layout->count; i++) {
        const struct brief value = sheet_text(layout->sheet, layout->records[i].row, columns);
        for (const char *at = value.text; strpbrk(at, "0123456789") && !text_is_digit(*at); at++)
            if ((text_is_letter(*at) || *at == '#' || *at == '*') &&
                !strchr(found.text + strlen(" \\d"), *at))
                found.text[strlen(found.text)] = *at;
    }
    return found;
}

static void write_fixed_piece(const struct writing *writing, const struct piece *piece, bool first,
                              bool may_end)
{
    const size_t width = piece->columns.to - MAX(piece->columns.from, 1);
    const char *name = group_names[piece->role];
    FILE *out = writing->out;

    if (piece->role == ROLE_TRANSFER) {
        write_transfer(writing);
    } else if (piece->role == ROLE_TERMINAL) {
        fprintf(out, may_end ? "(?<terminal>.{0,%zu}+)" : "(?<terminal>.{%zu})", width);
    } else if (piece->role == ROLE_PORT && *writing->layout->trunk_letters) {
        write_lettered_port(writing);
        fprintf(out, may_end ? ".{0,%zu}+" : ".{%zu}", width);
    } else if (piece->role == ROLE_PORT) {
        const struct brief characters = port_characters(writing, piece->columns);
        fprintf(out, "(?:\\D{%zu}|(?<port>[%s]{%zu}", width, characters.text, width);
        if (may_end)
            fprintf(out, "|[%s]*$", characters.text);
        fputs("))", out);
    } else {
        fprintf(out, "%s(?<%s>", piece->role >= ROLE_HOLD ? "(?:" : "", name);
        write_shape(piece->shape, piece->columns.from == 0 || (first && piece->role < ROLE_HOLD),
                    out);
        fputc(')', out);
        /* Ringing may stand among the digits that other calls have dialled. */
        if (piece->role == ROLE_RING)
            fprintf(out, may_end ? "|.{0,%zu}+)" : "|.{%zu})", width);
        if (piece->role == ROLE_HOLD)
            fprintf(out, "|\\D{%zu}%s)", width, may_end ? "| *$" : "");
    }
}

static void write_fixed(struct writing *writing)
{
    const struct piece *const end = writing->pieces + writing->count;
    size_t stamps_left =
        1 + (size_t)(writing->layout->date != NULL) + (writing->layout->end != NULL);
    FILE *out = writing->out;

    widen_names(writing);

    size_t column = writing->pieces[0].columns.from;
    /* A time alone is too easily found in the wrong place. */
    if (!writing->layout->date) {
        fputc('^', out);
        column = 1;
    }
    for (const struct piece *piece = writing->pieces; piece < end; piece++) {
        const bool guarded = piece->role <= ROLE_HOLD || piece->role == ROLE_PORT;
        if (piece->columns.from > column)
            fprintf(out, stamps_left == 0 ? ".{0,%zu}+" : ".{%zu}", piece->columns.from - column);
        if (guarded && is_blank(writing, MAX(piece->columns.from, 1) - 1))
            fputs(stamps_left == 0 ? "(?:(?<!\\d)|$)" : "(?<!\\d)", out);
        write_fixed_piece(writing, piece, piece == writing->pieces && writing->layout->date,
                          stamps_left == 0);
        if (guarded && is_blank(writing, piece->columns.to))
            fputs("(?!\\d)", out);
        stamps_left -= piece->role < ROLE_HOLD;
        column = piece->columns.to;
    }
}

static void write_cells(const struct writing *writing)
{
    const struct sheet *sheet = writing->layout->sheet;
    const struct piece *const end = writing->pieces + writing->count;
    const char *mark = sheet->separator == '\t'  ? "\\t"
                       : sheet->separator == '|' ? "\\|"
                       : sheet->separator == ';' ? ";"
                                                 : ",";
    FILE *out = writing->out;
    size_t cell = 0;
    char stops[8];

    snprintf(stops, sizeof stops, "%s%s", mark, sheet->quoted ? "\"" : "");
    fputc('^', out);
    for (const struct piece *piece = writing->pieces; piece < end; piece++) {
        const size_t own = sheet_cell_of(sheet, piece->columns.to - (piece->role != ROLE_TRANSFER));
        if (own > cell)
            fprintf(out, "(?:[^%s]*%s){%zu}", mark, mark, own - cell);
        cell = own;
        fputs(sheet->quoted ? "\"?+" : "", out);
        if (piece->role == ROLE_TRANSFER)
            write_transfer(writing);
        else if (piece->role == ROLE_PORT && *writing->layout->trunk_letters)
            write_lettered_port(writing);
        else if (piece->role == ROLE_PORT &&
                 (piece + 1 == end || sheet_cell_of(sheet, piece[1].columns.to - 1) > cell))
            fprintf(out, "(?<port>[^\\d%s]*+\\d[^%s]*+)?+", stops, stops);
        else if (piece + 1 < end && sheet_cell_of(sheet, piece[1].columns.to - 1) == cell)
            fprintf(out, " *(?<%s>[^ %s]*)", group_names[piece->role], stops);
        else
            fprintf(out, "(?<%s>[^%s]*+)", group_names[piece->role], stops);
    }
}

static struct expression record_expression(const struct layout *layout, const struct field *trunk,
                                           const struct field *extension, bool needs_letter)
{
    const struct field mark = {.columns = {layout->transfer_column, layout->transfer_column}};
    struct expression expression = {.kind = PATTERN_SESSION};
    size_t length;
    struct writing writing = {.layout = layout,
                              .needs_letter = needs_letter,
                              .out = mem_stream(&expression.match, &length)};

    if (layout->transfers == TRANSFERS_BY_WORD || layout->transfers == TRANSFERS_BY_STAR)
        add(&writing, ROLE_TRANSFER, &mark);
    add(&writing, ROLE_DATE, layout->date);
    add(&writing, layout->moment == MOMENT_END ? ROLE_END : ROLE_TIME, layout->time);
    add(&writing, ROLE_END, layout->end);
    add(&writing, ROLE_HOLD, layout->length);
    add(&writing, ROLE_RING, layout->ring);
    add(&writing, ROLE_PORT, trunk);
    add(&writing, ROLE_TERMINAL, extension);
    if (layout->sheet->separator)
        write_cells(&writing);
    else
        write_fixed(&writing);
    if (layout->transfers == TRANSFERS_BY_TIME)
        fputs("(?<transfer>)", writing.out);
    fclose(writing.out);
    return expression;
}

size_t expressions_write(const struct layout *layout, struct expression list[MOST_EXPRESSIONS])
{
    const bool swaps = strlen(layout->trunk_letters) > 1 && layout->extension;
    size_t count = 0;

    /* Titles have as many cells as records do, so they must be taken out first. */
    if (layout->sheet->separator)
        list[count++] = (struct expression){
            mem_string(layout->has_year ? LINE_WITHOUT_TIME : LINE_WITHOUT_DIGITS), PATTERN_IGNORE};
    list[count++] = record_expression(layout, layout->trunk, layout->extension, swaps);
    if (swaps)
        list[count++] = record_expression(layout, layout->extension, layout->trunk, false);
    list[count++] = layout->has_year
                        ? (struct expression){mem_string(IGNORED_HEADING), PATTERN_IGNORE}
                        : (struct expression){mem_string(DATED_HEADING), PATTERN_DATE};
    if (!layout->sheet->separator || !layout->has_year)
        list[count++] = (struct expression){mem_string(LINE_WITHOUT_TIME), PATTERN_IGNORE};
    return count;
}
