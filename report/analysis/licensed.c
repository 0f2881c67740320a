#include "report/analysis/licensed.h"

#include <stdlib.h>
#include <strings.h>

#include "common/limits.h"
#include "common/memory.h"

/* The server compares names without regard to case. */
static struct class_source *find_feature(const struct class_sources *sources, const char *name)
{
    for (size_t i = 0; i < sources->count; i++)
        if (strcasecmp(sources->list[i].config.label, name) == 0)
            return &sources->list[i];
    return NULL;
}

static enum unsold why_unsold(const struct licence_seats *seats)
{
    return seats->role == LICENCE_IS_COMPONENT                                   ? UNSOLD_COMPONENT
           : seats->uncounted                                                    ? UNSOLD_UNCOUNTED
           : seats->seats == 0 && (seats->locked > 0 || seats->locked_uncounted) ? UNSOLD_LOCKED
                                                                                 : SOLD;
}

void licensed_add_seats(struct class_sources *sources, const struct licence_file *file,
                        int64_t day_ms)
{
    for (const struct licence_line *line = file->lines; line < file->lines + file->line_count;
         line++)
        if (!find_feature(sources, line->feature) &&
            licence_file_seats(file, line->feature, day_ms).seats > 0)
            class_sources_add(sources, sources->list[0].switch_name, line->feature);
    for (struct class_source *source = sources->list;
         file->line_count > 0 && source < sources->list + sources->count; source++) {
        const struct licence_seats *seats = &source->licence;
        source->licence = licence_file_seats(file, source->config.label, day_ms);
        source->configured |= seats->seats > 0;

        /* A site that gives a feature's ports itself has said that it buys them. */
        if (source->config.ports != NO_PORTS && seats->role != LICENCE_IS_COMPONENT)
            continue;
        source->unsold = why_unsold(seats);
        if (source->unsold != SOLD)
            source->config.price = 0;
        if (source->config.ports == NO_PORTS && seats->listed && !seats->uncounted &&
            source->unsold != UNSOLD_LOCKED)
            source->config.ports = (uint32_t)MIN(seats->seats, LIMIT_PORTS);
    }
}

/* A suite is logged beside each component. If this log lacks those lines, theirs stand in. */
static void join_package(const struct class_sources *sources, struct class_source *package,
                         const struct licence_parts *parts)
{
    for (const struct licence_part *part = parts->list; part < parts->list + parts->count; part++) {
        struct class_source *member = find_feature(sources, part->component);
        if (!member || member == package)
            continue;
        member->package = package->config.label;
        if (!member->own || (part->suite && package->own))
            continue;
        class_source_add_record(package, member->own, NO_PORTS);
        if (!part->suite)
            *MEM_APPEND(package->components, package->component_count) = (struct component){
                member->own, (uint32_t)MIN(MAX(part->count, 1), LIMIT_PORTS),
                (uint32_t)MIN(MAX(member->licence.seats - part->count * package->licence.seats, 0),
                              LIMIT_PORTS),
                member->holders};
    }
}

void licensed_join_packages(struct class_sources *sources, const struct licence_file *file,
                            int64_t day_ms)
{
    for (struct class_source *source = sources->list; source < sources->list + sources->count;
         source++) {
        if (source->licence.role != LICENCE_IS_PACKAGE && source->licence.role != LICENCE_IS_SUITE)
            continue;

        const struct licence_parts parts =
            licence_file_components(file, source->config.label, day_ms);
        join_package(sources, source, &parts);
        free(parts.list);
    }
}

enum count_by licensed_count_by(const struct licence_seats *seats)
{
    static const enum count_by of_holders[LICENCE_HOLDERS] = {
        [LICENCE_BY_CHECKOUT] = COUNT_BY_CHECKOUT,
        [LICENCE_BY_USER] = COUNT_BY_USER,
        [LICENCE_BY_HOST] = COUNT_BY_HOST,
        [LICENCE_BY_USER_HOST] = COUNT_BY_USER_HOST,
        [LICENCE_BY_SITE] = COUNT_BY_SITE};

    return seats->listed ? of_holders[seats->sharing.holder] : COUNT_BY_AUTO;
}

enum count_by licensed_named_by(const struct licence_seats *seats)
{
    return seats->named == 0 || seats->floating > 0 ? COUNT_BY_AUTO
           : seats->naming == LICENCE_NAMED_HOSTS   ? COUNT_BY_HOST
                                                    : COUNT_BY_USER;
}
