#include "cli/commands/commands.h"
#include "cli/commands/site.h"
#include "common/log.h"

static enum exit_status back_up(const struct arguments *arguments, const struct config *config)
{
    struct error error;

    if (!config->database)
        return site_ask_for_database(arguments);
    if (arguments->word_count != 1)
        return cli_misuse(arguments, "name one file for the copy");
    if (!db_backup(config->database, arguments->words[0], &error))
        return cli_fail(&error);
    log_info("copied %s to %s", config->database, arguments->words[0]);
    return EXIT_DONE;
}

static enum exit_status run(const struct arguments *arguments)
{
    struct config *config = site_configure(arguments);
    const enum exit_status status = config ? back_up(arguments, config) : EXIT_USAGE;

    config_release(config);
    return status;
}

static const struct idle_flags idle_flags[] = {
    {"timezone", .why = "changes nothing in a copy"},
    {0},
};

const struct command command_backup = {
    .name = "backup",
    .usage = "--db FILE COPY",
    .summary = "Make a consistent copy of the database, even while the daemon runs",
    .example = "pacxd backup -c /etc/pacxd/pacxd.yaml /var/backups/pacxd.db",
    .tables = {site_settings},
    .takes_words = true,
    .idle = idle_flags,
    .run = run,
};
