#include "cli/simulate/scenario.h"

#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "config/datetime.h"
#include "config/setting.h"

static const unsigned char built_in[] = {
#include "etc/scenario.inc"
};

struct draft {
    struct scenario scenario;
    uint32_t budget;
    double days;
    const char *start, *timezone, *switch_name;
    const struct node *classes, *profile, *week;
};

#define TOP(key, kind, field) SETTING(key, kind, struct draft, field)
#define CLASS(key, kind, field) SETTING(key, kind, struct simulated_class, field)

static const struct setting top_settings[] = {
    {TOP("classes", NODE, classes)},
    {TOP("start", TEXT, start), "2026-03-02"},
    {TOP("days", NUMBER, days), "8", .least = 1e-6, .most = 36500},
    {TOP("timezone", TEXT, timezone), "UTC"},
    {TOP("switch", TEXT, switch_name), "0"},
    {TOP("ports", COUNT, budget), .most = LIMIT_PORTS},
    {TOP("terminals", COUNT, scenario.terminals), "512", .least = 1, .most = LIMIT_POPULATION},
    {TOP("finite", FLAG, scenario.finite)},
    {TOP("profile", NODE, profile)},
    {TOP("week", NODE, week)},
    {TOP("growth", SHARE, scenario.growth), .least = -1, .most = 100},
    {0},
};

static const struct setting class_settings[] = {
    {CLASS("class", TEXT, name)},
    {CLASS("ports", COUNT, ports), .least = 1, .most = 100000},
    {CLASS("arrivals_per_hour", NUMBER, arrivals_per_hour), .most = 1e8},
    {CLASS("mean_hold", DURATION, mean_hold_ms), .least = 1, .most = 365.0 * DAY_MS},
    {CLASS("switch", TEXT, switch_name)},
    {CLASS("terminals", COUNT, terminals), .least = 1, .most = LIMIT_POPULATION},
    {CLASS("patience", DURATION, patience_ms), .most = 365.0 * DAY_MS},
    {CLASS("queue", FLAG, queue), "true"},
    {CLASS("retry_every", DURATION, retry_every_ms), .least = 1, .most = 365.0 * DAY_MS},
    {CLASS("retry_for", DURATION, retry_for_ms), .least = 1, .most = 365.0 * DAY_MS},
    {CLASS("silent", FLAG, silent)},
    {CLASS("burst", NUMBER, burst), "1", .least = 1, .most = 1000},
    {0},
};

enum {
    REQUIRED_OF_A_CLASS = 4 /* the first of its settings */
};

static void read_factors(struct document *document, const struct node *list, const char *key,
                         double *factors, size_t count)
{
    bool sound = !list || (list->type == NODE_LIST && list->count == count);

    for (size_t i = 0; i < count; i++) {
        factors[i] = 1;
        if (sound && list)
            sound = text_to_number(list->item[i]->text, &factors[i]) && factors[i] >= 0 &&
                    factors[i] <= 1000;
    }
    if (!sound)
        document_problem(document, list, "%s must be a list of %zu factors from 0 to 1000", key,
                         count);
}

static bool is_word(const char *label)
{
    return !label || (!strpbrk(label, " \t\"\\") && strlen(label) <= LIMIT_LABEL_BYTES);
}

static void read_class(struct document *document, const struct node *mapping,
                       const struct draft *draft, struct simulated_class *out)
{
    *out = (struct simulated_class){.switch_name = draft->switch_name,
                                    .terminals = draft->scenario.terminals};
    settings_default(class_settings, out);
    settings_read(class_settings, document, mapping, "a class", out);
    for (size_t i = 0; i < REQUIRED_OF_A_CLASS; i++)
        if (!node_get(mapping, class_settings[i].name))
            document_problem(document, mapping, "a class needs the key '%s'",
                             class_settings[i].name);
    if (out->terminals > draft->scenario.terminals)
        document_problem(document, mapping,
                         "the class has more terminals than the scenario's %u; raise those",
                         draft->scenario.terminals);
    if (out->silent && out->queue)
        document_problem(document, mapping, "silent hides refusals, so it needs queue: false");
    if (out->retry_for_ms > 0 && out->retry_every_ms == 0)
        document_problem(document, mapping, "retry_for needs retry_every, like 90s");
    if (!is_word(out->name) || !is_word(out->switch_name))
        document_problem(document, mapping, "a class or a switch must be named by one word");
}

static void read_root(struct scenario_file *file, const struct node *root)
{
    struct document *document = file->document;
    struct draft draft = {0};
    struct scenario *scenario = &draft.scenario;
    struct error error;
    double ports = 0;

    settings_default(top_settings, &draft);
    settings_read(top_settings, document, root, "the scenario", &draft);
    read_factors(document, draft.profile, "profile", scenario->hourly, 24);
    read_factors(document, draft.week, "week", scenario->daily, 7);
    if (!(scenario->zone = file->zone = zone_load(draft.timezone, &error)))
        document_problem(document, node_get(root, "timezone"), "%s", error.text);
    else if (!datetime_parse(draft.start, file->zone, &scenario->start_ms, &error))
        document_problem(document, node_get(root, "start"), "start: %s", error.text);
    if (!draft.classes || draft.classes->type != NODE_LIST || draft.classes->count == 0)
        document_problem(document, draft.classes ? draft.classes : root,
                         "classes must be a list, like [{class: 2, ports: 16, arrivals_per_hour: "
                         "23, mean_hold: 28m}]");
    else
        scenario->class_count = draft.classes->count;
    scenario->length_ms = (int64_t)(draft.days * DAY_MS);
    scenario->classes =
        document_keep(document, mem_array(scenario->class_count, sizeof *scenario->classes));
    for (size_t i = 0; draft.classes && i < scenario->class_count; i++) {
        read_class(document, draft.classes->item[i], &draft, &scenario->classes[i]);
        ports += scenario->classes[i].ports;
    }
    if (ports > LIMIT_PORTS)
        document_problem(document, draft.classes, "more than %d ports in all, which is the limit",
                         LIMIT_PORTS);
    file->scenario = *scenario;
    file->budget = draft.budget;
}

bool scenario_load(struct scenario_file *file, const char *path)
{
    *file = (struct scenario_file){
        .document = path ? document_load(path)
                         : document_parse("the built-in scenario", built_in, sizeof built_in)};
    if (document_root(file->document))
        read_root(file, document_root(file->document));
    if (document_report(file->document))
        return true;
    scenario_free(file);
    return false;
}

void scenario_free(struct scenario_file *file)
{
    document_free(file->document);
    zone_free(file->zone);
}

void scenario_print_event(const struct simulated_event *event, FILE *out)
{
    static const char *const actions[EVENT_KINDS] = {"CONNECT", "QUEUE", "DISCONNECT",
                                                     "ABANDON", "BUSY",  "RESTART"};

    fprintf(out, "%s PACX=%s %s TERM=%u CLASS=%s", civil_iso(event->at_ms).text,
            event->class_spec->switch_name, actions[event->kind], event->terminal,
            event->class_spec->name);
    fprintf(out, event->port > 0 ? " PORT=%u\n" : "\n", event->port);
}

void scenario_print_switches(const struct scenario_file *file, FILE *out)
{
    const struct simulated_class *classes = file->scenario.classes;

    fputs("switches:\n", out);
    for (size_t i = 0; i < file->scenario.class_count; i++) {
        size_t first = 0;
        while (strcmp(classes[first].switch_name, classes[i].switch_name) != 0)
            first++;
        if (first < i)
            continue;
        fprintf(out, "  \"%s\":\n", classes[i].switch_name);
        if (file->budget > 0)
            fprintf(out, "    ports: %u\n", file->budget);
        fputs("    classes:\n", out);
        for (const struct simulated_class *c = &classes[i];
             c < classes + file->scenario.class_count; c++)
            if (strcmp(c->switch_name, classes[i].switch_name) == 0)
                fprintf(out, "      \"%s\": {ports: %u%s}\n", c->name, c->ports,
                        c->queue ? "" : ", queue: false");
    }
}
