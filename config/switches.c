/* `switches:`, with their classes and pools. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "config/licences.h"
#include "config/model.h"
#include "config/port_ranges.h"
#include "config/sections.h"
#include "config/values.h"

#define MOST_PRICE 1e8 /* so that the cost of all ports of all classes is a 64-bit number */
#define MOST_MONEY 1e15

struct class_draft {
    struct class_config config;
    const struct node *includes, *members;
};

#define CLASS(key, kind, field) SETTING(key, kind, struct class_draft, config.field)

static const struct setting class_settings[] = {
    {CLASS("ports", COUNT, ports), .most = LIMIT_PORTS},
    {CLASS("name", TEXT, name)},
    {CLASS("min", COUNT, min), .most = LIMIT_PORTS},
    {CLASS("max", COUNT, max), .most = LIMIT_PORTS},
    {CLASS("target", CUSTOM, goal), .parse = model_parse_goal},
    {CLASS("within", DURATION, goal.within_ms), .most = DAY_MS},
    {CLASS("patience", CUSTOM, patience_ms), .parse = model_parse_patience},
    {CLASS("queue", FLAG, queue)},
    {CLASS("max_occupancy", SHARE, max_occupancy), MODEL_OCCUPANCIES},
    {CLASS("count_by", CHOICE, count_by), .choices = count_by_names},
    {CLASS("full_after", DURATION, full_after_ms), .most = DAY_MS},
    {CLASS("transit", TEXT, transit)},
    {CLASS("price", MONEY, price), .most = MOST_PRICE},
    {CLASS("named_price", MONEY, named_price), .most = MOST_PRICE},
    {CLASS("overflow_price", NUMBER, overflow_price), .most = MOST_PRICE},
    {CLASS("max_hold", CUSTOM, rules.max_hold_ms), .parse = model_parse_max_hold},
    {CLASS("max_per_user", CUSTOM, rules.max_per_user), .parse = model_parse_max_per_user},
    {CLASS("without", LIST, rules.without)},
    {SETTING("includes", NODE, struct class_draft, includes)},
    {SETTING("members", NODE, struct class_draft, members)},
    {0},
};

struct switch_draft {
    struct switch_config config;
    const struct node *classes;
};

static const struct setting switch_settings[] = {
    {SETTING("ports", COUNT, struct switch_draft, config.ports), .most = LIMIT_PORTS},
    {SETTING("max_cost", MONEY, struct switch_draft, config.max_cost), .most = MOST_MONEY},
    {SETTING("noun", TEXT, struct switch_draft, config.noun)},
    {SETTING("licence_file", TEXT, struct switch_draft, config.licence_file)},
    {SETTING("classes", NODE, struct switch_draft, classes)},
    {0},
};

static int by_plain_text(const void *left, const void *right)
{
    const struct node *const *a = left, *const *b = right;
    const int order = strcmp(label_plain((*a)->text), label_plain((*b)->text));

    return order != 0 ? order : ((*a)->line > (*b)->line) - ((*a)->line < (*b)->line);
}

static void check_labels(const struct config *config, const struct node *mapping)
{
    const struct node **labels = mem_copy(mapping->key, mapping->count * sizeof *labels);

    qsort(labels, mapping->count, sizeof *labels, by_plain_text);
    for (size_t i = 0; i < mapping->count; i++) {
        config_check_label(config, labels[i], LIMIT_LABEL_BYTES);
        if (i > 0 && strcmp(labels[i]->text, labels[i - 1]->text) != 0 &&
            strcmp(label_plain(labels[i]->text), label_plain(labels[i - 1]->text)) == 0)
            document_problem(config->document, labels[i],
                             "'%s' is the same label as '%s', since leading zeros are dropped",
                             labels[i]->text, labels[i - 1]->text);
    }
    free(labels);
}

static size_t count_labelled(const struct config *config, const struct node *mapping,
                             const char *key)
{
    if (node_is_empty(mapping))
        return 0;
    if (mapping->type != NODE_MAPPING)
        return document_problem(config->document, mapping,
                                "%s must map labels to settings, like {\"2\": {ports: 16}}", key);
    if (mapping->count > LIMIT_CLASSES)
        return document_problem(config->document, mapping, "more than %d %s, which is the limit",
                                LIMIT_CLASSES, key);
    check_labels(config, mapping);
    return mapping->count;
}

static const char *const *read_includes(const struct config *config, const struct node *node)
{
    const size_t count =
        node->type == NODE_SCALAR ? 1 : config_list_length(config, node, "includes", LIMIT_CLASSES);
    const char **labels = config_array(config, count + 1, sizeof *labels);

    for (size_t i = 0; i < count; i++) {
        const struct node *item = node->type == NODE_SCALAR ? node : node->item[i];
        labels[i] = label_plain(item->text);
        if (!*item->text || (count > 1 && strcmp(item->text, "*") == 0) ||
            (item == node && strchr(item->text, ',')))
            document_problem(config->document, item,
                             "includes must list classes, like [\"1\", \"2\"], or be \"*\" alone");
    }
    if (count == 0 && node->type == NODE_LIST)
        document_problem(config->document, node, "includes must name a class");
    return labels;
}

static const char *const *read_members(const struct config *config, const struct node *node)
{
    const size_t count =
        node->type == NODE_SCALAR ? 1 : config_list_length(config, node, "members", LIMIT_CLASSES);
    const char **entries = config_array(config, count + 1, sizeof *entries);

    for (size_t i = 0; i < count; i++) {
        const struct node *item = node->type == NODE_SCALAR ? node : node->item[i];
        entries[i] = item->text;
        if (!*item->text || strchr(item->text, ',') || port_range_is_backward(item->text))
            document_problem(config->document, item,
                             "members must list ports and rising ranges, like [\"01-08\", \"12\"]");
    }
    if (count == 0 && node->type == NODE_LIST)
        document_problem(config->document, node, "members must name a port");
    return entries;
}

static int by_member(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

/* A class in two pools, or a pool in a pool, would be counted twice. */
static void check_pools(const struct config *config, const struct node *at,
                        const struct switch_config *switch_config)
{
    const char **members = NULL;
    size_t count = 0;

    for (const struct class_config *pool = switch_config->classes;
         pool < switch_config->classes + switch_config->class_count; pool++) {
        for (const char *const *member = pool->includes; member && *member; member++) {
            const struct class_config *own = config_class(switch_config, *member);
            *MEM_APPEND(members, count) = *member;
            if (own != pool && own->includes)
                document_problem(config->document, at,
                                 "the pool %s includes the pool %s; list its classes instead",
                                 pool->label, *member);
        }
    }
    if (members)
        qsort(members, count, sizeof *members, by_member);
    for (size_t i = 1; i < count; i++)
        if (strcmp(members[i - 1], members[i]) == 0)
            document_problem(config->document, at,
                             "'%s' is included twice; a class can be in one pool only", members[i]);
    free(members);
}

static void read_class(const struct config *config, const struct switch_config *switch_config,
                       const struct node *label, const struct node *mapping,
                       struct class_config *out)
{
    struct class_draft draft = {.config = class_defaults};

    settings_read(class_settings, config->document, mapping, "a class", &draft);
    *out = draft.config;
    out->label = label_plain(label->text);
    out->includes = draft.includes ? read_includes(config, draft.includes) : NULL;
    out->members = draft.members ? read_members(config, draft.members) : NULL;
    if (out->includes && out->members)
        document_problem(config->document, draft.members,
                         "class %s has both members and includes; give only one", out->label);
    config_check_label(config, node_get(mapping, "name"), LIMIT_LABEL_BYTES);
    config_check_label(config, node_get(mapping, "transit"), LIMIT_LABEL_BYTES);
    if ((out->named_price > 0 || out->overflow_price > 0) && out->price == 0)
        document_problem(
            config->document,
            node_get(mapping, out->named_price > 0 ? "named_price" : "overflow_price"),
            "class %s needs a price too, for a port that is owned for a year, or there "
            "is nothing to compare this with",
            out->label);
    if (out->min > out->max)
        document_problem(config->document, node_get(mapping, "min"),
                         "class %s has a min of %u, above its max of %u", out->label, out->min,
                         out->max);
    if (out->transit && strcmp(out->transit = label_plain(out->transit), switch_config->label) == 0)
        document_problem(config->document, node_get(mapping, "transit"),
                         "transit must name another switch than its own");
}

static void read_switch(const struct config *config, const struct node *label,
                        const struct node *mapping, struct switch_config *out)
{
    struct switch_draft draft = {.config = {.ports = NO_PORTS, .max_cost = NAN}};
    struct error error;

    settings_read(switch_settings, config->document, mapping, "a switch", &draft);
    *out = draft.config;
    out->label = label_plain(label->text);
    out->licence_file = config_path(config, out->licence_file);
    if (out->licence_file && !licences_load(&out->licences, out->licence_file, &error))
        document_problem(config->document, node_get(mapping, "licence_file"), "licence_file: %s",
                         error.text);
    out->noun = out->noun && *out->noun ? out->noun : NULL;
    config_check_label(config, node_get(mapping, "noun"), CONFIG_WORD_BYTES);
    out->class_count = count_labelled(config, draft.classes, "classes");
    out->classes = config_array(config, out->class_count, sizeof *out->classes);
    for (size_t i = 0; i < out->class_count; i++)
        read_class(config, out, draft.classes->key[i], draft.classes->item[i], &out->classes[i]);
    qsort(out->classes, out->class_count, sizeof *out->classes, config_by_label);
    check_pools(config, draft.classes, out);
}

void config_read_switches(struct config *config, const struct node *mapping)
{
    config->switch_count = count_labelled(config, mapping, "switches");
    config->switches = config_array(config, config->switch_count, sizeof *config->switches);
    for (size_t i = 0; i < config->switch_count; i++)
        read_switch(config, mapping->key[i], mapping->item[i], &config->switches[i]);
    qsort(config->switches, config->switch_count, sizeof *config->switches, config_by_label);
}
