#include "report/analysis/pools.h"

#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/sort.h"
#include "report/analysis/class_rules.h"
#include "report/analysis/scope.h"

static bool is_on(const char *name, const char *switch_name)
{
    const size_t length = strlen(switch_name);

    return strncmp(name, switch_name, length) == 0 && name[length] == '/';
}

const char *pools_label_on(const char *name, const char *switch_name)
{
    return label_plain(is_on(name, switch_name) ? name + strlen(switch_name) + 1 : name);
}

bool pools_names(const char *name, const struct class_source *source)
{
    return label_compare(pools_label_on(name, source->switch_name), source->config.label) == 0;
}

bool pools_is_asked(const struct class_source *source, const struct pool_spec *specs,
                    size_t spec_count)
{
    for (size_t i = 0; i < spec_count; i++)
        if (source->config.includes == specs[i].includes)
            return true;
    return false;
}

bool pools_takes(const struct class_source *pool, const struct class_source *member)
{
    bool named = label_compare(pool->config.label, member->config.label) == 0;

    for (const char *const *each = pool->config.includes; *each; each++)
        named |= strcmp(*each, "*") == 0 || pools_names(*each, member);
    for (size_t r = 0; named && member->record_count > 0 && r < pool->record_count; r++)
        if (pool->records[r]->id == member->records[0]->id)
            return true;
    return false;
}

struct pooling {
    const struct switch_classes *from;
    const char *switch_name;
    struct class_sources sources;
};

static struct class_source *find(const struct pooling *pooling, const char *name)
{
    return class_sources_find(&pooling->sources, pools_label_on(name, pooling->switch_name));
}

/* The first class of the switch that a name like SWITCH/CLASS is on, or NULL. */
static const struct class_record *switch_of(struct pooling *pooling, const char *name)
{
    struct class_sources *sources = &pooling->sources;

    if (!strchr(name, '/'))
        return NULL;
    if (!sources->all_records)
        sources->all_records = history_classes(pooling->from->db, &sources->all_count);
    for (size_t i = 0; i < sources->all_count; i++)
        if (is_on(name, sources->all_records[i].switch_name))
            return &sources->all_records[i];
    return NULL;
}

/* Whether a spec names the switches of its classes, and the first of them is not this one. */
static bool is_elsewhere(struct pooling *pooling, const struct pool_spec *spec)
{
    const struct class_record *home = switch_of(pooling, spec->name);

    for (const char *const *member = spec->includes; !home && *member; member++)
        home = switch_of(pooling, *member);
    return home && strcmp(home->switch_name, pooling->switch_name) != 0;
}

static void give_away(struct pooling *pooling, const char *const *includes)
{
    struct class_sources *sources = &pooling->sources;

    for (; includes && *includes; includes++) {
        struct class_source *member = find(pooling, *includes);
        if (!member || !is_on(*includes, pooling->switch_name))
            continue;
        class_source_free(member);
        sources->count--;
        memmove(member, member + 1,
                (size_t)(sources->list + sources->count - member) * sizeof *member);
    }
}

/* Drops the classes that are in the pool of another switch. */
static void give_away_all(struct pooling *pooling, const struct pool_spec *specs, size_t spec_count)
{
    const struct config *config = pooling->from->config;

    for (size_t i = 0; i < spec_count; i++)
        if (is_elsewhere(pooling, &specs[i]))
            give_away(pooling, specs[i].includes);
    for (const struct switch_config *other = config->switches;
         other < config->switches + config->switch_count; other++)
        for (size_t i = 0; i < other->class_count; i++)
            if (strcmp(other->label, pooling->switch_name) != 0)
                give_away(pooling, other->classes[i].includes);
}

/* Adds a class of another switch under the name SWITCH/CLASS, with its own ports and price. */
static void bring_in(struct pooling *pooling, const char *name)
{
    const struct class_record *records = find(pooling, name) ? NULL : switch_of(pooling, name);
    struct class_sources *sources = &pooling->sources;
    struct switch_classes there = *pooling->from;

    if (!records)
        return;
    there.records = records;
    there.count =
        classes_of_switch(records, (size_t)(sources->all_records + sources->all_count - records));

    struct class_sources others = class_sources_list(&there);
    const struct class_source *member =
        class_sources_find(&others, pools_label_on(name, records->switch_name));
    if (member && member->own) {
        struct class_source *added = class_sources_add(sources, pooling->switch_name, name);
        added->config.ports = member->config.ports;
        added->config.price = member->config.price;
        added->holders = class_sources_holders(sources, there.db, member->holders.count_by);
        class_source_add_record(added, member->own, member->config.ports);
    }
    class_sources_free(&others);
}

/* A spec is for the switches that have one of its classes. */
static void add_spec(struct pooling *pooling, const struct pool_spec *spec)
{
    const char *label = pools_label_on(spec->name, pooling->switch_name);
    struct class_source *pool = find(pooling, spec->name);
    bool applies = false;

    for (const char *const *member = spec->includes; *member; member++)
        applies |= strcmp(*member, "*") == 0 || find(pooling, *member);
    if (!applies || is_elsewhere(pooling, spec) || (!pool && strchr(label, '/')))
        return;
    if (!pool)
        pool = class_sources_add(&pooling->sources, pooling->switch_name, label);
    if (!pool->config.includes && pool->own && pool->config.ports != NO_PORTS) {
        pool->own_ports = pool->config.ports;
        pool->config.ports = NO_PORTS;
    }
    pool->config.includes = spec->includes;
    pool->configured = true;
    pool->has_servers = false;
}

static void bring_in_all(struct pooling *pooling)
{
    const char **names = NULL;
    size_t count = 0;

    for (size_t i = 0; i < pooling->sources.count; i++)
        for (const char *const *member = pooling->sources.list[i].config.includes;
             member && *member; member++)
            *MEM_APPEND(names, count) = *member;
    for (size_t i = 0; i < count; i++)
        bring_in(pooling, names[i]);
    free(names);
}

/* homes[i] is the pool that has class i, or NULL. */
static void claim_members(const struct pooling *pooling, struct class_source *pool, bool by_star,
                          struct class_source **homes)
{
    const char *const *includes = pool->config.includes;

    if (!includes || !*includes || by_star != (strcmp(*includes, "*") == 0))
        return;
    for (size_t i = 0; by_star && i < pooling->sources.count; i++)
        homes[i] = homes[i] ? homes[i] : pool;
    for (; !by_star && *includes; includes++) {
        const struct class_source *member = find(pooling, *includes);
        if (!member)
            pool->missing = *includes;
        else if (!homes[member - pooling->sources.list])
            homes[member - pooling->sources.list] = pool;
    }
}

/* The command line's pools choose first, and within each kind those that name their classes. */
static struct class_source **find_homes(const struct pooling *pooling,
                                        const struct pool_spec *specs, size_t spec_count)
{
    const struct class_sources *sources = &pooling->sources;
    struct class_source **homes = mem_array(sources->count, sizeof *homes);

    for (size_t i = 0; i < 2 * spec_count; i++) {
        const struct pool_spec *spec = &specs[i % spec_count];
        struct class_source *pool = find(pooling, spec->name);
        if (pool && pool->config.includes == spec->includes)
            claim_members(pooling, pool, i >= spec_count, homes);
    }
    for (size_t i = 0; i < 2 * sources->count; i++)
        claim_members(pooling, &sources->list[i % sources->count], i >= sources->count, homes);
    return homes;
}

static bool has_record(const struct class_source *pool, const struct class_record *record)
{
    for (size_t r = 0; r < pool->record_count; r++)
        if (pool->records[r] == record)
            return true;
    return false;
}

/* Classes that are made of named ports share their records, so a pool of them joins their ports. */
static void join_filters(struct class_source *pool, const struct class_source *member)
{
    struct port_filter *filter = &pool->filter;

    if (!member->config.members)
        return;
    if (filter->all_but) {
        free(filter->numbers);
        *filter = (struct port_filter){0};
    }
    for (size_t i = 0; i < member->filter.count; i++)
        *MEM_APPEND(filter->numbers, filter->count) = member->filter.numbers[i];
    if (filter->numbers)
        qsort(filter->numbers, filter->count, sizeof *filter->numbers, sort_compare_uint32);
}

/* `ports` is the sum of the members' ports so far, or -1 once one has none. */
static void join(struct class_source *pool, struct class_source *member, int64_t *ports)
{
    const struct class_config *own = &member->config;

    for (size_t r = 0; r < member->record_count; r++)
        if (!has_record(pool, member->records[r]))
            class_source_add_record(pool, member->records[r], member->record_ports[r]);
    member->record_count = 0;
    join_filters(pool, member);
    if (!pool->holders_settled) {
        pool->holders = member->holders;
        pool->holders_settled = member->holders_settled;
    }
    pool->config.queue &= own->queue || own->includes;
    if (!pool->priced) {
        pool->config.price = MAX(pool->config.price, own->price);
        pool->config.named_price = MAX(pool->config.named_price, own->named_price);
        pool->config.overflow_price = MAX(pool->config.overflow_price, own->overflow_price);
    }
    if (own->includes)
        return;
    *ports = *ports < 0 || own->ports == NO_PORTS ? -1 : *ports + own->ports;
    pool->parts_cost += *ports < 0 ? 0 : own->price * own->ports;
}

static void join_members(struct class_sources *sources, struct class_source *const *homes)
{
    int64_t *ports = mem_array(sources->count, sizeof *ports);
    size_t kept = 0;

    for (size_t i = 0; i < sources->count; i++) {
        struct class_source *source = &sources->list[i];
        source->priced = source->config.price > 0;
        source->parts_cost = source->config.price * source->own_ports;
        ports[i] = source->own_ports;
    }
    for (size_t i = 0; i < sources->count; i++)
        if (homes[i] && homes[i] != &sources->list[i] &&
            (!sources->list[i].config.includes || sources->list[i].own))
            join(homes[i], &sources->list[i], &ports[homes[i] - sources->list]);
    for (size_t i = 0; i < sources->count; i++) {
        struct class_source *source = &sources->list[i];
        if (source->config.ports == NO_PORTS && ports[i] > 0)
            source->config.ports = (uint32_t)MIN(ports[i], LIMIT_PORTS);
        else
            source->parts_cost = 0;

        /* A pool that lost all its classes to another has nothing left to size. */
        if (!homes[i] || homes[i] == source ||
            (source->config.includes && source->record_count > 0))
            sources->list[kept++] = *source;
        else
            class_source_free(source);
    }
    sources->count = kept;
    free(ports);
}

struct class_sources pools_list(const struct switch_classes *from, const struct pool_spec *specs,
                                size_t spec_count)
{
    struct pooling pooling = {from, from->records->switch_name, class_sources_list(from)};

    give_away_all(&pooling, specs, spec_count);
    for (size_t i = 0; i < spec_count; i++)
        add_spec(&pooling, &specs[i]);
    bring_in_all(&pooling);

    struct class_source **homes = find_homes(&pooling, specs, spec_count);
    join_members(&pooling.sources, homes);
    free(homes);
    class_rules_settle(from, &pooling.sources);
    return pooling.sources;
}
