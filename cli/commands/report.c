/* `report` and `options`, which ask the same question and print different parts of the answer. */
#include <stdlib.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/commands/pool_option.h"
#include "cli/commands/site.h"
#include "cli/commands/window_option.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"
#include "report/analysis/build.h"
#include "report/page/page.h"
#include "report/render/json.h"
#include "report/render/options_render.h"
#include "report/render/render.h"

struct flags {
    struct report_request request;
    const char *from, *to;
    bool csv, brief, evidence;
    struct pool_option pools;
    struct what_if *what_ifs;
    size_t what_if_count;
};

/* Adds to the list, so the flag may be given several times. */
static bool parse_what_ifs(const char *text, void *field, struct error *error)
{
    struct flags *flags = field;
    char *copy = mem_string(text), *rest = copy;
    bool sound = true;

    while (rest && sound) {
        char *name = strsep(&rest, ","), *equals = strrchr(name, '=');
        int64_t ports = 0;
        if (!(sound = equals && equals > name && text_to_integer(text_trim(equals + 1), &ports) &&
                      ports >= 0 && ports <= LIMIT_PORTS))
            break;
        *equals = '\0';
        *MEM_APPEND(flags->what_ifs, flags->what_if_count) =
            (struct what_if){mem_string(text_trim(name)), (uint32_t)ports};
    }
    free(copy);
    return sound || error_set(error, "'%s' is not a list like 2=18,17=9, with up to %d ports each",
                              text, LIMIT_PORTS);
}

#define FLAG(key, kind, field) SETTING(key, kind, struct flags, field)

static const struct setting report_settings[] = {
    {FLAG("from", TEXT, from), FROM_OPTION},
    {FLAG("to", TEXT, to), TO_OPTION},
    {FLAG("ports", COUNT, request.budget), .help = "Every switch's budget", .most = LIMIT_PORTS},
    {FLAG("class", TEXT, request.table_for),
     .help = "Add its table of ports against chance and wait; in options, show it alone",
     .argument = "CLASS"},
    {"what_if", SETTING_CUSTOM, .help = "Try port counts, like 2=18,17=9 or SWITCH/2=18",
     .parse = parse_what_ifs, .adds_up = true, .argument = "LIST"},
    {FLAG("growth", SHARE, request.growth), .help = "Size for more requests, like 20%",
     .least = -0.9, .most = 10},
    {FLAG("pool", CUSTOM, pools), POOL_OPTION},
    {FLAG("anonymous", FLAG, request.anonymous), .help = "Leave out the names of users and hosts"},
    {FLAG("brief", FLAG, brief), .help = "Print only the advice and its warnings"},
    {FLAG("evidence", FLAG, evidence),
     .help = "Add the statistics, the other bases and the heaviest users"},
    {FLAG("csv", FLAG, csv), .help = "Print CSV"},
    {FLAG("html", FLAG, request.charts), .help = "Print a self-contained page"},
    {0},
};

static bool has_class(const struct report *report, const struct what_if *wanted)
{
    for (size_t s = 0; s < report->switch_count; s++)
        for (size_t c = 0; c < report->switches[s].class_count; c++)
            if (what_if_names(wanted, &report->switches[s].classes[c]))
                return true;
    log_error("the window has no class '%s'; the report without this option lists the classes",
              wanted->name);
    return false;
}

static enum exit_status print_page(const struct site *site, const struct report *report)
{
    struct status status;
    struct error error;
    const bool read =
        status_read(site->db, site->config, site->has_writer, STATUS_FOR_PAGE, &status, &error);

    if (read)
        page_render(report, &status, stdout);
    status_free(&status);
    return read ? EXIT_DONE : cli_fail(&error);
}

static void print_options(const struct site *site, const struct flags *flags,
                          const struct report *report)
{
    const char *only_class = flags->request.table_for;

    if (site->json)
        json_print(options_render_json(report, only_class), stdout);
    else if (flags->csv)
        options_render_csv(report, only_class, stdout);
    else
        options_render_text(report, only_class, !flags->brief, stdout);
}

static enum exit_status print(const struct site *site, const struct flags *flags,
                              const struct report *report)
{
    if (flags->request.table_for &&
        !has_class(report, &(struct what_if){.name = flags->request.table_for}))
        return EXIT_USAGE;
    for (size_t i = 0; i < flags->what_if_count; i++)
        if (!has_class(report, &flags->what_ifs[i]))
            return EXIT_USAGE;
    if (flags->request.charts)
        return print_page(site, report);
    if (flags->request.purpose == PURPOSE_OPTIONS)
        print_options(site, flags, report);
    else if (site->json)
        json_print(render_json(report), stdout);
    else if (flags->csv)
        render_csv(report, stdout);
    else
        render_text(report,
                    flags->evidence ? TEXT_EVIDENCE
                    : flags->brief  ? TEXT_BRIEF
                                    : TEXT_USUAL,
                    stdout);
    return EXIT_DONE;
}

static enum exit_status build_and_print(const struct site *site, struct flags *flags)
{
    struct error error;

    if (site->json + flags->csv + flags->request.charts > 1)
        return cli_misuse(site->arguments, "give only one of --json, --csv and --html");
    if (!window_option_read(site, flags->from, flags->to, &flags->request.asked))
        return EXIT_USAGE;
    if (!pool_option_check(&flags->pools, site->db, site->config) || !site_check_rules(site))
        return EXIT_USAGE;
    flags->request.pools = flags->pools.list;
    flags->request.pool_count = flags->pools.count;
    flags->request.what_ifs = flags->what_ifs;
    flags->request.what_if_count = flags->what_if_count;

    struct report *report = report_build(site->db, site->config, &flags->request, &error);
    const enum exit_status status = report ? print(site, flags, report) : cli_fail(&error);
    report_free(report);
    return status;
}

static enum exit_status work(const struct site *site)
{
    struct flags flags = {
        .request = {REPORT_AS_USUAL, .purpose = site->arguments->command == &command_options
                                                    ? PURPOSE_OPTIONS
                                                    : PURPOSE_REPORT}};
    const enum exit_status status = cli_read(site->arguments, report_settings, &flags)
                                        ? build_and_print(site, &flags)
                                        : EXIT_USAGE;

    for (size_t i = 0; i < flags.what_if_count; i++)
        free((char *)flags.what_ifs[i].name);
    free(flags.what_ifs);
    pool_option_free(&flags.pools);
    return status;
}

static enum exit_status run(const struct arguments *arguments)
{
    return site_visit(arguments, work);
}

static const struct idle_flags idle_flags[] = {
    {"max_occupancy", .why = "is for 'pacxd plan', and changes nothing in a report"},
    {"brief evidence", "changes nothing but in the text", .with = "json csv html"},
    {"brief", "changes nothing beside --evidence", .with = "evidence"},
    {0},
};

const struct command command_report = {
    .name = "report",
    .usage = "--db FILE [OPTION...]",
    .summary = "Show the statistics and the recommended ports",
    .example = "pacxd report --db site.db --ports 256 --class 2",
    .tables = {site_settings, report_settings, json_setting, model_settings, preset_setting},
    .idle = idle_flags,
    .run = run,
};

static const struct idle_flags idle_for_options[] = {
    {"what_if evidence",
     .why = "is for 'pacxd report', and changes nothing in the ways to meet a target"},
    {"max_occupancy",
     .why = "is for 'pacxd plan', and changes nothing in the ways to meet a target"},
    {"brief", "changes nothing but in the text", .with = "json csv html"},
    {0},
};

const struct command command_options = {
    .name = "options",
    .usage = "--db FILE [OPTION...]",
    .summary = "Show the ways to meet each class's target, cheapest first",
    .example = "pacxd options -c site.yaml --horizon 1y",
    .tables = {site_settings, report_settings, json_setting, model_settings, preset_setting},
    .idle = idle_for_options,
    .run = run,
};
