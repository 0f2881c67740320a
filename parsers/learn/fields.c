#include "parsers/learn/fields.h"

#include <stdlib.h>
#include <string.h>

#include "common/civil.h"
#include "common/memory.h"

enum {
    STRAY_ONE_IN = 50, /* what fewer rows have than this is noise, and no field */
};

static const char *const shapes[] = {
    "_9:99:99",   "_9:99'99",   "_9:99.99",   "_9'99'99",   "_9:99",       "_9'99",
    "_9/_9/99",   "_9._9.99",   "_9-_9-99",   "_9/_9/9999", "_9._9.9999",  "_9-_9-9999",
    "9999/99/99", "9999.99.99", "9999-99-99", "_9-aaa-99",  "_9-aaa-9999", "_9 aaa 9999",
    "_9/_9",      "99-99",      "aaa _9"};

/* These are dates only where they stand just before a time, and no other date is found. */
static const char *const bare_dates[] = {"99999999", "999999", "99.99", "_9 _9"};

static bool fits(const char *text, const char *shape)
{
    for (; *shape; text++, shape++) {
        const bool fitting = *shape == '9'   ? text_is_digit(*text)
                             : *shape == '_' ? text_is_digit(*text) || *text == ' '
                             : *shape == 'a' ? text_is_letter(*text)
                             : *shape == 'p' ? *text && strchr("AaPp ", *text)
                                             : *text == *shape;
        if (!fitting)
            return false;
    }
    return true;
}

static bool names_month(const char *text)
{
    const char name[] = {text[0], text[1], text[2], '\0'};

    return text_find(civil_months, name) >= 0;
}

/* Fields may touch, but a shape does not begin or end in the middle of a time. */
static bool stands_at(const char *row, size_t column, const char *shape)
{
    if (!fits(row + column, shape))
        return false;

    const char *after = row + column + strlen(shape), *month = strchr(shape, 'a');
    return !(after[0] == ':' && text_is_digit(after[1])) &&
           !(column >= 2 && row[column - 1] == ':' && text_is_digit(row[column - 2])) &&
           (!month || names_month(row + column + (month - shape)));
}

static struct field try_shape(const struct sheet *sheet, size_t column, const char *shape)
{
    struct field field = {.columns = {column, column + strlen(shape)}};

    memcpy(field.shape, shape, strlen(shape));
    for (size_t row = 0; field.columns.to <= sheet->width && row < sheet->count; row++)
        field.fitting += stands_at(sheet->rows[row], column, shape);
    return field;
}

static bool is_taken(const struct fields *fields, struct columns columns)
{
    for (const struct field *field = fields->list; field < fields->list + fields->count; field++)
        if (field->columns.from < columns.to && columns.from < field->columns.to)
            return true;
    return false;
}

static int by_characters_explained(const void *left, const void *right)
{
    const struct field *a = left, *b = right;
    const size_t of_a = a->fitting * strlen(a->shape), of_b = b->fitting * strlen(b->shape);

    if (of_a != of_b)
        return of_a > of_b ? -1 : 1;
    return a->columns.from != b->columns.from ? (a->columns.from < b->columns.from ? -1 : 1)
                                              : strcmp(a->shape, b->shape);
}

static void take_half_of_day(const struct sheet *sheet, struct field *field)
{
    static const char *const endings[] = {"pM", " pM", "pm", " pm", "p"};

    for (size_t i = 0; i < COUNT_OF(endings) && strchr(field->shape, ':'); i++) {
        const size_t size = strlen(endings[i]), letter = strcspn(endings[i], "p");
        size_t fitting = 0, lettered = 0;
        for (size_t row = 0; field->columns.to + size < SHEET_COLUMNS && row < sheet->count;
             row++) {
            const char *text = sheet->rows[row] + field->columns.to;
            const bool fit = fits(text, endings[i]) && !text_is_letter(text[size]);
            fitting += fit;
            lettered += fit && text[letter] != ' ';
        }
        if (lettered > sheet->count / STRAY_ONE_IN && nearly_all(fitting, sheet->count)) {
            memcpy(field->shape + strlen(field->shape), endings[i], size);
            field->columns.to += size;
            return;
        }
    }
}

/* The columns of the rows' punctuation, so that a shape is tried only where it can stand. */
static void find_marks(const struct sheet *sheet, bool marked[SHEET_COLUMNS][128])
{
    for (size_t row = 0; row < sheet->count; row++)
        for (size_t column = 0; column < sheet->width; column++) {
            const char c = sheet->rows[row][column];
            marked[column][text_is_letter(c) ? 'a' : c & 0x7f] = true;
        }
}

static void find_shapes(const struct sheet *sheet, struct fields *fields)
{
    bool(*marked)[128] = mem_array(SHEET_COLUMNS, sizeof *marked);
    struct field *found = NULL;
    size_t count = 0;

    find_marks(sheet, marked);
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        const size_t mark = strspn(shapes[i], "_9");
        for (size_t column = 0; column + mark < sheet->width; column++) {
            if (!marked[column + mark][(uint8_t)shapes[i][mark]])
                continue;

            const struct field field = try_shape(sheet, column, shapes[i]);
            if (field.fitting > sheet->count / STRAY_ONE_IN)
                *MEM_APPEND(found, count) = field;
        }
    }
    if (found)
        qsort(found, count, sizeof *found, by_characters_explained);
    for (size_t i = 0; i < count; i++) {
        take_half_of_day(sheet, &found[i]);
        if (!is_taken(fields, found[i].columns))
            fields->list[fields->count++] = found[i];
    }
    free(found);
    free(marked);
}

static bool is_unused(const struct sheet *sheet, size_t column)
{
    size_t count = 0;

    for (size_t row = 0; row < sheet->count; row++)
        count += !strchr(" ()", sheet->rows[row][column]);
    return count <= sheet->count / STRAY_ONE_IN;
}

/* Two times are a time of day and a length. With a third, one may be a date such as 02:18. */
static void find_bare_date(const struct sheet *sheet, struct fields *fields)
{
    const size_t count = fields->count;
    size_t times = 0;

    for (size_t i = 0; i < count; i++) {
        const bool on_all = nearly_all(fields->list[i].fitting, sheet->count);
        if (on_all && (!strpbrk(fields->list[i].shape, ":'") || ++times > 2))
            return;
    }
    for (size_t i = 0; i < count * COUNT_OF(bare_dates); i++) {
        const char *shape = bare_dates[i % COUNT_OF(bare_dates)];
        size_t to = fields->list[i / COUNT_OF(bare_dates)].columns.from;
        while (to > 0 && is_unused(sheet, to - 1))
            to--;
        if (to <= strlen(shape) || !is_unused(sheet, to - strlen(shape) - 1))
            continue;

        const struct field field = try_shape(sheet, to - strlen(shape), shape);
        size_t changes = 0;
        for (size_t row = 1; row < sheet->count; row++)
            changes += memcmp(sheet->rows[row] + field.columns.from,
                              sheet->rows[row - 1] + field.columns.from, strlen(shape)) != 0;
        /* A date stays the same from call to call, and a trunk beside an extension does not. */
        if (nearly_all(field.fitting, sheet->count) && 4 * changes < sheet->count &&
            !is_taken(fields, field.columns)) {
            fields->list[fields->count++] = field;
            return;
        }
    }
}

static bool letters_follow_digits(const struct sheet *sheet, size_t column)
{
    size_t count = 0;

    for (size_t row = 0; row < sheet->count; row++)
        count +=
            text_is_digit(sheet->rows[row][column - 1]) && text_is_letter(sheet->rows[row][column]);
    return nearly_all(count, sheet->count);
}

static void find_others(const struct sheet *sheet, struct fields *fields)
{
    for (size_t from = 1, column = 1; column <= sheet->width; column++) {
        const bool gap =
            is_unused(sheet, column) || is_taken(fields, (struct columns){column, column + 1});
        if (!gap && !letters_follow_digits(sheet, column))
            continue;
        if (from < column)
            fields->list[fields->count++] = (struct field){.columns = {from, column}};
        from = column + gap;
    }
}

static int from_left(const void *left, const void *right)
{
    const struct field *a = left, *b = right;

    return (a->columns.from > b->columns.from) - (a->columns.from < b->columns.from);
}

void fields_find(const struct sheet *sheet, struct fields *fields)
{
    fields->count = 0;
    find_shapes(sheet, fields);
    find_bare_date(sheet, fields);
    find_others(sheet, fields);
    qsort(fields->list, fields->count, sizeof *fields->list, from_left);
}

struct brief field_text(const struct sheet *sheet, size_t row, const struct field *field)
{
    return fits(sheet->rows[row] + field->columns.from, field->shape)
               ? sheet_text(sheet, row, field->columns)
               : (struct brief){""};
}
