#include "report/analysis/members.h"

#include <stdlib.h>

#include "common/memory.h"
#include "config/port_ranges.h"
#include "models/sort.h"
#include "store/history/name_lists.h"

struct division {
    const struct class_sources *sources;
    struct port_filter taken;
};

/* A port that two classes name goes to the first. */
static void place_port(void *context, uint32_t number, const char *name)
{
    struct division *division = context;

    for (size_t i = 0; i < division->sources->count; i++) {
        struct class_source *source = &division->sources->list[i];
        if (source->config.members && port_ranges_have(source->config.members, name)) {
            *MEM_APPEND(source->filter.numbers, source->filter.count) = number;
            *MEM_APPEND(division->taken.numbers, division->taken.count) = number;
            return;
        }
    }
}

void members_divide(const struct switch_classes *from, struct class_sources *sources)
{
    struct division division = {.sources = sources};
    bool any = false;

    for (size_t i = 0; i < sources->count; i++)
        any |= sources->list[i].config.members != NULL;
    if (!any)
        return;
    name_lists_ports(from->db, place_port, &division);
    for (struct class_source *source = sources->list; source < sources->list + sources->count;
         source++) {
        const struct port_filter *taken = &division.taken;
        if (!source->config.members) {
            source->filter = (struct port_filter){
                mem_copy(taken->numbers, taken->count * sizeof *taken->numbers), taken->count,
                true};
            continue;
        }
        if (!source->filter.numbers) {
            source->filter.numbers = mem_array(1, sizeof *source->filter.numbers);
            source->missing = source->config.members[0];
        }
        for (const struct class_record *record = from->records;
             record < from->records + from->count; record++)
            if (record != source->own)
                class_source_add_record(source, record, NO_PORTS);
    }
    free(division.taken.numbers);
}

size_t members_filter(const struct port_filter *filter, struct session *sessions, size_t count)
{
    size_t kept = 0;

    if (!filter->numbers)
        return count;
    for (size_t i = 0; i < count; i++)
        if (!bsearch(&sessions[i].port, filter->numbers, filter->count, sizeof *filter->numbers,
                     sort_compare_uint32) == filter->all_but)
            sessions[kept++] = sessions[i];
    return kept;
}
