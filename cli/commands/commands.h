/* The commands, one a file. */
#ifndef PACXD_CLI_COMMANDS_COMMANDS_H
#define PACXD_CLI_COMMANDS_COMMANDS_H

#include "cli/commands/cli.h"

extern const struct command command_run, command_check, command_import, command_learn,
    command_forget, command_recorded, command_report, command_options, command_shortages,
    command_plan, command_backtest, command_advise, command_status, command_calc, command_simulate,
    command_demo, command_backup, command_notify_test;

#endif
