#include "report/analysis/backtest.h"
#include "cli/commands/commands.h"
#include "cli/commands/pool_option.h"
#include "cli/commands/site.h"
#include "common/memory.h"
#include "config/datetime.h"
#include "report/analysis/vocabulary.h"
#include "report/render/json.h"
#include "report/render/table.h"

/* Two weeks show one change from week to week, which the forecast needs for its doubt. */
#define USUAL_LEAST_HISTORY_MS (2 * WEEK_MS)

struct flags {
    struct backtest_request request;
    const char *from;
    bool all_requests, completed_only, by_class;
    struct pool_option pools;
};

#define REQUEST(key, kind, field) SETTING(key, kind, struct flags, request.field)

static const struct setting backtest_settings[] = {
    {REQUEST("train", DURATION, train_ms), NULL,
     "The window to size on; by default that of the report", MINUTE_MS, 3650.0 * DAY_MS},
    {REQUEST("test", DURATION, test_ms), NULL,
     "The window after it to score on; by default the horizon", MINUTE_MS, 3650.0 * DAY_MS},
    {REQUEST("step", DURATION, step_ms), NULL,
     "From one test window to the next; by default its length", MINUTE_MS, 3650.0 * DAY_MS},
    {REQUEST("min_history", DURATION, least_history_ms), NULL,
     "Begin once there is this much to train on; by default --train, or 14d", MINUTE_MS,
     3650.0 * DAY_MS},
    {REQUEST("folds", COUNT, most_folds),
     .help = "Try at most this many test windows, evenly spread", .least = 1, .most = 1e6},
    {SETTING("from", TEXT, struct flags, from),
     .help = "The first window's start; by default the first midnight", .argument = "TIME"},
    {REQUEST("min_requests", COUNT, least_requests), "50",
     "Leave out classes with fewer in training"},
    {SETTING("completed_only", FLAG, struct flags, completed_only),
     .help = "Leave out all requests but the completed sessions"},
    {SETTING("all_requests", FLAG, struct flags, all_requests),
     .help = "Score the demand that report sizes, as by default"},
    {SETTING("by_class", FLAG, struct flags, by_class), .help = "Add each class's own results"},
    {SETTING("pool", CUSTOM, struct flags, pools), POOL_OPTION},
    {0},
};

static double served(const struct backtest_scores *scores, const struct backtest_score *score)
{
    return (double)score->served / (double)scores->requests;
}

static double multiple(const struct backtest_scores *scores, const struct backtest_score *score)
{
    return (double)score->ports / (double)scores->hindsight_ports;
}

static json_t *of_score(const struct backtest_scores *scores, const struct backtest_score *score)
{
    return json_pack("{sf sf so}", "served_at_once", served(scores, score), "ports_ratio",
                     multiple(scores, score), "ports", json_count(score->ports));
}

static json_t *put_scores(json_t *object, const struct backtest_scores *scores)
{
    json_t *bases = json_object();

    for (enum basis basis = 0; basis < BASES; basis++) {
        json_t *score = of_score(scores, &scores->by[basis]);
        json_object_set_new(score, "off", json_real(backtest_off(scores, basis)));
        json_object_set_new(bases, basis_names[basis], score);
    }
    json_object_update_new(object,
                           json_pack("{so so so so so}", "trials", json_count(scores->trials),
                                     "requests", json_count(scores->requests), "hindsight_ports",
                                     json_count(scores->hindsight_ports), "bases", bases, "peak",
                                     of_score(scores, &scores->peak)));
    return object;
}

static void print_json(const struct backtest *result, const struct flags *flags,
                       const struct goal *goal)
{
    json_t *object = put_scores(json_pack("{si sf sf sf sf so}", "schema", 1, "train_s",
                                          civil_seconds(flags->request.train_ms), "test_s",
                                          civil_seconds(flags->request.test_ms), "target",
                                          goal->share, "within_s", civil_seconds(goal->within_ms),
                                          "folds", json_count(result->folds)),
                                &result->total);

    if (flags->by_class) {
        json_t *classes = json_array();
        for (const struct backtest_scores *c = result->classes;
             c < result->classes + result->class_count; c++)
            json_array_append_new(
                classes, put_scores(json_pack("{so so}", "switch", json_text(c->switch_name),
                                              "class", json_text(c->label)),
                                    c));
        json_object_set_new(object, "classes", classes);
    }
    json_print(object, stdout);
}

static void add_scores(struct table *table, const struct backtest_scores *scores, enum basis basis)
{
    table_text(table, text_percent(served(scores, &scores->by[basis])).text);
    table_cell(table, "%.2fx", multiple(scores, &scores->by[basis]));
    table_cell(table, "%.1f points", 100 * backtest_off(scores, basis));
}

static struct table *scores_table(const char *first_headings, const struct goal *goal)
{
    struct table *table = table_new(first_headings);

    table_add_column(table, goal->within_ms > 0 ? "served in time" : "served at once");
    table_add_column(table, "ports / hindsight");
    table_add_column(table, "chances off by");
    return table;
}

static void print_text(const struct backtest *result, const struct flags *flags,
                       const struct model_config *model)
{
    struct table *table = scores_table("<basis", &model->goal);

    printf("Sized for %s on %s, and scored on the next %s.\n%s, %s, %s.\n\n",
           text_percent(model->goal.share).text,
           text_duration(civil_seconds(flags->request.train_ms)).text,
           text_duration(civil_seconds(flags->request.test_ms)).text,
           vocabulary_count(result->folds, "window").text,
           vocabulary_count(result->total.trials, "class-window").text,
           vocabulary_count(result->total.requests, "request").text);
    for (enum basis basis = 0; basis < BASES; basis++) {
        table_text(table, basis_names[basis]);
        add_scores(table, &result->total, basis);
    }
    table_text(table, "the window's peak");
    table_text(table, text_percent(served(&result->total, &result->total.peak)).text);
    table_cell(table, "%.2fx", multiple(&result->total, &result->total.peak));
    table_text(table, "-");
    table_print(table, "", stdout);
    if (!flags->by_class)
        return;
    printf("\nEach class, by %s:\n\n", basis_names[model->basis]);
    table = scores_table("<switch|<class|windows|requests", &model->goal);
    for (const struct backtest_scores *c = result->classes;
         c < result->classes + result->class_count; c++) {
        table_text(table, c->switch_name);
        table_text(table, c->label);
        table_text(table, text_count(c->trials).text);
        table_text(table, text_count(c->requests).text);
        add_scores(table, c, model->basis);
    }
    table_print(table, "", stdout);
}

static enum exit_status test_and_print(const struct site *site, struct flags *flags)
{
    struct backtest_request *request = &flags->request;
    struct backtest result;
    struct error error;

    if (flags->from && !datetime_parse(flags->from, site->config->zone, &request->from_ms, &error))
        return cli_misuse(site->arguments, "--from: %s", error.text);
    if (flags->all_requests && flags->completed_only)
        return cli_misuse(site->arguments, "give only one of --all-requests and --completed-only");
    request->test_ms = request->test_ms > 0 ? request->test_ms : site->config->model.horizon_ms;
    request->step_ms = request->step_ms > 0 ? request->step_ms : request->test_ms;
    if (request->train_ms == 0) {
        request->train_ms = site->config->model.window_ms;
        request->least_history_ms =
            request->least_history_ms > 0 ? request->least_history_ms : USUAL_LEAST_HISTORY_MS;
    }
    if (request->least_history_ms == 0 || request->least_history_ms > request->train_ms)
        request->least_history_ms = request->train_ms;
    request->choice = flags->completed_only ? SESSIONS_COMPLETED : SESSIONS_ALL;
    request->pools = flags->pools.list;
    request->pool_count = flags->pools.count;

    const bool done = backtest_run(site->db, site->config, request, &result, &error);
    if (done && site->json)
        print_json(&result, flags, &site->config->model.goal);
    else if (done)
        print_text(&result, flags, &site->config->model);
    backtest_free(&result);
    return done ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status work(const struct site *site)
{
    struct flags flags = {.request.from_ms = NO_TIME};
    const bool sound = cli_read(site->arguments, backtest_settings, &flags) &&
                       pool_option_check(&flags.pools, site->db, site->config) &&
                       site_check_rules(site);
    const enum exit_status status = sound ? test_and_print(site, &flags) : EXIT_USAGE;

    pool_option_free(&flags.pools);
    return status;
}

static enum exit_status run(const struct arguments *arguments)
{
    return site_visit(arguments, work);
}

static const struct idle_flags idle_flags[] = {
    {"max_occupancy", .why = "is for 'pacxd plan', and changes nothing in a backtest"},
    {"all_requests", .why = "changes nothing any more, since all requests are scored by default"},
    {"window", "changes nothing beside --train", .with = "train"},
    {"horizon", "changes nothing beside --test", .with = "test"},
    {"basis", "changes nothing without --by-class, since every basis is scored",
     .without = "by_class"},
    {"basis", "changes nothing in JSON, which has every basis", .with = "json"},
    {0},
};

const struct command command_backtest = {
    .name = "backtest",
    .usage = "--db FILE [OPTION...]",
    .summary = "Show how each basis would have fared on the weeks that followed",
    .example = "pacxd backtest --db site.db --train 14d --test 7d",
    .tables = {site_settings, backtest_settings, json_setting, model_settings, preset_setting},
    .idle = idle_flags,
    .run = run,
};
