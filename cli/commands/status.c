#include "cli/commands/commands.h"
#include "cli/commands/site.h"
#include "report/render/json.h"
#include "report/render/render.h"

static enum exit_status work(const struct site *site)
{
    struct status status;
    struct error error;
    const bool read =
        status_read(site->db, site->config, site->has_writer, STATUS_FOR_ITSELF, &status, &error);

    if (read && site->json)
        json_print(render_status_json(&status), stdout);
    else if (read)
        render_status_text(&status, site->config->zone, stdout);
    status_free(&status);
    return read ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status run(const struct arguments *arguments)
{
    return site_visit(arguments, work);
}

const struct command command_status = {
    .name = "status",
    .usage = "--db FILE [--json]",
    .summary = "Show the feeds, the live estimates, the last run and undelivered webhooks",
    .example = "pacxd status -c /etc/pacxd/pacxd.yaml",
    .tables = {site_settings, json_setting},
    .run = run,
};
