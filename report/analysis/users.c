#include "report/analysis/users.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "store/history/aggregate_history.h"
#include "store/history/sessions.h"

/* A log that begins with the window cannot show a port as taken from its very start. */
#define GRACE_MS DAY_MS

static int by_name(const void *left, const void *right)
{
    return strcmp(((const struct named_use *)left)->name, ((const struct named_use *)right)->name);
}

static int heaviest_first(const void *left, const void *right)
{
    const struct named_use *a = left, *b = right;

    if (a->ports != b->ports)
        return a->ports > b->ports ? -1 : 1;
    return a->port_hours != b->port_hours ? (a->port_hours > b->port_hours ? -1 : 1)
                                          : by_name(a, b);
}

/* Adds up those of one name, and sorts them. Returns how many are left. */
static size_t rank(struct named_use *uses, size_t count)
{
    size_t kept = 0;

    if (count == 0)
        return 0;
    qsort(uses, count, sizeof *uses, by_name);
    for (size_t i = 1; i < count; i++) {
        if (by_name(&uses[kept], &uses[i]) != 0) {
            uses[++kept] = uses[i];
            continue;
        }
        uses[kept].port_hours += uses[i].port_hours;
        uses[kept].ports += uses[i].ports;
        free(uses[i].name);
    }
    qsort(uses, ++kept, sizeof *uses, heaviest_first);
    return kept;
}

static void hide_names(struct aliases *aliases, const struct vocabulary *words,
                       struct named_use *uses, size_t count)
{
    for (size_t i = 0; i < count; i++)
        uses[i].name = aliases_of_terminal(aliases, words, uses[i].name);
}

static char *name_of(struct db *db, uint32_t terminal)
{
    char *name = sessions_terminal_name(db, terminal);

    return name ? name : mem_string("no name");
}

/* No terminal that used less than this can be among the heaviest. */
static double least_of_top_ms(const struct class_past *past)
{
    double top_ms[REPORT_TOP_TERMINALS] = {0};

    for (size_t i = 0; i < past->window.terminals.count; i++) {
        double port_ms = past->window.terminals.uses[i].port_ms;
        for (size_t place = 0; place < REPORT_TOP_TERMINALS; place++) {
            const double less_ms = MIN(port_ms, top_ms[place]);
            top_ms[place] = MAX(port_ms, top_ms[place]);
            port_ms = less_ms;
        }
    }
    return top_ms[REPORT_TOP_TERMINALS - 1];
}

struct listed_uses {
    struct named_use *list;
    size_t count;
};

static void add_listed(void *context, const char *holder, double port_ms)
{
    struct listed_uses *uses = context;

    if (port_ms > 0)
        *MEM_APPEND(uses->list, uses->count) = (struct named_use){
            mem_printf("%.*s", (int)strcspn(holder, "@"), holder), port_ms / HOUR_MS, 0, 0};
}

/* A licence server's terminals are user@host, and it is the users who are asked for. */
static void find_heaviest(struct db *db, const struct switch_report *switch_report,
                          struct class_report *class_report, const struct class_past *past)
{
    const bool across_hosts = vocabulary_is_of_licences(&switch_report->words);
    const double least_ms = across_hosts ? 0 : least_of_top_ms(past);
    struct listed_uses listed = {0};

    /* Sessions that are made from polls have no terminals, but the polls may list the holders. */
    for (size_t r = 0; class_source_keeps(class_report->source) == HISTORY_OF_COUNTS &&
                       r < class_report->source->record_count;
         r++)
        history_visit_holders(db, class_report->source->records[r]->id,
                              switch_report->observed.window, add_listed, &listed);

    struct named_use *uses = listed.list;
    size_t count = listed.count;
    for (const struct terminal_use *use = past->window.terminals.uses;
         use < past->window.terminals.uses + past->window.terminals.count; use++) {
        if (!across_hosts && (use->port_ms == 0 || use->port_ms < least_ms))
            continue;

        char *name = name_of(db, use->terminal), *host = across_hosts ? strrchr(name, '@') : NULL;
        if (host && host > name)
            *host = '\0';
        *MEM_APPEND(uses, count) = (struct named_use){name, use->port_ms / HOUR_MS, 0, 0};
    }
    count = rank(uses, count);
    if (across_hosts && (int64_t)past->window.terminals.count >= class_report->terminals)
        class_report->users = (int64_t)count;
    for (size_t i = 0; i < count; i++) {
        uses[i].share = MIN(uses[i].port_hours * HOUR_MS / past->window.port_hours.port_ms, 1);
        if (i < REPORT_TOP_TERMINALS && uses[i].port_hours > 0)
            class_report->top[class_report->top_count++] = uses[i];
        else
            free(uses[i].name);
    }
    free(uses);
}

static void find_holders(struct db *db, const struct switch_report *switch_report,
                         struct class_report *class_report, const struct class_past *past)
{
    const int64_t from_ms = switch_report->observed.window.from_ms;
    const int64_t first_ms = switch_report->first_ms;
    struct named_use *holders = mem_array(past->stuck_count, sizeof *holders);

    for (size_t i = 0; i < past->stuck_count; i++) {
        const struct stuck *stuck = &past->stuck[i];
        *(stuck->since_ms <= MAX(from_ms, first_ms + GRACE_MS)
              ? &class_report->never_free.ports
              : &class_report->never_free.lately) += stuck->units;
        holders[i] =
            (struct named_use){.name = name_of(db, stuck->terminal), .ports = stuck->units};
    }
    class_report->never_free.holders = holders;
    class_report->never_free.holder_count = rank(holders, past->stuck_count);
}

void users_name(struct db *db, const struct report *report,
                const struct switch_report *switch_report, struct class_report *class_report,
                const struct class_past *past)
{
    find_heaviest(db, switch_report, class_report, past);
    find_holders(db, switch_report, class_report, past);
    hide_names(report->aliases, &switch_report->words, class_report->top, class_report->top_count);
    hide_names(report->aliases, &switch_report->words, class_report->never_free.holders,
               class_report->never_free.holder_count);
}
