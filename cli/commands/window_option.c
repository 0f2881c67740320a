#include "cli/commands/window_option.h"

#include "config/datetime.h"

bool window_option_read(const struct site *site, const char *from, const char *to,
                        struct span *asked)
{
    struct error error;

    *asked = (struct span){NO_TIME, NO_TIME};
    if (from && !datetime_parse(from, site->config->zone, &asked->from_ms, &error))
        cli_misuse(site->arguments, "--from: %s", error.text);
    else if (to && !datetime_parse(to, site->config->zone, &asked->to_ms, &error))
        cli_misuse(site->arguments, "--to: %s", error.text);
    else if (to && asked->to_ms <= asked->from_ms)
        cli_misuse(site->arguments, "--to must be later than --from");
    else
        return true;
    return false;
}
