#include <signal.h>

#include "cli/commands/commands.h"
#include "cli/simulate/output.h"
#include "cli/simulate/scenario.h"
#include "common/clock.h"
#include "common/memory.h"
#include "config/datetime.h"

struct flags {
    const char *scenario, *start, *terminal;
    uint32_t seed, lines;
    double days, speed;
    struct address connect, listen;
    bool switches;
};

#define FLAG(key, kind, field) SETTING(key, kind, struct flags, field)

static const struct setting simulate_settings[] = {
    {FLAG("scenario", TEXT, scenario), .help = "By default, 34 classes like the 1982 report's",
     .argument = "FILE"},
    {FLAG("seed", COUNT, seed), "1", "The same seed gives the same lines"},
    {FLAG("days", NUMBER, days), .help = "How long, if not as the scenario says", .least = 1e-6,
     .most = 36500},
    {FLAG("lines", COUNT, lines), .help = "Stop after this many; without --days, go on until then",
     .least = 1, .most = UINT32_MAX},
    {FLAG("start", TEXT, start), .help = "When, like 2026-03-02 or now", .argument = "TIME"},
    {FLAG("speed", NUMBER, speed), .help = "Pace the lines: 1 is real time, 60 a minute a second",
     .most = 1e9},
    {FLAG("connect", CUSTOM, connect), .help = "Send to a feed that listens",
     .parse = address_parse, .argument = "HOST:PORT"},
    {FLAG("listen", CUSTOM, listen), .help = "Wait for a feed that connects",
     .parse = address_parse_local, .argument = "HOST:PORT"},
    {FLAG("pty", TEXT, terminal),
     .help = "Be a serial device at this path, until its reader closes it", .argument = "PATH"},
    {FLAG("switches", FLAG, switches),
     .help = "Print the scenario's ports as configuration, and no lines"},
    {0},
};

static void write_lines(const struct scenario *scenario, const struct flags *flags, FILE *out)
{
    struct simulator *simulator = simulator_new(scenario, flags->seed);
    const int64_t began_us = clock_real_us();
    struct simulated_event event;

    for (uint64_t count = 0; (flags->lines == 0 || count < flags->lines) && !ferror(out) &&
                             simulator_next(simulator, &event);
         count++) {
        const double early_ms = flags->speed > 0
                                    ? (double)(event.at_ms - scenario->start_ms) / flags->speed -
                                          (double)(clock_real_us() - began_us) / 1e3
                                    : 0;
        if (early_ms >= 1) {
            fflush(out);
            clock_sleep_ms((int64_t)MIN(early_ms, 1e12));
        }
        scenario_print_event(&event, out);
    }
    simulator_free(simulator);
}

static enum exit_status simulate(const struct arguments *arguments, const struct flags *flags,
                                 struct scenario *scenario)
{
    struct output output = {.stream = stdout};
    struct error error;

    if (flags->start && !datetime_parse(flags->start, scenario->zone, &scenario->start_ms, &error))
        return cli_misuse(arguments, "--start: %s", error.text);
    if (flags->days > 0 || flags->lines > 0)
        scenario->length_ms = (int64_t)((flags->days > 0 ? flags->days : 36500) * DAY_MS);
    if (flags->connect.text || flags->listen.text)
        signal(SIGPIPE, SIG_IGN);
    if ((flags->connect.text && !output_connect(&output, &flags->connect, &error)) ||
        (flags->listen.text && !output_listen(&output, &flags->listen, &error)) ||
        (flags->terminal && !output_terminal(&output, flags->terminal, &error)))
        return cli_fail(&error);
    write_lines(scenario, flags, output.stream);
    return output_close(&output, &error) ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status run(const struct arguments *arguments)
{
    struct flags flags = {0};
    struct scenario_file file;
    enum exit_status status = EXIT_DONE;

    if (!cli_read(arguments, simulate_settings, &flags))
        return EXIT_USAGE;
    if (arguments->word_count + (flags.scenario != NULL) > 1)
        return cli_misuse(arguments, "give one scenario at most");
    if ((flags.connect.text != NULL) + (flags.listen.text != NULL) + (flags.terminal != NULL) > 1)
        return cli_misuse(arguments, "give only one of --connect, --listen and --pty");
    if (!scenario_load(&file, arguments->word_count > 0 ? arguments->words[0] : flags.scenario))
        return EXIT_USAGE;
    if (flags.switches)
        scenario_print_switches(&file, stdout);
    else
        status = simulate(arguments, &flags, &file.scenario);
    scenario_free(&file);
    return status;
}

static const struct idle_flags idle_flags[] = {
    {"seed days lines start speed connect listen pty",
     "changes nothing beside --switches, which writes no lines", .with = "switches"},
    {0},
};

const struct command command_simulate = {
    .name = "simulate",
    .usage = "[SCENARIO] [OPTION...]",
    .summary = "Write the report lines of a seeded synthetic switch",
    .example = "pacxd simulate --seed 7 --days 28 | pacxd import --db try.db -",
    .tables = {simulate_settings},
    .takes_words = true,
    .idle = idle_flags,
    .run = run,
};
