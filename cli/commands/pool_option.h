/* `--pool NAME=A,B`, which `report`, `backtest` and `plan` share. */
#ifndef PACXD_CLI_COMMANDS_POOL_OPTION_H
#define PACXD_CLI_COMMANDS_POOL_OPTION_H

#include "report/analysis/pools.h"

struct pool_option {
    struct pool_spec *list;
    size_t count;
};

/* For a table of settings. It adds to the list, so the flag may be given several times. */
bool pool_option_parse(const char *text, void *option, struct error *error);
void pool_option_free(struct pool_option *option);

#define POOL_OPTION                                                                                \
    .help = "Size classes as one pool, like lines=1,2,3 or 'all=*'", .adds_up = true,              \
    .parse = pool_option_parse, .argument = "NAME=CLASSES"

/* Says so, and returns false, if a pool names a class that the database lacks. */
bool pool_option_check(const struct pool_option *option, struct db *db,
                       const struct config *config);

#endif
