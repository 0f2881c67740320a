#include "parsers/table/csv_layout.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

const char *const csv_column_names[CSV_COLUMNS + 1] = {
    "start",    "date",    "hold", "end",    "wait",      "class", "terminal",
    "units",    "outcome", "port", "switch", "connected", "total", "on_hold",
    "end_date", "job",     "wrap", "call",   "submitted"};
const char *const csv_meaning_names[CSV_IGNORE + 2] = {"completed", "abandoned", "refused", "cut",
                                                       "ignore"};

/* Cuts the next "left=right" from a list. */
static bool next_pair(char **rest, char *pair[2], const char *example, struct error *error)
{
    const bool paired = text_split(strsep(rest, ","), '=', pair, 2) == 2;

    pair[0] = text_trim(pair[0]);
    if (paired && *pair[0] && *(pair[1] = text_trim(pair[1])))
        return true;
    error_set(error, "'%s' is not a pair; write a list like %s", pair[0], example);
    return false;
}

bool csv_layout_add_columns(struct csv_layout *layout, char *text, struct error *error)
{
    for (char *pair[2]; text;) {
        if (!next_pair(&text, pair, "start=Offered,hold=Talk", error))
            return false;

        const int32_t column = text_find(csv_column_names, pair[0]);
        if (column < 0)
            return error_set(error,
                             "'%s' is not known; before each '=' put start, date, connected, end, "
                             "end_date, wait, hold, on_hold, wrap, total, outcome, class, "
                             "terminal, port, units, switch, job, submitted or call",
                             pair[0]);
        layout->heading[column] = pair[1];
    }
    return true;
}

bool csv_layout_check_columns(const char *text, struct error *error)
{
    char *copy = mem_string(text);
    const bool sound = csv_layout_add_columns(&(struct csv_layout){0}, copy, error);

    free(copy);
    return sound;
}

bool csv_layout_add_outcomes(struct csv_layout *layout, char *text, struct error *error)
{
    for (char *pair[2]; text;) {
        if (!next_pair(&text, pair, "Lost=abandoned,Test=ignore", error))
            return false;

        const int32_t meaning = text_find(csv_meaning_names, pair[1]);
        if (meaning < 0)
            return error_set(error,
                             "'%s' is not known; after each '=' put completed, abandoned, refused, "
                             "cut or ignore",
                             pair[1]);
        *MEM_APPEND(layout->outcomes, layout->outcome_count) =
            (struct csv_outcome){pair[0], (enum csv_meaning)meaning};
    }
    return true;
}
