/* What the commands that work on a database share: --db, -c and --timezone, and the model's flags.
 */
#ifndef PACXD_CLI_COMMANDS_SITE_H
#define PACXD_CLI_COMMANDS_SITE_H

#include "cli/commands/cli.h"
#include "config/config.h"
#include "store/db.h"

extern const struct setting site_settings[];  /* --db, -c and --timezone */
extern const struct setting config_setting[]; /* -c alone */
extern const struct setting preset_setting[]; /* --preset; goes with model_settings */
extern const struct setting json_setting[];   /* --json, into a bool */

/* The configuration or the defaults, with the flags applied. NULL once the fault is logged. */
struct config *site_configure(const struct arguments *arguments);

/* The same for a command that needs -c and the secrets. */
struct config *site_configure_to_run(const struct arguments *arguments);
const char *site_config_path(const struct arguments *arguments);

/* For when neither --db nor the configuration names one. Returns EXIT_USAGE. */
enum exit_status site_ask_for_database(const struct arguments *arguments);

struct site {
    const struct arguments *arguments;
    struct config *config; /* without a zone of its own, it has the database's */
    struct db *db;
    bool json, has_writer;
};

/* Configures, opens the database to read, and calls `work`. */
enum exit_status site_visit(const struct arguments *arguments,
                            enum exit_status (*work)(const struct site *site));

/* Says why, and returns false, if a rule of use makes no sense for the database. */
bool site_check_rules(const struct site *site);

#endif
