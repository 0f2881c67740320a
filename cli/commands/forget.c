#include <stdlib.h>

#include "cli/commands/commands.h"
#include "cli/commands/site.h"
#include "common/memory.h"
#include "config/datetime.h"
#include "report/render/json.h"
#include "report/render/table.h"
#include "store/upkeep/forget.h"

enum {
    STEPS_AT_ONCE = 4 /* in one transaction, for which a running daemon must wait */
};

struct flags {
    const char *switch_name, *from, *to;
    bool yes;
};

static const struct setting forget_settings[] = {
    {SETTING("switch", TEXT, struct flags, switch_name), .help = "Only this switch",
     .argument = "NAME"},
    {SETTING("from", TEXT, struct flags, from), .help = "From this time, like 2026-03-02",
     .argument = "TIME"},
    {SETTING("to", TEXT, struct flags, to), .help = "Up to this time", .argument = "TIME"},
    {SETTING("yes", FLAG, struct flags, yes), .help = "Delete it, and do not just say what it is"},
    {0},
};

struct survey {
    struct forgettable *switches;
    size_t count;
    struct span span;
};

static bool is_empty(const struct forgettable *found)
{
    return found->events == 0 && found->sessions == 0 && found->polls == 0 && found->totals == 0;
}

static void print_text(const struct survey *survey, const struct zone *zone, bool deleted)
{
    bool any = false, aggregated = false;

    for (size_t i = 0; i < survey->count; i++)
        aggregated |= survey->switches[i].polls + survey->switches[i].totals > 0;

    struct table *table =
        table_new(aggregated ? "<switch|events|sessions|counts|totals|<first|<last"
                             : "<switch|events|sessions|<first|<last");
    for (const struct forgettable *found = survey->switches;
         found < survey->switches + survey->count; found++) {
        any |= !is_empty(found);
        table_text(table, found->switch_name);
        table_text(table, text_count(found->events).text);
        table_text(table, text_count(found->sessions).text);
        if (aggregated) {
            table_text(table, text_count(found->polls).text);
            table_text(table, text_count(found->totals).text);
        }
        table_text(table, zone_minute(zone, found->first_ms).text);
        table_text(table, zone_minute(zone, found->last_ms).text);
    }
    table_print(table, "", stdout);
    printf("Times are in %s. %s\n", zone_name(zone),
           !any      ? "There is nothing to delete."
           : deleted ? "These are deleted."
                     : "Nothing is deleted yet; add --yes to delete these.");
}

static void print_json(const struct survey *survey, bool deleted)
{
    json_t *switches = json_array();

    for (const struct forgettable *found = survey->switches;
         found < survey->switches + survey->count; found++) {
        json_t *object =
            json_pack("{so so so so so}", "switch", json_text(found->switch_name), "events",
                      json_count(found->events), "sessions", json_count(found->sessions), "first",
                      json_time(found->first_ms), "last", json_time(found->last_ms));
        if (found->polls > 0)
            json_object_set_new(object, "counts", json_count(found->polls));
        if (found->totals > 0)
            json_object_set_new(object, "totals", json_count(found->totals));
        json_array_append_new(switches, object);
    }
    json_print(json_pack("{si sb so}", "schema", 1, "deleted", deleted, "switches", switches),
               stdout);
}

static bool forget_all(struct store *store, const struct survey *survey, struct error *error)
{
    for (size_t i = 0; i < survey->count; i++) {
        struct forgetting forgetting = {.switch_name = survey->switches[i].switch_name,
                                        .span = survey->span};
        for (bool more = true; more || store_is_unsettled(store);) {
            store_begin(store);
            for (int step = 0; more && step < STEPS_AT_ONCE; step++)
                more = forget_step(store, &forgetting);
            if (!store_commit(store, error))
                return error_prefix(error, "only a part is deleted, so run this again");
        }
    }
    return true;
}

static bool read_time(const struct site *site, const char *flag, const char *text, int64_t *time_ms)
{
    struct error error;

    if (text && !datetime_parse(text, site->config->zone, time_ms, &error)) {
        cli_misuse(site->arguments, "%s: %s", flag, error.text);
        return false;
    }
    *time_ms = MAX(*time_ms, 0);
    return true;
}

static enum exit_status carry_out(const struct site *site, const struct flags *flags,
                                  struct survey *survey)
{
    struct error error;
    struct store *store =
        flags->yes ? store_open(site->config->database, WRITER_COMMAND, &error) : NULL;
    struct db *db = store ? store_db(store) : site->db;

    if (flags->yes && !store)
        return cli_fail(&error);
    survey->switches = forget_survey(db, flags->switch_name, survey->span, &survey->count);

    const bool done = db_check(db, &error) &&
                      (survey->count > 0 || !flags->switch_name ||
                       error_set(&error, "%s has no switch '%s'; 'pacxd status' lists them",
                                 site->config->database, flags->switch_name)) &&
                      (!store || forget_all(store, survey, &error));
    store_close(store);
    return done ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status work(const struct site *site)
{
    struct flags flags = {0};
    struct survey survey = {.span = {0, END_OF_TIME}};

    if (!cli_read(site->arguments, forget_settings, &flags) ||
        !read_time(site, "--from", flags.from, &survey.span.from_ms) ||
        !read_time(site, "--to", flags.to, &survey.span.to_ms))
        return EXIT_USAGE;
    if (!flags.switch_name && !flags.from && !flags.to)
        return cli_misuse(site->arguments, "say what to forget, with --switch, --from or --to");
    if (survey.span.from_ms >= survey.span.to_ms)
        return cli_misuse(site->arguments, "--from must be before --to");
    if (flags.switch_name)
        flags.switch_name = label_plain(flags.switch_name);
    if (flags.yes)
        db_end_reading(site->db);

    const enum exit_status status = carry_out(site, &flags, &survey);
    if (status == EXIT_DONE && site->json)
        print_json(&survey, flags.yes);
    else if (status == EXIT_DONE)
        print_text(&survey, site->config->zone, flags.yes);
    for (size_t i = 0; i < survey.count; i++)
        free(survey.switches[i].switch_name);
    free(survey.switches);
    return status;
}

static enum exit_status run(const struct arguments *arguments)
{
    return site_visit(arguments, work);
}

const struct command command_forget = {
    .name = "forget",
    .usage = "--db FILE [--switch NAME] [--from TIME] [--to TIME] [--yes]",
    .summary = "Delete a span of history or a switch, as after a bad import",
    .example = "pacxd forget --db site.db --switch flexlm --from 2026-03-02 --to 2026-03-09",
    .tables = {site_settings, forget_settings, json_setting},
    .run = run,
};
