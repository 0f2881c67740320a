#include "config.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/commands/commands.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/text.h"

static const struct command *const commands[] = {
    &command_run,
    &command_check,
    &command_import,
    &command_learn,
    &command_forget,
    &command_recorded,

    &command_report,
    &command_options,
    &command_shortages,
    &command_plan,
    &command_backtest,
    &command_advise,
    &command_status,
    &command_calc,
    &command_simulate,
    &command_demo,
    &command_backup,
    &command_notify_test,
    NULL,
};

static void print_overview(FILE *out)
{
    fputs("Usage: pacxd COMMAND [OPTION...]\n\n"
          "Goes from the log of a pool of scarce ports to the port count it needs.\n\n",
          out);
    for (size_t i = 0; commands[i]; i++)
        fprintf(out, "  %-12s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\n'pacxd COMMAND --help' tells more.\n\n"
          "Example:\n  pacxd import --db site.db lmgrd.log && pacxd report --db site.db\n",
          out);
}

static enum exit_status dispatch(int count, char **words)
{
    static const char *const helps[] = {"--help", "-h", "help", NULL};
    const char *nearest = NULL;

    if (count == 0 || text_find(helps, words[0]) >= 0) {
        print_overview(count == 0 ? stderr : stdout);
        return count == 0 ? EXIT_USAGE : EXIT_DONE;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts(PACKAGE_STRING);
        return EXIT_DONE;
    }
    for (size_t i = 0; commands[i]; i++) {
        if (strcmp(words[0], commands[i]->name) == 0)
            return cli_run(commands[i], count - 1, words + 1);
        if (text_distance(words[0], commands[i]->name) <= 2)
            nearest = commands[i]->name;
    }
    if (nearest)
        log_error("unknown command '%s'; did you mean '%s'?", words[0], nearest);
    else
        log_error("unknown command '%s'; 'pacxd --help' lists them", words[0]);
    return EXIT_USAGE;
}

int main(int argc, char **argv)
{
    struct error error;

    /* A log says who worked when, so no file is left for all to read. */
    umask(umask(0) | S_IRWXO);
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error, as a full disk is */
    log_start();

    enum exit_status status = clock_start(&error) ? dispatch(argc - 1, argv + 1) : cli_fail(&error);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_DONE) {
        log_error("cannot write to standard output: %s", strerror(errno));
        status = EXIT_FAILED;
    }
    return (int)status;
}
