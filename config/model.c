/* `model:` and `switches:`. */
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "config/sections.h"
#include "config/values.h"

static bool parse_hours(const char *text, void *field, struct error *error)
{
    return hours_parse(text, field, error);
}

/* "0.99", "99%" or "80% within 20s". */
static bool parse_goal(const char *text, void *field, struct error *error)
{
    static const struct setting share = {SETTING("share", SHARE, struct goal, share)};
    struct goal *goal = field;
    const char *within = strcasestr(text, " within ");
    char number[64];

    snprintf(number, sizeof number, "%.*s", within ? (int)(within - text) : 63, text);
    if (!setting_assign(&share, number, goal, error))
        return false;
    if (goal->share <= 0 || goal->share >= 1)
        return error_set(error,
                         "%s is not between 0 and 1; write it like 0.99, 99%% or '80%% within 20s'",
                         number);
    return !within || text_to_duration(within + strlen(" within "), 0, &goal->within_ms) ||
           error_set(error, "'%s' does not end in a duration, like '80%% within 20s'", text);
}

static bool parse_patience(const char *text, void *field, struct error *error)
{
    int64_t *patience_ms = field;

    *patience_ms = text_same(text, "measured") ? PATIENCE_MEASURED_MS : 0;
    return text_same(text, "measured") || text_same(text, "endless") ||
           text_to_duration(text, 0, patience_ms) ||
           error_set(error, "'%s' is not endless, measured, or a duration like 5m", text);
}

#define MODEL(key, kind, field) SETTING(key, kind, struct model_config, field)
#define CHOICES(...)                                                                               \
    .choices = (const char *const[])                                                               \
    {                                                                                              \
        __VA_ARGS__, NULL                                                                          \
    }

const struct setting model_settings[] = {
    {MODEL("window", DURATION, window_ms), "28d", "How far back from the newest event to look",
     SECOND_MS, 36500.0 * DAY_MS},
    {MODEL("hours", CUSTOM, hours), "all", "Count only these, like 'Mon-Fri 08:00-17:00'",
     .parse = parse_hours, .argument = "HOURS"},
    {MODEL("target", CUSTOM, goal), "0.99", "The share to serve at once, or '80% within 20s'",
     .parse = parse_goal, .argument = "SHARE"},
    {MODEL("within", DURATION, goal.within_ms), "0s", "The wait that the target allows", 0, DAY_MS},
    {MODEL("basis", CHOICE, basis), "forecast", "Recommend by", .choices = basis_names},
    {MODEL("allocator", CHOICE, allocator), "optimal", "Under a budget",
     CHOICES("optimal", "greedy")},
    {MODEL("population", CHOICE, population), "infinite", "Of terminals",
     CHOICES("infinite", "finite")},
    {MODEL("reapportion", CHOICE, reapportion), "none", "Share terminals out by",
     CHOICES("none", "time", "connects")},
    {MODEL("criterion", CHOICE, criterion), "no-wait", "The steady model's chance",
     .choices = criterion_names},
    {MODEL("rate", CHOICE, rate), "calibrated", "Of an idle terminal",
     CHOICES("calibrated", "per-terminal")},
    {MODEL("patience", CUSTOM, patience_ms), "endless",
     "In the steady model: endless, measured or a duration", .parse = parse_patience,
     .argument = "HOW"},
    {MODEL("queue", FLAG, queue), "true",
     "With --queue=false, a request that finds no port is lost"},
    {0},
};

#define CLASS(key, kind, field) SETTING(key, kind, struct class_config, field)

static const struct setting class_settings[] = {
    {CLASS("ports", COUNT, ports), .most = LIMIT_PORTS},
    {CLASS("name", TEXT, name)},
    {CLASS("min", COUNT, min), .most = LIMIT_PORTS},
    {CLASS("max", COUNT, max), .most = LIMIT_PORTS},
    {CLASS("target", CUSTOM, goal), .parse = parse_goal},
    {CLASS("within", DURATION, goal.within_ms), .most = DAY_MS},
    {CLASS("patience", CUSTOM, patience_ms), .parse = parse_patience},
    {CLASS("queue", FLAG, queue)},
    {CLASS("transit", TEXT, transit)},
    {0},
};

struct switch_draft {
    uint32_t ports;
    const struct node *classes;
};

static const struct setting switch_settings[] = {
    {SETTING("ports", COUNT, struct switch_draft, ports), .most = LIMIT_PORTS},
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

static void read_class(const struct config *config, const struct switch_config *switch_config,
                       const struct node *label, const struct node *mapping,
                       struct class_config *out)
{
    *out = class_defaults;
    out->label = label_plain(label->text);
    settings_read(class_settings, config->document, mapping, "a class", out);
    config_check_label(config, node_get(mapping, "name"), LIMIT_LABEL_BYTES);
    config_check_label(config, node_get(mapping, "transit"), LIMIT_LABEL_BYTES);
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
    struct switch_draft draft = {.ports = NO_PORTS};

    settings_read(switch_settings, config->document, mapping, "a switch", &draft);
    out->label = label_plain(label->text);
    out->ports = draft.ports;
    out->class_count = count_labelled(config, draft.classes, "classes");
    out->classes = config_array(config, out->class_count, sizeof *out->classes);
    for (size_t i = 0; i < out->class_count; i++)
        read_class(config, out, draft.classes->key[i], draft.classes->item[i], &out->classes[i]);
    qsort(out->classes, out->class_count, sizeof *out->classes, config_by_label);
}

void config_read_model(struct config *config, const struct node *model, const struct node *switches)
{
    settings_default(model_settings, &config->model);
    settings_read(model_settings, config->document, model, "model", &config->model);
    config->switch_count = count_labelled(config, switches, "switches");
    config->switches = config_array(config, config->switch_count, sizeof *config->switches);
    for (size_t i = 0; i < config->switch_count; i++)
        read_switch(config, switches->key[i], switches->item[i], &config->switches[i]);
    qsort(config->switches, config->switch_count, sizeof *config->switches, config_by_label);
}
