#include "parsers/formats/asterisk_table.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define SEPARATORS "|,;\t"

enum {
    SPLIT_DATA = ASTERISK_OTHER_TIME - ASTERISK_DATA_1,
    SHORTEST_UNIX_TIME = 9, /* digits; a row's id has fewer */
};

static enum asterisk_field field_of(const char *heading)
{
    static const char *const names[ASTERISK_FIELDS][8] = {
        [ASTERISK_TIME] = {"time", "date_time", "datetime", "timestamp", "time_id", "created"},
        [ASTERISK_CALL] = {"callid", "call_id", "uniqueid"},
        [ASTERISK_QUEUE] = {"queuename", "queue_name", "queue", "qname"},
        [ASTERISK_AGENT] = {"agent", "agentname", "agent_name", "member"},
        [ASTERISK_EVENT] = {"event", "verb"},
        [ASTERISK_DATA] = {"data"},
        [ASTERISK_WAIT] = {"htime", "holdtime", "hold_time", "waittime", "wait_time", "wait"},
        [ASTERISK_TALK] = {"ttime", "talktime", "talk_time", "calltime", "call_time", "talk"}};
    static const char *const stems[] = {"data", "param", "arg", "info"};

    for (enum asterisk_field field = 0; field < ASTERISK_FIELDS; field++)
        if (text_find(names[field], heading) >= 0)
            return field;
    for (size_t i = 0; i < COUNT_OF(stems); i++) {
        const char *number = text_starts(heading, stems[i]) ? heading + strlen(stems[i]) : "";
        if (*number >= '1' && *number < '1' + SPLIT_DATA && !number[1])
            return (enum asterisk_field)(ASTERISK_DATA_1 + *number - '1');
    }
    return ASTERISK_FIELDS;
}

bool asterisk_table_read_header(struct asterisk_table *table, const char *line)
{
    const char *separator = strpbrk(line, SEPARATORS);
    struct cells cells;

    if (!separator || text_is_digit(line[0]))
        return false;

    struct asterisk_table found = {.separator = *separator};
    size_t *const place = found.place;
    char *copy = mem_string(line);
    cells_split(copy, *separator, &cells);
    for (size_t i = 0; i < cells.count; i++) {
        enum asterisk_field field = field_of(cells.text[i]);
        if (field == ASTERISK_TIME && place[field] > 0)
            field = ASTERISK_OTHER_TIME;
        if (field != ASTERISK_FIELDS && place[field] == 0)
            place[field] = i + 1;
    }
    free(copy);
    if (!place[ASTERISK_TIME] || !place[ASTERISK_CALL] || !place[ASTERISK_QUEUE] ||
        !place[ASTERISK_EVENT])
        return false;

    /* Whatever it is called, the agent lies between the queue and the event. */
    if (!place[ASTERISK_AGENT] && place[ASTERISK_EVENT] == place[ASTERISK_QUEUE] + 2)
        place[ASTERISK_AGENT] = place[ASTERISK_QUEUE] + 1;
    *table = found;
    return true;
}

static char *cell_at(const struct cells *cells, size_t place)
{
    static char nothing[1];
    char *text = place > 0 && place <= cells->count ? cells->text[place - 1] : nothing;

    return strcmp(text, "NULL") == 0 || strcmp(text, "\\N") == 0 ? nothing : text;
}

/* A cell may hold several pieces of data between '|'. */
static void add_data(struct asterisk_row *row, char *text)
{
    char *pieces[ASTERISK_MOST_DATA];

    if (row->data_count == ASTERISK_MOST_DATA)
        return;

    const size_t count = text_split(text, '|', pieces, ASTERISK_MOST_DATA - row->data_count);
    for (size_t i = 0; i < count; i++)
        row->data[row->data_count++] = text_trim(pieces[i]);
}

static bool read_by_header(const struct asterisk_table *table, const struct cells *cells,
                           struct asterisk_row *row)
{
    const char *other_time = cell_at(cells, table->place[ASTERISK_OTHER_TIME]);
    char *data = cell_at(cells, table->place[ASTERISK_DATA]);

    for (enum asterisk_field field = 0; field < ASTERISK_DATA; field++)
        row->field[field] = cell_at(cells, table->place[field]);
    if (text_all_digits(other_time) && strlen(other_time) >= SHORTEST_UNIX_TIME)
        row->field[ASTERISK_TIME] = other_time; /* which needs no zone */
    row->wait = table->place[ASTERISK_WAIT] ? cell_at(cells, table->place[ASTERISK_WAIT]) : NULL;
    row->talk = table->place[ASTERISK_TALK] ? cell_at(cells, table->place[ASTERISK_TALK]) : NULL;
    if (*data)
        add_data(row, data);
    else
        for (size_t i = 0; i < SPLIT_DATA; i++)
            add_data(row, cell_at(cells, table->place[ASTERISK_DATA_1 + i]));
    return table->place[ASTERISK_EVENT] <= cells->count;
}

/* Asterisk writes the names of its events in capitals. */
static bool is_event_name(const char *text)
{
    return strlen(text) > 2 && !text[strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_")];
}

/* The table has `data` and then `data1` to `data5`, and Asterisk fills only the five. */
static bool skips_data(const struct cells *cells, size_t data, const char *event)
{
    if (*cell_at(cells, data))
        return false;
    if (text_same(event, "ENTERQUEUE")) /* whose own first piece, the URL, is mostly empty */
        return cells->count >= data + SPLIT_DATA && text_all_digits(cell_at(cells, data + 3));
    return cells->count >= data + SPLIT_DATA ||
           (*cell_at(cells, data + 1) && !strstr(event, "TRANSFER"));
}

static bool read_by_place(const struct cells *cells, char separator, struct asterisk_row *row)
{
    const char *first = cells->text[0];
    const size_t ids = text_all_digits(first) && strlen(first) < SHORTEST_UNIX_TIME &&
                       is_event_name(cell_at(cells, ASTERISK_EVENT + 2));
    const size_t data = ids + ASTERISK_DATA + 1;

    for (enum asterisk_field field = 0; field < ASTERISK_DATA; field++)
        row->field[field] = cell_at(cells, ids + field + 1);
    for (size_t place = data + skips_data(cells, data, row->field[ASTERISK_EVENT]);
         place <= cells->count; place++)
        add_data(row, cell_at(cells, place));
    return cells->count >= ids + ASTERISK_DATA &&
           (separator == '|' || is_event_name(row->field[ASTERISK_EVENT]));
}

bool asterisk_table_read_row(const struct asterisk_table *table, char *line,
                             struct asterisk_row *row)
{
    const bool by_header = table->separator && strchr(line, table->separator);
    const char *found = strpbrk(line, SEPARATORS);
    /* A comma before a '|' may be the decimal mark of the time. */
    const bool in_time =
        found && *found == ',' && found[1 + strspn(found + 1, "0123456789")] == '|';
    const char separator = (char)(by_header ? table->separator : found && !in_time ? *found : '|');
    struct cells cells;

    /* The file has no quoting, so a quote there is part of a name. */
    if (separator == '|' && line[0] != '"') {
        cells.count = text_split(line, '|', cells.text, CELLS_MOST);
        for (size_t i = 0; i < cells.count; i++)
            cells.text[i] = text_trim(cells.text[i]);
    } else {
        cells_split(line, separator, &cells);
    }
    row->data_count = 0;
    row->wait = row->talk = NULL;

    const bool whole =
        by_header ? read_by_header(table, &cells, row) : read_by_place(&cells, separator, row);
    while (row->data_count > 0 && !*row->data[row->data_count - 1])
        row->data_count--;
    return whole;
}
