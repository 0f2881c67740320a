#include "report/analysis/class_source.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "models/advice/bundles.h"
#include "report/analysis/holder_names.h"
#include "report/analysis/licensed.h"
#include "report/analysis/members.h"
#include "report/analysis/scope.h"
#include "report/analysis/vocabulary.h"
#include "store/history/sessions.h"

static int by_label(const void *left, const void *right)
{
    return label_compare(((const struct class_source *)left)->config.label,
                         ((const struct class_source *)right)->config.label);
}

struct class_source *class_sources_find(const struct class_sources *sources, const char *label)
{
    return bsearch(&(struct class_source){.config.label = label}, sources->list, sources->count,
                   sizeof *sources->list, by_label);
}

struct class_source *class_sources_add(struct class_sources *sources, const char *switch_name,
                                       const char *label)
{
    size_t place = sources->count++;

    sources->list = mem_resize(sources->list, sources->count, sizeof *sources->list);
    for (; place > 0 && label_compare(sources->list[place - 1].config.label, label) > 0; place--)
        sources->list[place] = sources->list[place - 1];
    sources->list[place] =
        (struct class_source){.switch_name = switch_name, .config = class_defaults};
    sources->list[place].config.label = label;
    return &sources->list[place];
}

struct holders class_sources_holders(struct class_sources *sources, struct db *db,
                                     enum count_by count_by)
{
    struct holders *holders = &sources->holders[count_by];

    if (!holders->firsts && (count_by == COUNT_BY_USER || count_by == COUNT_BY_HOST))
        *holders = holder_names_read(db, count_by);
    holders->count_by = count_by;
    return *holders;
}

void class_source_add_record(struct class_source *source, const struct class_record *record,
                             uint32_t ports)
{
    size_t count = source->record_count;

    *MEM_APPEND(source->record_ports, count) = ports;
    *MEM_APPEND(source->records, source->record_count) = record;
}

static struct class_sources merge_lists(const struct switch_config *settings,
                                        const struct class_record *records, size_t count)
{
    const size_t configured = settings ? settings->class_count : 0;
    struct class_sources sources = {.list = mem_array(count + configured, sizeof *sources.list)};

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

/* The class's own key comes first, then the model's, and then the licence file. */
static void settle_holders(const struct switch_classes *from, struct class_sources *sources,
                           struct class_source *source)
{
    const enum count_by choices[] = {source->config.count_by, from->config->model.count_by,
                                     licensed_count_by(&source->licence), COUNT_BY_CHECKOUT};
    size_t first = 0;

    while (choices[first] == COUNT_BY_AUTO)
        first++;
    source->holders = class_sources_holders(sources, from->db, choices[first]);
    source->holders_settled = first + 1 < COUNT_OF(choices);
}

/* The ports that a source states count only where nothing else gives them. */
static void take_stated_ports(struct class_source *source)
{
    if (source->own && source->own->capacity != NOT_TOLD && source->config.ports == NO_PORTS &&
        !source->config.includes) {
        source->config.ports = source->own->capacity;
        source->configured = true;
    }
}

struct class_sources class_sources_list(const struct switch_classes *from)
{
    const struct switch_config *settings = config_switch(from->config, from->records->switch_name);
    const struct vocabulary words = vocabulary_of(from->db, from->config, from->records);
    struct class_sources sources = merge_lists(settings, from->records, from->count);

    if (settings)
        licensed_add_seats(&sources, &settings->licences, from->day_ms);
    for (struct class_source *source = sources.list; source < sources.list + sources.count;
         source++) {
        source->config.queue &= !words.has_no_queue; /* with no trunk free, the tone is busy */
        source->has_servers = words.format == FORMAT_HAPROXY && !source->config.includes;
        settle_holders(from, &sources, source);
        take_stated_ports(source);
        if (source->own)
            class_source_add_record(source, source->own,
                                    source->config.includes ? NO_PORTS : source->config.ports);
    }
    if (settings)
        licensed_join_packages(&sources, &settings->licences, from->day_ms);
    members_divide(from, &sources);
    return sources;
}

enum history_kind class_source_keeps(const struct class_source *source)
{
    enum history_kind keeps = HISTORY_OF_EVENTS;

    for (size_t r = 0; r < source->record_count && keeps != HISTORY_OF_COUNTS; r++)
        if (source->records[r]->keeps != HISTORY_OF_EVENTS)
            keeps = source->records[r]->keeps;
    return keeps;
}

void class_source_free(struct class_source *source)
{
    free(source->records);
    free(source->record_ports);
    free(source->filter.numbers);
    free(source->components);
    free(source->rules.without);
}

void class_sources_free(struct class_sources *sources)
{
    for (size_t i = 0; i < sources->count; i++)
        class_source_free(&sources->list[i]);
    for (enum count_by count_by = 0; count_by < COUNT_BYS; count_by++)
        free((uint32_t *)sources->holders[count_by].firsts);
    history_free_classes(sources->all_records, sources->all_count);
    free(sources->list);
}

int64_t class_in_use(const struct class_source *source, size_t record, int64_t total,
                     int64_t in_use)
{
    const struct component *component =
        record < source->component_count ? &source->components[record] : NULL;

    return component ? MAX(total, bundles_for(in_use, component->each, component->others))
                     : total + in_use;
}

static int64_t ports_held(struct db *db, const struct class_record *record,
                          const struct holders *holders)
{
    struct session_list open = {0};
    int64_t ports = 0;

    sessions_read_in_progress(db, record, END_OF_TIME / 2, &open);
    open.count = holders_join(holders, open.list, open.count);
    for (size_t i = 0; i < open.count; i++)
        ports += open.list[i].outcome == OUTCOME_OPEN ? open.list[i].units : 0;
    free(open.list);
    return ports;
}

static bool may_count_holders(const struct config *config, const struct switch_config *settings)
{
    for (size_t i = 0; settings && i < settings->class_count; i++)
        if (settings->classes[i].count_by > COUNT_BY_CHECKOUT)
            return true;
    return config->model.count_by > COUNT_BY_CHECKOUT || (settings && settings->licence_file);
}

struct class_record *class_sources_counted(struct db *db, const struct config *config,
                                           size_t *count)
{
    struct class_record *records = history_classes(db, count);

    for (size_t first = 0, same; first < *count; first += same) {
        same = classes_of_switch(&records[first], *count - first);
        if (!may_count_holders(config, config_switch(config, records[first].switch_name)))
            continue;

        const int64_t day_ms =
            civil_floor(zone_local_ms(config->zone, records[first].last_ms), DAY_MS);
        struct class_sources sources =
            class_sources_list(&(struct switch_classes){db, config, &records[first], same, day_ms});
        for (struct class_record *record = &records[first]; record < &records[first + same];
             record++) {
            const struct holders *holders = &class_sources_find(&sources, record->name)->holders;
            if (record->in_use > 1 && holders->count_by > COUNT_BY_CHECKOUT)
                record->in_use = MIN(ports_held(db, record, holders), record->in_use);
        }
        class_sources_free(&sources);
    }
    return records;
}
