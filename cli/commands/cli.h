/* What a command is, and how its command line is read from tables of settings. */
#ifndef PACXD_CLI_COMMANDS_CLI_H
#define PACXD_CLI_COMMANDS_CLI_H

#include <stdbool.h>
#include <stddef.h>

#include "config/setting.h"

enum exit_status {
    EXIT_DONE,
    EXIT_FAILED,
    EXIT_USAGE, /* or a wrong configuration */
};

struct given_option {
    const struct setting *table, *setting;
    const char *value;
};

struct arguments {
    const struct command *command;
    struct given_option *options;
    size_t option_count;
    const char **words; /* what is not an option */
    size_t word_count;
    bool help;
};

/*
 * Flags that change nothing in some use of a command. They are accepted, so that one set of flags
 * can serve several commands, but never in silence. Names are as in the tables, parted by blanks.
 */
struct idle_flags {
    const char *flags;
    const char *why;     /* the warning, after "--FLAG" */
    const char *with;    /* only if one of these is given; or NULL */
    const char *without; /* only if none of these is given; or NULL */
};

struct command {
    const char *name;
    const char *usage; /* what follows the name */
    const char *summary;
    const char *example;
    const struct setting *tables[5]; /* each row is a --flag; `config` is also -c */
    const struct idle_flags *idle;   /* ends with {0}; or NULL */
    bool takes_words;
    bool own_help; /* `run` is called for --help too */
    enum exit_status (*run)(const struct arguments *arguments);
};

/* Reads the words after the command's name, and runs the command or shows its help. */
enum exit_status cli_run(const struct command *command, int count, char **words);
void cli_help(const struct command *command);

/* Assigns the options given from one table. On a bad value it says why and returns false. */
bool cli_apply(const struct arguments *arguments, const struct setting *table, void *target);

/* The table's defaults, then cli_apply(). */
bool cli_read(const struct arguments *arguments, const struct setting *table, void *target);

/* Whether any of some flags is given. They are named as in `struct idle_flags`. */
bool cli_is_given(const struct arguments *arguments, const char *flags);

/* For flags that are idle for a reason which the command line alone does not show. */
void cli_warn_idle(const struct arguments *arguments, const char *flags, const char *why);

/* Says what is wrong and where the help is. Returns EXIT_USAGE. */
enum exit_status cli_misuse(const struct arguments *arguments, const char *format, ...)
    PRINTF_LIKE(2, 3);

/* Logs the error. Returns EXIT_FAILED. */
enum exit_status cli_fail(const struct error *error);

#endif
