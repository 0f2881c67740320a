/* `--from TIME` and `--to TIME`, for the commands that look at a window. */
#ifndef PACXD_CLI_COMMANDS_WINDOW_OPTION_H
#define PACXD_CLI_COMMANDS_WINDOW_OPTION_H

#include "cli/commands/site.h"

/* For a table of settings. */
#define FROM_OPTION .help = "The window's start, like 2026-03-02", .argument = "TIME"
#define TO_OPTION .help = "Its end; by default the newest event", .argument = "TIME"

/* An end whose text is NULL becomes NO_TIME. On a bad one it says why and returns false. */
bool window_option_read(const struct site *site, const char *from, const char *to,
                        struct span *asked);

#endif
