/* The commands, one a file. */
#ifndef PACXD_DAEMON_COMMANDS_COMMANDS_H
#define PACXD_DAEMON_COMMANDS_COMMANDS_H

#include "daemon/commands/cli.h"

extern const struct command command_run, command_check, command_import, command_report,
    command_backtest, command_advise, command_status, command_calc, command_simulate, command_demo,
    command_backup, command_notify_test;

#endif
