#include "cli/commands/reading_option.h"

#include "config/reading.h"

bool reading_option(const struct arguments *arguments, const struct config *config,
                    const char *feed_name, const struct setting *table,
                    struct parser_options *reading)
{
    const struct feed_config *feed = feed_name ? config_feed(config, feed_name) : NULL;
    struct error error;

    if (feed_name && !feed) {
        cli_misuse(arguments,
                   "--feed: no feed is named '%s'; give the configuration that has it with -c FILE",
                   feed_name);
        return false;
    }
    *reading = feed ? feed->parser
                    : (struct parser_options){
                          .format = FORMATS, .zone = config->zone, .first_day_ms = NO_TIME};
    if (!cli_apply(arguments, table, reading))
        return false;
    if (config_columns_fit(reading, &error))
        return true;
    cli_misuse(arguments, "--columns: %s", error.text);
    return false;
}
