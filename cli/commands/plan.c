#include <stdlib.h>

#include "cli/commands/commands.h"
#include "cli/commands/pool_option.h"
#include "cli/commands/window_option.h"
#include "common/log.h"
#include "config/datetime.h"
#include "config/model.h"
#include "report/analysis/site_plan.h"
#include "report/page/plan_page.h"
#include "report/render/plan_render.h"
#include "report/render/warning_text.h"

struct flags {
    struct plan_request request;
    const char *from, *to, *start, *roster;
    bool csv, html, brief, anonymous;
    struct pool_option pools;
};

#define FLAG(key, kind, field) SETTING(key, kind, struct flags, field)

static const struct setting plan_settings[] = {
    {FLAG("interval", CUSTOM, request.interval_ms),
     .help = "How often the count may change; by default 30m", .parse = model_parse_interval,
     .argument = "DURATION"},
    {FLAG("shrinkage", SHARE, request.shrinkage),
     .help = "The share of rostered time lost to breaks and absence, like 30%",
     .most = MODEL_MOST_SHRINKAGE},
    {FLAG("start", TEXT, start), .help = "When the plan begins; by default where the history ends",
     .argument = "TIME"},
    {FLAG("day", CUSTOM, request.days), .help = "A day's demand, like 2026-05-06=180%; repeatable",
     .parse = calendar_parse_day, .adds_up = true, .argument = "DATE=SHARE"},
    {FLAG("roster", TEXT, roster), .help = "Score this CSV of start, ports and perhaps class",
     .argument = "FILE"},
    {FLAG("record", FLAG, request.with_record),
     .help = "With --record=false, past weeks' plans are not tried"},
    {FLAG("from", TEXT, from), FROM_OPTION},
    {FLAG("to", TEXT, to), TO_OPTION},
    {FLAG("class", TEXT, request.only_class), .help = "Plan only this class or pool",
     .argument = "CLASS"},
    {FLAG("growth", SHARE, request.growth), .help = "Plan for more requests, like 20%",
     .least = -0.9, .most = 10},
    {FLAG("pool", CUSTOM, pools), POOL_OPTION},
    {FLAG("anonymous", FLAG, anonymous), .help = "As for report; a plan names nobody anyway"},
    {FLAG("brief", FLAG, brief), .help = "Print only the totals of each day"},
    {FLAG("csv", FLAG, csv), .help = "Print CSV, a row for each interval"},
    {FLAG("html", FLAG, html), .help = "Print a self-contained page"},
    {0},
};

/* CSV has no place for the warnings, which must not be lost. */
static void log_class_warnings(const struct site_plan *plan)
{
    for (const struct class_plan *each = plan->classes; each < plan->classes + plan->class_count;
         each++)
        for (size_t i = 0; i < each->warnings.count; i++)
            log_warning("%s %s: %s", each->words.class_word, each->label,
                        warning_text(&each->warnings, i).text);
}

static void print(const struct site *site, const struct flags *flags, const struct site_plan *plan)
{
    for (size_t i = 0; i < plan->warnings.count; i++)
        log_warning("%s", warning_text(&plan->warnings, i).text);
    if (site->json) {
        json_print(plan_render_json(plan), stdout);
    } else if (flags->html) {
        plan_page_render(plan, stdout);
    } else if (flags->csv) {
        plan_render_csv(plan, stdout);
        log_class_warnings(plan);
    } else {
        plan_render_text(plan, flags->brief, stdout);
    }
}

static enum exit_status read_flags(const struct site *site, struct flags *flags)
{
    struct plan_request *request = &flags->request;
    struct error error;

    if (!cli_apply(site->arguments, plan_settings, flags))
        return EXIT_USAGE;
    if (site->json + flags->csv + flags->html > 1)
        return cli_misuse(site->arguments, "give only one of --json, --csv and --html");
    if (flags->roster && (flags->start || cli_is_given(site->arguments, "horizon")))
        return cli_misuse(site->arguments,
                          "a roster has its own days; remove --start and --horizon");
    if (flags->start &&
        !datetime_parse(flags->start, site->config->zone, &request->start_ms, &error))
        return cli_misuse(site->arguments, "--start: %s", error.text);
    if (!window_option_read(site, flags->from, flags->to, &request->asked) ||
        !pool_option_check(&flags->pools, site->db, site->config) || !site_check_rules(site))
        return EXIT_USAGE;
    request->pools = flags->pools.list;
    request->pool_count = flags->pools.count;
    request->with_record &= !flags->csv;
    return EXIT_DONE;
}

/* The plan takes the roster's intervals, or shorter ones that were asked for. */
static enum exit_status read_roster(const struct site *site, struct flags *flags,
                                    struct roster *roster)
{
    struct plan_request *request = &flags->request;
    struct error error;

    if (!roster_load(flags->roster, site->config->zone, roster, &error))
        return cli_fail(&error);
    request->roster = roster;
    if (!cli_is_given(site->arguments, "interval"))
        request->interval_ms = roster->interval_ms;
    if (roster->interval_ms % request->interval_ms != 0)
        return cli_misuse(site->arguments, "--interval must divide the roster's, which is %s",
                          text_duration(civil_seconds(roster->interval_ms)).text);
    return EXIT_DONE;
}

static enum exit_status build_and_print(const struct site *site, const struct flags *flags)
{
    struct site_plan plan;
    struct error error;
    const bool built = site_plan_build(site->db, site->config, &flags->request, &plan, &error);

    if (built)
        print(site, flags, &plan);
    site_plan_free(&plan);
    return built ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status work(const struct site *site)
{
    struct flags flags = {.request = site_plan_request(site->config)};
    struct roster roster = {0};
    enum exit_status status = read_flags(site, &flags);

    if (status == EXIT_DONE && flags.roster)
        status = read_roster(site, &flags, &roster);
    if (status == EXIT_DONE)
        status = build_and_print(site, &flags);
    roster_free(&roster);
    free(flags.request.days.list);
    pool_option_free(&flags.pools);
    return status;
}

static enum exit_status run(const struct arguments *arguments)
{
    return site_visit(arguments, work);
}

static const struct idle_flags idle_flags[] = {
    {"basis allocator population reapportion criterion rate",
     .why = "is for 'pacxd report', and changes nothing in a plan"},
    {"anonymous", .why = "changes nothing in a plan, which names nobody"},
    {"brief", "changes nothing but in the text", .with = "json csv html"},
    {"record", "changes nothing in CSV, which has no record", .with = "csv"},
    {0},
};

const struct command command_plan = {
    .name = "plan",
    .usage = "--db FILE [OPTION...]",
    .summary = "Plan the ports or agents for each half hour of next week",
    .example = "pacxd plan --db calls.db --target '80% within 20s' --shrinkage 30%",
    .tables = {site_settings, plan_settings, json_setting, model_settings, preset_setting},
    .idle = idle_flags,
    .run = run,
};
