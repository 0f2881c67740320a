#include "cli/commands/commands.h"
#include "cli/commands/site.h"
#include "daemon/service.h"

static enum exit_status run(const struct arguments *arguments)
{
    struct config *config = site_configure_to_run(arguments);
    struct error error;

    if (!config)
        return EXIT_USAGE;
    const bool served = service_run(site_config_path(arguments), config, &error);
    config_release(config);
    return served ? EXIT_DONE : cli_fail(&error);
}

const struct command command_run = {
    .name = "run",
    .usage = "-c FILE",
    .summary = "Be the daemon. SIGHUP reloads, SIGUSR1 publishes now, SIGTERM stops",
    .example = "pacxd run -c /etc/pacxd/pacxd.yaml",
    .tables = {config_setting},
    .run = run,
};
