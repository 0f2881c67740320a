#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/demo/setup.h"
#include "common/log.h"
#include "common/memory.h"
#include "config/load.h"
#include "report/analysis/build.h"
#include "report/page/page.h"
#include "report/render/render.h"

enum {
    PACE = 60, /* with --serve, a second is a minute */
    PACE_STEP_MS = 200,
};
#define SERVED_MS (3650 * DAY_MS)

struct flags {
    const char *directory;
    uint32_t seed;
    bool serve;
    struct address listen;
};

static const struct setting demo_settings[] = {
    {SETTING("dir", TEXT, struct flags, directory), "pacxd-demo", "Where to leave the files",
     .argument = "DIR"},
    {SETTING("seed", COUNT, struct flags, seed), "1", "The same seed gives the same traffic"},
    {SETTING("serve", FLAG, struct flags, serve),
     .help = "Go on at a minute a second, and serve the page"},
    {SETTING("listen", CUSTOM, struct flags, listen), "127.0.0.1:8470", "Where --serve does so",
     .parse = address_parse_local, .argument = "HOST:PORT"},
    {0},
};

struct play {
    struct setup setup;
    struct simulator *simulator;
    struct simulated_event next;
    bool more;
};

static volatile sig_atomic_t interrupted;

static void interrupt(int number UNUSED)
{
    interrupted = 1;
}

/* The clock stops just short of the time, so that a run due then sees all the lines before it. */
static bool play_until(struct play *play, int64_t until_ms, struct error *error)
{
    *play->setup.clock_ms = until_ms - 1;
    for (; play->more && play->next.at_ms < until_ms; play->setup.lines++) {
        scenario_print_event(&play->next, play->setup.feed);
        play->more = simulator_next(play->simulator, &play->next);
    }
    const bool committed = setup_await_commit(&play->setup, error);
    *play->setup.clock_ms = until_ms;
    return committed;
}

static bool write_page(const struct setup *setup, struct db *db, const struct report *report,
                       struct error *error)
{
    char *path = setup_path(setup, "report.html");
    struct status status;
    const bool read = status_read(db, report->config, true, STATUS_FOR_PAGE, &status, error);
    FILE *out = read ? fopen(path, "we") : NULL;

    if (out)
        page_render(report, &status, out);
    const bool written = read && ((out && fclose(out) == 0) ||
                                  error_set(error, "cannot write %s: %s", path, strerror(errno)));
    status_free(&status);
    free(path);
    return written;
}

static bool write_webhook(const struct setup *setup, struct error *error)
{
    char *path = setup_path(setup, "webhook.json");
    FILE *out = fopen(path, "we");

    if (out)
        fputs(setup->receiver.body, out);
    const bool written =
        (out && fclose(out) == 0) || error_set(error, "cannot write %s: %s", path, strerror(errno));
    free(path);
    return written;
}

static void print_next_steps(const struct setup *setup)
{
    const char *directory = setup->directory;

    printf("\nThe daemon stored %s lines, and sent %u signed webhooks. The last is in "
           "%s/webhook.json.\n"
           "The page is %s/report.html. Things to try:\n\n"
           "  %s report -c %s/pacxd.yaml --class 2\n"
           "  sqlite3 -box %s/pacxd.db \"SELECT class, count(*) AS requests, round(avg(wait_s)) AS "
           "mean_wait_s "
           "FROM sessions GROUP BY class ORDER BY mean_wait_s DESC LIMIT 5\"\n",
           text_count(setup->lines).text, setup->receiver.recommendations, directory, directory,
           program_invocation_name, directory, directory);
}

static bool show_results(const struct setup *setup, struct error *error)
{
    char *path = setup_path(setup, "pacxd.yaml");
    struct config *config = config_load(path, CONFIG_TO_READ);
    struct db *db = config ? db_open_reader(config->database, error) : NULL;
    struct report *report =
        db ? report_build(db, config, &(struct report_request){REPORT_AS_USUAL, .charts = true},
                          error)
           : NULL;
    const bool written =
        report && write_page(setup, db, report, error) && write_webhook(setup, error);

    if (!config)
        error_set(error, "cannot read %s", path);
    if (written) {
        render_text(report, TEXT_BRIEF, stdout);
        print_next_steps(setup);
    }
    report_free(report);
    db_close(db);
    config_release(config);
    free(path);
    return written;
}

static bool perform(struct play *play, int64_t start_ms, uint32_t days, struct error *error)
{
    struct setup *setup = &play->setup;

    log_info("feeding the daemon %u simulated days over TCP; it sends a webhook each night", days);
    for (uint32_t day = 1; day <= days; day++)
        if (!play_until(play, start_ms + day * DAY_MS, error) ||
            !setup_await_webhooks(setup, day, error))
            return false;
    if (!setup_pause(setup, PACE_STEP_MS, error) || !show_results(setup, error))
        return false;
    if (!setup->http)
        return true;
    signal(SIGINT, interrupt);
    signal(SIGTERM, interrupt);
    printf("\nThe daemon goes on at a minute a second. Open http://%s/, and stop with Ctrl-C.\n",
           setup->http);
    fflush(stdout);
    /* The night is skipped, since little happens in it. */
    for (int64_t at_ms = start_ms + days * DAY_MS + 9 * HOUR_MS; !interrupted;
         at_ms += PACE * PACE_STEP_MS)
        if (!play_until(play, at_ms, error) || !setup_pause(setup, PACE_STEP_MS, error))
            return false;
    return true;
}

static enum exit_status run(const struct arguments *arguments)
{
    struct flags flags = {0};
    struct scenario_file file;
    struct error error, later;

    if (!cli_read(arguments, demo_settings, &flags) || !scenario_load(&file, NULL))
        return EXIT_USAGE;
    const uint32_t days = (uint32_t)(file.scenario.length_ms / DAY_MS);
    const struct brief http = address_spelled(&flags.listen);
    if (flags.serve)
        file.scenario.length_ms = SERVED_MS;
    struct play play = {.setup = {.directory = flags.directory,
                                  .scenario = &file,
                                  .http = flags.serve ? http.text : NULL},
                        .simulator = simulator_new(&file.scenario, flags.seed)};
    play.more = simulator_next(play.simulator, &play.next);
    signal(SIGPIPE, SIG_IGN);
    const bool performed =
        setup_open(&play.setup, &error) && perform(&play, file.scenario.start_ms, days, &error);
    const bool closed = setup_close(&play.setup, performed ? &error : &later);
    simulator_free(play.simulator);
    scenario_free(&file);
    return performed && closed ? EXIT_DONE : cli_fail(&error);
}

static const struct idle_flags idle_flags[] = {
    {"listen", "changes nothing without --serve", .without = "serve"},
    {0},
};

const struct command command_demo = {
    .name = "demo",
    .usage = "[OPTION...]",
    .summary = "Do the whole job on simulated traffic, with the real daemon",
    .example = "pacxd demo --serve",
    .tables = {demo_settings},
    .idle = idle_flags,
    .run = run,
};
