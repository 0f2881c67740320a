#include "config/calendar.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "config/values.h"
#include "parsers/text/stamp.h"

/* A day may have twenty times the usual requests. A bare 180 is surely a percentage. */
#define MOST_DEMAND 20

static bool parse_date(const char *text, void *field, struct error *error)
{
    struct stamp stamp;
    const char *end = stamp_scan(text, ORDER_UNKNOWN, &stamp);

    if (!end || *end || stamp.date.year == 0 || stamp.ambiguous || stamp.time_ms > 0 ||
        !civil_valid(stamp.date))
        return error_set(error, "'%s' is not a date; write it like 2026-04-06", text);
    *(int64_t *)field = civil_midnight_ms(stamp.date) / DAY_MS;
    return true;
}

/* A sign would be read as a change, as with --growth, and +80% is not 80%. */
static bool parse_demand(const char *text, void *field, struct error *error)
{
    static const struct setting share = {"demand", SETTING_SHARE, .most = MOST_DEMAND};

    if (*text == '+' || *text == '-')
        return error_set(error, "'%s' has a sign; give the whole demand, like 180%% for 80%% more",
                         text);
    return setting_assign(&share, text, field, error);
}

#define ENTRY(key, kind, field) SETTING(key, kind, struct calendar_entry, field)

static const struct setting entry_settings[] = {
    {ENTRY("date", CUSTOM, first), .parse = parse_date},
    {ENTRY("to", CUSTOM, last), .parse = parse_date},
    {ENTRY("name", TEXT, name)},
    {ENTRY("demand", CUSTOM, demand), .parse = parse_demand},
    {ENTRY("class", TEXT, class_name)},
    {0},
};

static bool check_length(const struct calendar_entry *entry, struct error *error)
{
    if (entry->last < entry->first)
        return error_set(error, "it ends before it begins; give the first day and then the last");
    return entry->last - entry->first < LIMIT_CALENDAR_DAYS ||
           error_set(error, "it lasts over %d days, which is the limit; check the years",
                     LIMIT_CALENDAR_DAYS);
}

static bool read_entry(const struct config *config, const struct node *mapping,
                       struct calendar_entry *entry)
{
    struct document *document = config->document;
    struct error error;

    *entry = (struct calendar_entry){
        .demand = NAN,
        .place =
            document_keep(document, mem_printf("%s:%u", document_name(document), mapping->line))};
    if (!settings_read(entry_settings, document, mapping, "a calendar entry", entry))
        return false;
    if (!node_get(mapping, "date"))
        return document_problem(document, mapping,
                                "a calendar entry needs a date, like {date: 2026-04-06}");
    entry->last = node_get(mapping, "to") ? entry->last : entry->first;
    entry->class_name = entry->class_name ? label_plain(entry->class_name) : NULL;
    config_check_label(config, node_get(mapping, "name"), LIMIT_LABEL_BYTES);
    return check_length(entry, &error) ||
           document_problem(document, mapping, "a calendar entry: %s", error.text);
}

static bool clash(const struct calendar_entry *a, const struct calendar_entry *b)
{
    return a->first <= b->last && b->first <= a->last &&
           (a->class_name && b->class_name ? strcmp(a->class_name, b->class_name) == 0
                                           : a->class_name == b->class_name);
}

void config_read_calendar(struct config *config, const struct node *list)
{
    const size_t length = config_list_length(config, list, "calendar", LIMIT_CALENDAR_ENTRIES);
    struct calendar_entry *read = mem_array(length, sizeof *read);
    size_t count = 0;

    for (size_t i = 0; i < length; i++) {
        if (!read_entry(config, list->item[i], &read[count]))
            continue;

        const struct calendar_entry *other = read;
        while (!clash(other, &read[count]))
            other++;
        if (other == &read[count])
            count++;
        else
            document_problem(
                config->document, list->item[i],
                "%s is in the calendar already, at %s; give each day one entry",
                civil_format(MAX(other->first, read[count].first) * DAY_MS, "%Y-%m-%d").text,
                other->place);
    }

    /* An entry for one class goes after those for all, so that it holds. */
    struct calendar *calendar = &config->calendar;
    calendar->list = config_array(config, count, sizeof *calendar->list);
    for (size_t i = 0; i < count; i++)
        if (!read[i].class_name)
            calendar->list[calendar->count++] = read[i];
    for (size_t i = 0; i < count; i++)
        if (read[i].class_name)
            calendar->list[calendar->count++] = read[i];
    free(read);
}

bool calendar_parse_day(const char *text, void *calendar, struct error *error)
{
    struct calendar *days = calendar;
    struct calendar_entry entry = {.place = "--day"};
    char *first = mem_string(text), *demand = strchr(first, '='), *last = NULL;

    if (demand) {
        *demand++ = '\0';
        if ((last = strstr(first, ".."))) {
            *last = '\0';
            last += strlen("..");
        }
    }

    const bool sound = demand
                           ? parse_date(text_trim(first), &entry.first, error) &&
                                 parse_date(text_trim(last ? last : first), &entry.last, error) &&
                                 parse_demand(text_trim(demand), &entry.demand, error) &&
                                 check_length(&entry, error)
                           : error_set(error, "'%s' is not a day like 2026-05-06=180%%", text);
    if (sound)
        *MEM_APPEND(days->list, days->count) = entry;
    free(first);
    return sound;
}
