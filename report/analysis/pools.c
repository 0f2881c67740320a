#include "report/analysis/pools.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/limits.h"
#include "common/memory.h"
#include "report/analysis/vocabulary.h"

const char *pools_label_on(const char *name, const char *switch_name)
{
    const size_t length = strlen(switch_name);

    return label_plain(
        strncmp(name, switch_name, length) == 0 && name[length] == '/' ? name + length + 1 : name);
}

static int by_label(const void *left, const void *right)
{
    return label_compare(((const struct class_source *)left)->config.label,
                         ((const struct class_source *)right)->config.label);
}

static struct class_source *find(const struct class_sources *sources, const char *label)
{
    return bsearch(&(struct class_source){.config.label = label}, sources->list, sources->count,
                   sizeof *sources->list, by_label);
}

/* Leaves room for `spare` more. */
static struct class_sources list_classes(const struct switch_config *settings,
                                         const struct class_record *records, size_t count,
                                         size_t spare)
{
    const size_t configured = settings ? settings->class_count : 0;
    struct class_sources sources = {mem_array(count + configured + spare, sizeof *sources.list), 0};

    for (size_t r = 0, c = 0; r < count || c < configured;) {
        const int order = r == count ? 1
                          : c == configured
                              ? -1
                              : label_compare(records[r].name, settings->classes[c].label);
        struct class_source *source = &sources.list[sources.count++];
        *source =
            (struct class_source){.switch_name = records->switch_name,
                                  .own = order <= 0 ? &records[r++] : NULL,
                                  .config = order >= 0 ? settings->classes[c++] : class_defaults,
                                  .configured = order >= 0};
        if (source->own)
            source->config.label = source->own->name;
    }
    return sources;
}

/* A package's own name is logged only if it is a suite, so its absence says nothing. */
static bool may_go_unused(const struct licence_file *file, const char *feature)
{
    for (size_t i = 0; i < file->line_count; i++)
        if (file->lines[i].kind == LICENCE_PACKAGE &&
            strcasecmp(file->lines[i].feature, feature) == 0)
            return false;
    return true;
}

static void add_licences(struct class_sources *sources, const struct licence_file *file,
                         int64_t day_ms)
{
    const size_t known = sources->count;

    for (const struct licence_line *line = file->lines; line < file->lines + file->line_count;
         line++) {
        size_t place = 0;
        while (place < sources->count &&
               strcasecmp(sources->list[place].config.label, line->feature) != 0)
            place++;
        if (place < sources->count || !may_go_unused(file, line->feature) ||
            licence_file_seats(file, line->feature, day_ms).seats == 0)
            continue;
        sources->list[place] = (struct class_source){.switch_name = sources->list[0].switch_name,
                                                     .config = class_defaults};
        sources->list[sources->count++].config.label = line->feature;
    }
    for (struct class_source *source = sources->list; source < sources->list + sources->count;
         source++) {
        source->licence = licence_file_seats(file, source->config.label, day_ms);
        source->configured |= source->licence.seats > 0;
        if (source->config.ports == NO_PORTS && source->licence.listed &&
            !source->licence.uncounted)
            source->config.ports = (uint32_t)MIN(source->licence.seats, LIMIT_PORTS);
    }
    if (sources->count > known)
        qsort(sources->list, sources->count, sizeof *sources->list, by_label);
}

/* A spec is for the switches that have one of its classes. */
static void add_spec(struct class_sources *sources, const struct pool_spec *spec)
{
    const char *switch_name = sources->list[0].switch_name,
               *label = pools_label_on(spec->name, switch_name);
    struct class_source *pool = find(sources, label);
    bool applies = false;

    for (const char *const *member = spec->includes; *member; member++)
        applies |= strcmp(*member, "*") == 0 || find(sources, *member);
    if (!applies || (!pool && strchr(label, '/')))
        return;
    if (!pool) {
        pool = &sources->list[sources->count++];
        *pool = (struct class_source){.switch_name = switch_name, .config = class_defaults};
        pool->config.label = label;
    }
    if (!pool->config.includes && pool->own && pool->config.ports != NO_PORTS) {
        pool->own_ports = pool->config.ports;
        pool->config.ports = NO_PORTS;
    }
    pool->config.includes = spec->includes;
    pool->configured = true;
    qsort(sources->list, sources->count, sizeof *sources->list, by_label);
}

/* homes[i] is the pool that has class i, or NULL. */
static void claim_members(const struct class_sources *sources, struct class_source *pool,
                          bool by_star, struct class_source **homes)
{
    const char *const *includes = pool->config.includes;

    if (!includes || !*includes || by_star != (strcmp(*includes, "*") == 0))
        return;
    for (size_t i = 0; by_star && i < sources->count; i++)
        homes[i] = homes[i] ? homes[i] : pool;
    for (; !by_star && *includes; includes++) {
        const struct class_source *member = find(sources, *includes);
        if (!member)
            pool->missing = *includes;
        else if (!homes[member - sources->list])
            homes[member - sources->list] = pool;
    }
}

/* The command line's pools choose first, and within each kind those that name their classes. */
static struct class_source **find_homes(const struct class_sources *sources,
                                        const struct pool_spec *specs, size_t spec_count)
{
    struct class_source **homes = mem_array(sources->count, sizeof *homes);

    for (size_t i = 0; i < 2 * spec_count; i++) {
        const struct pool_spec *spec = &specs[i % spec_count];
        struct class_source *pool =
            find(sources, pools_label_on(spec->name, sources->list[0].switch_name));
        if (pool && pool->config.includes == spec->includes)
            claim_members(sources, pool, i >= spec_count, homes);
    }
    for (size_t i = 0; i < 2 * sources->count; i++)
        claim_members(sources, &sources->list[i % sources->count], i >= sources->count, homes);
    return homes;
}

static void add_record(struct class_source *home, const struct class_source *member)
{
    size_t count = home->record_count;

    *MEM_APPEND(home->record_ports, count) = member->own_ports > 0     ? member->own_ports
                                             : member->config.includes ? NO_PORTS
                                                                       : member->config.ports;
    *MEM_APPEND(home->records, home->record_count) = member->own;
}

static void free_source(struct class_source *source)
{
    free(source->records);
    free(source->record_ports);
}

/* Leaves room for `spare` more. */
static struct class_sources list_with_licences(const struct switch_classes *from, size_t spare)
{
    const struct switch_config *settings = config_switch(from->config, from->records->switch_name);
    const size_t licence_lines = settings ? settings->licences.line_count : 0;
    struct class_sources sources =
        list_classes(settings, from->records, from->count, spare + licence_lines);

    if (licence_lines > 0)
        add_licences(&sources, &settings->licences, from->day_ms);

    /* The ports that a source states count only where nothing else gives them. */
    for (struct class_source *each = sources.list; each < sources.list + sources.count; each++) {
        if (each->own && each->own->capacity != NOT_TOLD && each->config.ports == NO_PORTS &&
            !each->config.includes) {
            each->config.ports = each->own->capacity;
            each->configured = true;
        }
    }
    return sources;
}

/* A caller who finds no trunk gets a busy tone, whatever the configuration says. */
static struct class_sources with_queues(const struct switch_classes *from,
                                        struct class_sources sources)
{
    const bool has_no_queue = vocabulary_of(from->db, from->config, from->records).has_no_queue;

    for (size_t i = 0; i < sources.count; i++)
        sources.list[i].config.queue &= !has_no_queue;
    return sources;
}

struct class_sources pools_list_apart(const struct switch_classes *from)
{
    const struct class_sources sources = list_with_licences(from, 0);

    for (struct class_source *source = sources.list; source < sources.list + sources.count;
         source++)
        if (source->own)
            add_record(source, source);
    return with_queues(from, sources);
}

const struct class_source *pools_find(const struct class_sources *sources, const char *label)
{
    return find(sources, label);
}

struct class_sources pools_list(const struct switch_classes *from, const struct pool_spec *specs,
                                size_t spec_count)
{
    struct class_sources sources = list_with_licences(from, spec_count);

    for (size_t i = 0; i < spec_count; i++)
        add_spec(&sources, &specs[i]);

    struct class_source **homes = find_homes(&sources, specs, spec_count);
    int64_t *member_ports =
        mem_array(sources.count, sizeof *member_ports); /* -1 once one has none */
    size_t kept = 0;
    for (size_t i = 0; i < sources.count; i++) {
        sources.list[i].priced = sources.list[i].config.price > 0;
        member_ports[i] = sources.list[i].own_ports;
    }
    for (size_t i = 0; i < sources.count; i++) {
        const struct class_source *source = &sources.list[i];
        struct class_source *home = homes[i] ? homes[i] : &sources.list[i];
        int64_t *ports = &member_ports[home - sources.list];
        if (source->own)
            add_record(home, source);
        if (home != source && !home->priced)
            home->config.price = MAX(home->config.price, source->config.price);
        if (home != source && !source->config.includes)
            *ports =
                *ports < 0 || source->config.ports == NO_PORTS ? -1 : *ports + source->config.ports;
    }
    for (size_t i = 0; i < sources.count; i++) {
        struct class_source *source = &sources.list[i];
        if (source->config.ports == NO_PORTS && member_ports[i] > 0)
            source->config.ports = (uint32_t)MIN(member_ports[i], LIMIT_PORTS);
        /* A pool that lost all its classes to another has nothing left to size. */
        if (!homes[i] || homes[i] == source ||
            (source->config.includes && source->record_count > 0))
            sources.list[kept++] = *source;
        else
            free_source(source);
    }
    sources.count = kept;
    free(member_ports);
    free(homes);
    return with_queues(from, sources);
}

void pools_free(struct class_sources *sources)
{
    for (size_t i = 0; i < sources->count; i++)
        free_source(&sources->list[i]);
    free(sources->list);
}
