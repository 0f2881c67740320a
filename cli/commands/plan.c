#include "cli/commands/commands.h"
#include "cli/commands/pool_option.h"
#include "cli/commands/window_option.h"
#include "common/log.h"
#include "report/analysis/site_plan.h"
#include "report/page/plan_page.h"
#include "report/render/plan_render.h"
#include "report/render/warning_text.h"

struct flags {
    struct plan_request request;
    const char *from, *to;
    bool csv, html, brief, anonymous;
    struct pool_option pools;
};

#define FLAG(key, kind, field) SETTING(key, kind, struct flags, field)

static const struct setting plan_settings[] = {
    {FLAG("interval", DURATION, request.interval_ms), "30m", "How often the count may change",
     5 * MINUTE_MS, DAY_MS},
    {FLAG("shrinkage", SHARE, request.shrinkage),
     .help = "The share of rostered time spent away, like 30%", .most = 0.95},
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

/* A roster's CSV has no place for the warnings, which must not be lost. */
static void log_warnings(const struct site_plan *plan)
{
    for (const struct class_plan *each = plan->classes; each < plan->classes + plan->class_count;
         each++)
        for (size_t i = 0; i < each->warnings.count; i++)
            log_warning("%s %s: %s", each->words.class_word, each->label,
                        warning_text(&each->warnings, i).text);
}

static void print(const struct site *site, const struct flags *flags, const struct site_plan *plan)
{
    if (site->json) {
        json_print(plan_render_json(plan), stdout);
    } else if (flags->html) {
        plan_page_render(plan, stdout);
    } else if (flags->csv) {
        plan_render_csv(plan, stdout);
        log_warnings(plan);
    } else {
        plan_render_text(plan, flags->brief, stdout);
    }
}

static enum exit_status build_and_print(const struct site *site, struct flags *flags)
{
    struct plan_request *request = &flags->request;
    struct site_plan plan;
    struct error error;

    if (site->json + flags->csv + flags->html > 1)
        return cli_misuse(site->arguments, "give only one of --json, --csv and --html");
    if (request->interval_ms % MINUTE_MS != 0 || DAY_MS % request->interval_ms != 0)
        return cli_misuse(
            site->arguments,
            "--interval must be whole minutes that divide a day, like 15m, 30m or 1h");
    if (!window_option_read(site, flags->from, flags->to, &request->asked) ||
        !pool_option_check(&flags->pools, site->db, site->config))
        return EXIT_USAGE;
    request->pools = flags->pools.list;
    request->pool_count = flags->pools.count;

    const bool built = site_plan_build(site->db, site->config, request, &plan, &error);
    if (built)
        print(site, flags, &plan);
    site_plan_free(&plan);
    return built ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status work(const struct site *site)
{
    struct flags flags = {0};
    const enum exit_status status = cli_read(site->arguments, plan_settings, &flags)
                                        ? build_and_print(site, &flags)
                                        : EXIT_USAGE;

    pool_option_free(&flags.pools);
    return status;
}

static enum exit_status run(const struct arguments *arguments)
{
    return site_visit(arguments, work);
}

const struct command command_plan = {
    .name = "plan",
    .usage = "--db FILE [OPTION...]",
    .summary = "Plan the ports or agents for each half hour of next week",
    .example = "pacxd plan --db calls.db --target '80% within 20s' --shrinkage 30%",
    .tables = {site_settings, plan_settings, json_setting, model_settings, preset_setting},
    .run = run,
};
