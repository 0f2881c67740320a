#include <math.h>
#include <stdlib.h>

#include "cli/advise/advise.h"
#include "cli/commands/commands.h"
#include "cli/commands/site.h"
#include "common/memory.h"
#include "report/render/json.h"
#include "report/render/table.h"

static const struct setting advise_settings[] = {
    {SETTING("window", DURATION, struct model_config, window_ms),
     .help = "How far back from the newest event to look; by default as for report",
     .least = SECOND_MS, .most = 36500.0 * DAY_MS},
    {0},
};

static const struct {
    const char *name, *heading, *section;
} topics[TOPICS] = {{"priority", "Short sessions first", NULL},
                    {"serial", "Serial circuits", "serial"},
                    {"writer", "Commits", "ingest"},
                    {"buffer", "Ingest buffer", "ingest"}};

static json_t *settings_json(const struct finding *finding)
{
    if (finding->setting_count == 0)
        return json_object();

    json_t *keys = json_object();
    for (size_t i = 0; i < finding->setting_count; i++) {
        const struct finding_setting *setting = &finding->settings[i];
        json_object_set_new(keys, setting->key,
                            *setting->unit ? json_sprintf("%u%s", setting->value, setting->unit)
                                           : json_count(setting->value));
    }
    return json_pack("{so}", topics[finding->topic].section, keys);
}

static json_t *finding_json(const struct finding *finding)
{
    json_t *figures = json_object();

    for (size_t i = 0; i < finding->figure_count; i++) {
        const double value = finding->figures[i].value;
        json_object_set_new(figures, finding->figures[i].name,
                            value == floor(value) && fabs(value) < 1e15
                                ? json_integer((json_int_t)value)
                                : json_figure(value));
    }
    return json_pack("{ss so so so sb so so so}", "topic", topics[finding->topic].name, "switch",
                     json_text(finding->switch_name), "class", json_text(finding->class_name),
                     "feed", json_text(finding->feed), "lacks_data", finding->lacks_data, "text",
                     json_text(finding->text), "figures", figures, "settings",
                     settings_json(finding));
}

static void print_json(const struct findings *findings)
{
    json_t *list = json_array();

    for (size_t i = 0; i < findings->count; i++)
        json_array_append_new(list, finding_json(&findings->list[i]));
    json_print(json_pack("{si so}", "schema", 1, "findings", list), stdout);
}

static void print_finding(const struct finding *finding)
{
    char *text = finding->class_name ? mem_printf("Switch %s, class %s: %s", finding->switch_name,
                                                  finding->class_name, finding->text)
                 : finding->feed     ? mem_printf("Feed %s: %s", finding->feed, finding->text)
                                     : mem_string(finding->text);

    table_paragraph("- ", text, stdout);
    free(text);
    if (finding->setting_count == 0)
        return;
    printf("    %s: {", topics[finding->topic].section);
    for (size_t i = 0; i < finding->setting_count; i++)
        printf("%s%s: %u%s", i > 0 ? ", " : "", finding->settings[i].key,
               finding->settings[i].value, finding->settings[i].unit);
    puts("}");
}

static void print_text(const struct findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        const struct finding *finding = &findings->list[i];
        if (i == 0 || finding->topic != finding[-1].topic)
            printf("%s%s\n", i > 0 ? "\n" : "", topics[finding->topic].heading);
        print_finding(finding);
    }
}

static enum exit_status work(const struct site *site)
{
    struct findings findings = {0};
    struct scope scope;
    struct error error;

    if (!cli_apply(site->arguments, advise_settings, &site->config->model))
        return EXIT_USAGE;

    const struct writer_load load = results_load(site->db);
    scope_find(site->db, &site->config->model, (struct span){NO_TIME, NO_TIME}, &scope);
    advise_priorities(site->db, site->config, &scope, &findings);
    advise_circuits(site->db, site->config, &scope, &findings);
    advise_ingest(&load, &site->config->ingest, &findings);

    const bool read = db_check(site->db, &error);
    if (read)
        (site->json ? print_json : print_text)(&findings);
    findings_free(&findings);
    return read ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status run(const struct arguments *arguments)
{
    return site_visit(arguments, work);
}

const struct command command_advise = {
    .name = "advise",
    .usage = "--db FILE [OPTION...]",
    .summary = "Suggest priorities, baud rates, and commit and buffer settings",
    .example = "pacxd advise -c /etc/pacxd/pacxd.yaml",
    .tables = {site_settings, advise_settings, json_setting},
    .run = run,
};
