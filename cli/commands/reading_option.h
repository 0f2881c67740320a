/* How a command reads a log: as a feed does, or by its flags. */
#ifndef PACXD_CLI_COMMANDS_READING_OPTION_H
#define PACXD_CLI_COMMANDS_READING_OPTION_H

#include "cli/commands/cli.h"
#include "config/config.h"

/*
 * The options of the feed, if one is named, with the flags of `table` applied. Otherwise the format
 * is FORMATS unless a flag sets it. Returns false once the fault is logged.
 */
bool reading_option(const struct arguments *arguments, const struct config *config,
                    const char *feed_name, const struct setting *table,
                    struct parser_options *reading);

#endif
