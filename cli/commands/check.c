#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/commands/site.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "daemon/licence_warnings.h"
#include "daemon/schedule.h"

/* These are no errors: a device may come later, and the daemon may be another user. */
static void warn_of_paths(const struct config *config)
{
    char *database = mem_string(config->database);
    const char *directory = dirname(database);

    if (access(directory, F_OK) != 0)
        log_warning("the database's directory %s: %s", directory, strerror(errno));
    free(database);
    for (const struct feed_config *feed = config->feeds; feed < config->feeds + config->feed_count;
         feed++) {
        const char *path = feed->source == SOURCE_SERIAL ? feed->serial.device : feed->path;

        if (path && access(path, R_OK) != 0)
            log_warning("feed %s: %s: %s; the daemon would wait for it", feed->name, path,
                        strerror(errno));
    }
}

static enum exit_status run(const struct arguments *arguments)
{
    struct config *config = site_configure_to_run(arguments);

    if (!config)
        return EXIT_USAGE;
    warn_of_paths(config);
    licence_warnings_log(config);
    printf("%s is sound: %zu feed%s, %zu webhook%s, and the next run at %s %s.\n",
           site_config_path(arguments), config->feed_count,
           text_plural((int64_t)config->feed_count), config->webhook_count,
           text_plural((int64_t)config->webhook_count),
           zone_minute(config->zone,
                       schedule_next_ms(&config->schedule, config->zone, clock_wall_ms()))
               .text,
           zone_name(config->zone));
    config_release(config);
    return EXIT_DONE;
}

const struct command command_check = {
    .name = "check",
    .usage = "-c FILE",
    .summary = "List every error in a configuration",
    .example = "pacxd check -c /etc/pacxd/pacxd.yaml",
    .tables = {config_setting},
    .run = run,
};
