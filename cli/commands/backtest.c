#include "report/analysis/backtest.h"
#include "cli/commands/commands.h"
#include "cli/commands/site.h"
#include "common/memory.h"
#include "config/datetime.h"
#include "report/render/json.h"
#include "report/render/table.h"

struct flags {
    struct backtest_request request;
    const char *from;
};

#define REQUEST(key, kind, field) SETTING(key, kind, struct flags, request.field)

static const struct setting backtest_settings[] = {
    {REQUEST("train", DURATION, train_ms), "14d", "The window to size on", MINUTE_MS,
     3650.0 * DAY_MS},
    {REQUEST("test", DURATION, test_ms), "7d", "The window after it to score on, and the step",
     MINUTE_MS, 3650.0 * DAY_MS},
    {SETTING("from", TEXT, struct flags, from),
     .help = "The first window's start; by default the first midnight", .argument = "TIME"},
    {REQUEST("min_requests", COUNT, least_requests), "50",
     "Leave out classes with fewer in training"},
    {REQUEST("all_requests", FLAG, all_requests),
     .help = "Count abandoned, refused and cut requests too"},
    {0},
};

static double served(const struct backtest *result, enum basis basis)
{
    return (double)result->by[basis].served / (double)result->requests;
}

static double multiple(const struct backtest *result, enum basis basis)
{
    return (double)result->by[basis].ports / (double)result->hindsight_ports;
}

static void print_json(const struct backtest *result, const struct backtest_request *request,
                       const struct goal *goal)
{
    json_t *bases = json_object();

    for (enum basis basis = 0; basis < BASES; basis++)
        json_object_set_new(bases, basis_names[basis],
                            json_pack("{sf sf so}", "served_at_once", served(result, basis),
                                      "ports_ratio", multiple(result, basis), "ports",
                                      json_count(result->by[basis].ports)));
    json_print(json_pack("{si sf sf sf sf so so so so so}", "schema", 1, "train_s",
                         civil_seconds(request->train_ms), "test_s",
                         civil_seconds(request->test_ms), "target", goal->share, "within_s",
                         civil_seconds(goal->within_ms), "folds", json_count(result->folds),
                         "trials", json_count(result->trials), "requests",
                         json_count(result->requests), "hindsight_ports",
                         json_count(result->hindsight_ports), "bases", bases),
               stdout);
}

static void print_text(const struct backtest *result, const struct backtest_request *request,
                       const struct goal *goal)
{
    struct table *table =
        table_new(goal->within_ms > 0 ? "<basis|served in time|ports / hindsight"
                                      : "<basis|served at once|ports / hindsight");

    printf("Sized for %s on %s, and scored on the next %s.\n%s window%s, %s class-window%s, %s "
           "requests.\n\n",
           text_percent(goal->share).text, text_duration(civil_seconds(request->train_ms)).text,
           text_duration(civil_seconds(request->test_ms)).text, text_count(result->folds).text,
           text_plural(result->folds), text_count(result->trials).text, text_plural(result->trials),
           text_count(result->requests).text);
    for (enum basis basis = 0; basis < BASES; basis++) {
        table_text(table, basis_names[basis]);
        table_text(table, text_percent(served(result, basis)).text);
        table_cell(table, "%.2fx", multiple(result, basis));
    }
    table_print(table, "", stdout);
}

static enum exit_status work(const struct site *site)
{
    struct flags flags = {.request.from_ms = NO_TIME};
    struct backtest_request *request = &flags.request;
    struct backtest result;
    struct error error;

    if (!cli_read(site->arguments, backtest_settings, &flags))
        return EXIT_USAGE;
    if (flags.from && !datetime_parse(flags.from, site->config->zone, &request->from_ms, &error))
        return cli_misuse(site->arguments, "--from: %s", error.text);
    if (!backtest_run(site->db, site->config, request, &result, &error))
        return cli_fail(&error);
    (site->json ? print_json : print_text)(&result, request, &site->config->model.goal);
    return EXIT_DONE;
}

static enum exit_status run(const struct arguments *arguments)
{
    return site_visit(arguments, work);
}

const struct command command_backtest = {
    .name = "backtest",
    .usage = "--db FILE [OPTION...]",
    .summary = "Show how each basis would have fared on the weeks that followed",
    .example = "pacxd backtest --db site.db --train 14d --test 7d",
    .tables = {site_settings, backtest_settings, json_setting, model_settings, preset_setting},
    .run = run,
};
