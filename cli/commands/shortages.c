#include "cli/commands/commands.h"
#include "cli/commands/pool_option.h"
#include "cli/commands/window_option.h"
#include "config/datetime.h"
#include "report/render/json.h"
#include "report/render/shortages_render.h"

struct flags {
    struct shortages_request request;
    const char *from, *to, *at;
    bool csv, brief;
    struct pool_option pools;
};

#define FLAG(key, kind, field) SETTING(key, kind, struct flags, field)

static const struct setting shortages_settings[] = {
    {FLAG("at", TEXT, at), .help = "Only the spells around this time, and who held ports then",
     .argument = "TIME"},
    {FLAG("from", TEXT, from), FROM_OPTION},
    {FLAG("to", TEXT, to), TO_OPTION},
    {FLAG("class", TEXT, request.only_class), .help = "Only this class", .argument = "CLASS"},
    {FLAG("pool", CUSTOM, pools), POOL_OPTION},
    {FLAG("anonymous", FLAG, request.anonymous), .help = "Leave out the names of users and hosts"},
    {FLAG("brief", FLAG, brief), .help = "Print only each class's totals"},
    {FLAG("csv", FLAG, csv), .help = "Print CSV"},
    {0},
};

static enum exit_status read_flags(const struct site *site, struct flags *flags)
{
    struct shortages_request *request = &flags->request;
    struct error error;

    if (!cli_apply(site->arguments, shortages_settings, flags))
        return EXIT_USAGE;
    if (site->json + flags->csv + flags->brief > 1)
        return cli_misuse(site->arguments, "give only one of --json, --csv and --brief");
    if (flags->at && (flags->from || flags->to))
        return cli_misuse(site->arguments, "give either --at, or --from and --to");
    if (flags->at && !datetime_parse(flags->at, site->config->zone, &request->at_ms, &error))
        return cli_misuse(site->arguments, "--at: %s", error.text);
    if (!window_option_read(site, flags->from, flags->to, &request->asked) ||
        !pool_option_check(&flags->pools, site->db, site->config))
        return EXIT_USAGE;
    request->pools = flags->pools.list;
    request->pool_count = flags->pools.count;
    return EXIT_DONE;
}

static enum exit_status build_and_print(const struct site *site, const struct flags *flags)
{
    struct site_shortages found;
    struct error error;
    const bool built =
        site_shortages_build(site->db, site->config, &flags->request, &found, &error);

    if (built && site->json)
        json_print(shortages_render_json(&found), stdout);
    else if (built && flags->csv)
        shortages_render_csv(&found, stdout);
    else if (built)
        shortages_render_text(&found, !flags->brief, stdout);
    site_shortages_free(&found);
    return built ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status work(const struct site *site)
{
    struct flags flags = {.request.at_ms = NO_TIME};
    enum exit_status status = read_flags(site, &flags);

    if (status == EXIT_DONE)
        status = build_and_print(site, &flags);
    pool_option_free(&flags.pools);
    return status;
}

static enum exit_status run(const struct arguments *arguments)
{
    return site_visit(arguments, work);
}

static const struct idle_flags idle_flags[] = {
    {"hidden_demand queue horizon basis allocator population reapportion criterion rate patience "
     "max_occupancy "
     "max_hold max_per_user without target",
     .why = "changes nothing in the shortages, which are as the log has them"},
    {0},
};

const struct command command_shortages = {
    .name = "shortages",
    .usage = "--db FILE [OPTION...]",
    .summary = "Show who was turned away or waited, and who held the ports",
    .example = "pacxd shortages --db site.db --at '2026-03-02 10:15'",
    .tables = {site_settings, shortages_settings, json_setting, model_settings},
    .idle = idle_flags,
    .run = run,
};
