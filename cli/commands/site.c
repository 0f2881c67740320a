#include "cli/commands/site.h"

#include <stdlib.h>

#include "common/log.h"
#include "config/idle_keys.h"
#include "config/load.h"
#include "report/analysis/class_rules.h"
#include "store/history/zones.h"

struct flags {
    const char *config, *database, *timezone;
};

const struct setting site_settings[] = {
    {SETTING("db", TEXT, struct flags, database), .help = "The database", .argument = "FILE"},
    {SETTING("config", TEXT, struct flags, config),
     .help = "The configuration, which can stand in for --db", .argument = "FILE"},
    {SETTING("timezone", TEXT, struct flags, timezone),
     .help = "The site's zone, like Europe/Berlin", .argument = "ZONE"},
    {0},
};

const struct setting config_setting[] = {
    {SETTING("config", TEXT, struct flags, config), .help = "The configuration",
     .argument = "FILE"},
    {0},
};

const struct setting json_setting[] = {{"json", SETTING_FLAG, .help = "Print JSON"}, {0}};

static bool parse_preset(const char *text, void *field, struct error *error)
{
    struct model_config *model = field;

    model->population = POPULATION_FINITE;
    model->criterion = CRITERION_NO_QUEUE;
    model->rate = RATE_PER_TERMINAL;
    model->allocator = ALLOCATOR_GREEDY;
    model->basis = BASIS_BUSIEST;
    model->retry_gap_ms = 0;
    model->hidden_demand = false;
    return text_same(text, "1982") ||
           error_set(error, "'%s' is not known; the only preset is 1982", text);
}

const struct setting preset_setting[] = {
    {"preset", SETTING_CUSTOM, .help = "Do as the report's own program did; other flags win",
     .parse = parse_preset, .argument = "1982"},
    {0},
};

static bool set_zone(struct config *config, const char *name, struct error *error)
{
    struct zone *zone = zone_load(name, error);

    if (zone) {
        zone_free(config->zone);
        config->zone = zone;
        config->zone_is_set = true;
    }
    return zone != NULL;
}

static void warn_of_idle_model_flags(const struct arguments *arguments, const struct config *config)
{
    if (config->model.population != POPULATION_FINITE)
        cli_warn_idle(arguments, "rate reapportion", "changes nothing " IDLE_UNLESS_FINITE);
    if (!config_has_budget(config) && !cli_is_given(arguments, "ports"))
        cli_warn_idle(arguments, "allocator", "changes nothing " IDLE_WITHOUT_BUDGET);
}

struct config *site_configure(const struct arguments *arguments)
{
    struct flags flags = {0};
    struct config *config;
    struct error error;

    if (!cli_read(arguments, site_settings, &flags) ||
        !(config = config_load(flags.config, CONFIG_TO_READ)))
        return NULL;
    if (flags.database)
        config->database = flags.database;
    if (flags.timezone && !set_zone(config, flags.timezone, &error)) {
        cli_misuse(arguments, "--timezone: %s", error.text);
    } else if (cli_apply(arguments, preset_setting, &config->model) &&
               cli_apply(arguments, model_settings, &config->model)) {
        for (struct feed_config *feed = config->feeds;
             flags.timezone && feed < config->feeds + config->feed_count; feed++)
            feed->parser.zone = config->zone;
        warn_of_idle_model_flags(arguments, config);
        return config;
    }
    config_release(config);
    return NULL;
}

const char *site_config_path(const struct arguments *arguments)
{
    struct flags flags = {0};

    cli_read(arguments, config_setting, &flags);
    return flags.config;
}

struct config *site_configure_to_run(const struct arguments *arguments)
{
    if (site_config_path(arguments))
        return config_load(site_config_path(arguments), CONFIG_TO_RUN);
    cli_misuse(arguments, "give the configuration with -c FILE");
    return NULL;
}

enum exit_status site_ask_for_database(const struct arguments *arguments)
{
    return cli_misuse(arguments, "give the database with --db FILE, or with -c FILE");
}

static enum exit_status open_and_work(struct site *site,
                                      enum exit_status (*work)(const struct site *site))
{
    struct error error;

    if (!site->config->database)
        return site_ask_for_database(site->arguments);
    site->has_writer = db_has_writer(site->config->database);
    if (!(site->db = db_open_reader(site->config->database, &error)))
        return cli_fail(&error);

    char *zone = site->config->zone_is_set ? NULL : zones_current(site->db);
    if (zone && !set_zone(site->config, zone, &error))
        log_warning("the database's zone is not used: %s", error.text);
    free(zone);
    return work(site);
}

enum exit_status site_visit(const struct arguments *arguments,
                            enum exit_status (*work)(const struct site *site))
{
    struct site site = {.arguments = arguments};

    if (!cli_read(arguments, json_setting, &site.json) ||
        !(site.config = site_configure(arguments)))
        return EXIT_USAGE;

    const enum exit_status status = open_and_work(&site, work);
    db_close(site.db);
    config_release(site.config);
    return status;
}

bool site_check_rules(const struct site *site)
{
    struct error error;
    const bool sound = class_rules_check(site->db, site->config, &error);

    if (!sound)
        log_error("%s", error.text);
    return sound;
}
