#include "report/analysis/holder_names.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "store/history/name_lists.h"

enum {
    MOST_SLIPS = 2 /* edits between a name and one that is suggested for it */
};

struct named {
    char *name;
    int64_t value; /* a terminal's number, or a time */
};

struct names {
    enum count_by count_by;
    struct named *list;
    size_t count;
};

char *holder_names_user_of(const char *terminal)
{
    const char *at = strrchr(terminal, '@');

    return !at || at == terminal ? mem_string(terminal)
                                 : mem_printf("%.*s", (int)(at - terminal), terminal);
}

static void add_name(void *context, const char *terminal, int64_t value)
{
    struct names *names = context;
    const char *at = strrchr(terminal, '@');
    char *name = names->count_by == COUNT_BY_USER || !at || at == terminal
                     ? holder_names_user_of(terminal)
                     : mem_string(at + 1);

    *MEM_APPEND(names->list, names->count) = (struct named){name, value};
}

static void add_terminal(void *context, uint32_t number, const char *name)
{
    add_name(context, name, number);
}

static int by_name_and_value(const void *left, const void *right)
{
    const struct named *a = left, *b = right;
    const int order = strcmp(a->name, b->name);

    return order != 0 ? order : mem_compare_int64(&a->value, &b->value);
}

static void sort_names(const struct names *names)
{
    if (names->list)
        qsort(names->list, names->count, sizeof *names->list, by_name_and_value);
}

static void free_names(const struct names *names)
{
    for (size_t i = 0; i < names->count; i++)
        free(names->list[i].name);
    free(names->list);
}

struct holders holder_names_read(struct db *db, enum count_by count_by)
{
    struct names names = {.count_by = count_by};

    name_lists_terminals(db, add_terminal, &names);

    const size_t count = names.list ? (size_t)names.list[names.count - 1].value + 1 : 0;
    uint32_t *firsts = mem_array(count, sizeof *firsts);
    sort_names(&names);
    for (size_t i = 0, first = 0; names.list && i < names.count; i++) {
        first = strcmp(names.list[i].name, names.list[first].name) == 0 ? first : i;
        firsts[names.list[i].value] = (uint32_t)names.list[first].value;
    }
    free_names(&names);
    return (struct holders){count_by, firsts, count};
}

uint32_t holder_names_find_user(struct db *db, const char *user)
{
    struct names names = {.count_by = COUNT_BY_USER};
    uint32_t first = 0;

    name_lists_terminals_of(db, user, add_terminal, &names);
    for (size_t i = 0; i < names.count && first == 0; i++)
        if (strcmp(names.list[i].name, user) == 0)
            first = (uint32_t)names.list[i].value;
    free_names(&names);
    return first;
}

char *holder_names_nearest_user(struct db *db, const char *user)
{
    struct names names = {.count_by = COUNT_BY_USER};
    char *plain = holder_names_user_of(user);
    const char *nearest = NULL;
    size_t least = MOST_SLIPS + 1;

    name_lists_terminals(db, add_terminal, &names);
    for (size_t i = 0; i < names.count && least > 0; i++) {
        const size_t distance = text_distance(names.list[i].name, plain);
        nearest = distance < least ? names.list[i].name : nearest;
        least = MIN(least, distance);
    }
    free(plain);
    plain = nearest ? mem_string(nearest) : NULL;
    free_names(&names);
    return plain;
}

struct named_holders holder_names_of(struct db *db, const struct class_record *record,
                                     enum count_by count_by, struct span span,
                                     int64_t active_from_ms)
{
    struct names names = {.count_by = count_by};
    struct named_holders holders = {0};

    name_lists_askers(db, record->id, span, add_name, &names);
    sort_names(&names);
    for (const struct named *each = names.list; each < names.list + names.count; each++) {
        if (each + 1 < names.list + names.count && strcmp(each->name, each[1].name) == 0)
            continue;
        if (each->value >= active_from_ms)
            holders.active++;
        else
            *MEM_APPEND(holders.stopped, holders.stopped_count) = mem_string(each->name);
    }
    free_names(&names);
    return holders;
}

void holder_names_free(struct named_holders *holders)
{
    for (size_t i = 0; i < holders->stopped_count; i++)
        free(holders->stopped[i]);
    free(holders->stopped);
}

bool holder_names_is_shared(const char *name)
{
    static const char *const withheld[] = {
        "anonymous", "<anonymous>", "unknown", "<unknown>", "withheld", "restricted",
        "private",   "unavailable", "blocked", "hidden",    "none",     "null",
        "n/a",       "unix",        "-",       "0",         NULL};
    struct in6_addr address;

    return !name || text_find(withheld, label_plain(name)) >= 0 ||
           inet_pton(AF_INET, name, &address) == 1 || inet_pton(AF_INET6, name, &address) == 1;
}
