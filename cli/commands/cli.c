#include "cli/commands/cli.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"

static struct brief flag_name(const char *name)
{
    struct brief flag;

    snprintf(flag.text, sizeof flag.text, "--%s", name);
    for (char *at = flag.text; (at = strchr(at, '_'));)
        *at = '-';
    return flag;
}

enum exit_status cli_misuse(const struct arguments *arguments, const char *format, ...)
{
    struct error error;
    va_list values;

    va_start(values, format);
    vsnprintf(error.text, sizeof error.text, format, values);
    va_end(values);
    log_error("%s (see 'pacxd %s --help')", error.text, arguments->command->name);
    return EXIT_USAGE;
}

enum exit_status cli_fail(const struct error *error)
{
    log_error("%s", error->text);
    return EXIT_FAILED;
}

static void print_option(const struct setting *setting)
{
    static const char *const kinds[SETTING_NODE + 1] = {
        [SETTING_TEXT] = "TEXT",   [SETTING_FLAG] = "",       [SETTING_COUNT] = "N",
        [SETTING_NUMBER] = "X",    [SETTING_SHARE] = "SHARE", [SETTING_DURATION] = "DURATION",
        [SETTING_CHOICE] = "WORD", [SETTING_CUSTOM] = "TEXT", [SETTING_NODE] = ""};
    char left[128];

    snprintf(left, sizeof left, "%s%s %s", strcmp(setting->name, "config") == 0 ? "-c, " : "",
             flag_name(setting->name).text,
             setting->argument ? setting->argument : kinds[setting->type]);
    printf("  %-24s %s", left, setting->help);
    if (setting->choices)
        printf(": %s", setting_list(setting->choices).text);
    if (setting->initial)
        printf(" [%s]", setting->initial);
    putchar('\n');
}

void cli_help(const struct command *command)
{
    printf("Usage: pacxd %s %s\n\n%s.\n\n", command->name, command->usage, command->summary);
    for (size_t i = 0; i < COUNT_OF(command->tables) && command->tables[i]; i++)
        for (const struct setting *setting = command->tables[i]; setting->name; setting++)
            print_option(setting);
    printf("  %-24s %s\n\nExample:\n  %s\n", "-h, --help", "Show this", command->example);
}

static bool find_option(const struct arguments *arguments, const char *word,
                        struct given_option *option)
{
    const struct command *command = arguments->command;
    const char *nearest = NULL;
    char name[64];

    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);

    const char *bare = strcmp(name, "-c") == 0 ? "config" : name + strspn(name, "-");
    for (size_t i = 0; i < COUNT_OF(command->tables) && command->tables[i]; i++) {
        option->table = command->tables[i];
        if ((option->setting = setting_find(option->table, bare)))
            return true;

        const char *near = setting_nearest(option->table, bare);
        if (near && (!nearest || text_distance(near, bare) < text_distance(nearest, bare)))
            nearest = near;
    }
    if (nearest)
        cli_misuse(arguments, "unknown option %s; did you mean %s?", name, flag_name(nearest).text);
    else
        cli_misuse(arguments, "unknown option %s", name);
    return false;
}

static bool sort_words(struct arguments *arguments, int count, char **words)
{
    bool options_ended = false;

    for (int i = 0; i < count; i++) {
        const char *word = words[i], *equals = strchr(word, '=');
        if (options_ended || word[0] != '-' || !word[1]) {
            *MEM_APPEND(arguments->words, arguments->word_count) = word;
        } else if (strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            arguments->help = true;
        } else {
            struct given_option *option = MEM_APPEND(arguments->options, arguments->option_count);
            if (!find_option(arguments, word, option))
                return false;
            option->value = equals                                  ? equals + 1
                            : option->setting->type == SETTING_FLAG ? "true"
                            : i + 1 < count                         ? words[++i]
                                                                    : "";
            if (!*option->value) {
                cli_misuse(arguments, "%s needs a value", word);
                return false;
            }
        }
    }
    return true;
}

static bool is_among(const char *name, const char *names)
{
    for (size_t length; *names; names += length + strspn(names + length, " "))
        if ((length = strcspn(names, " ")) == strlen(name) && strncmp(names, name, length) == 0)
            return true;
    return false;
}

bool cli_is_given(const struct arguments *arguments, const char *flags)
{
    for (size_t i = 0; i < arguments->option_count; i++)
        if (is_among(arguments->options[i].setting->name, flags))
            return true;
    return false;
}

void cli_warn_idle(const struct arguments *arguments, const char *flags, const char *why)
{
    for (size_t i = 0; i < arguments->option_count; i++)
        if (is_among(arguments->options[i].setting->name, flags))
            log_warning("%s %s", flag_name(arguments->options[i].setting->name).text, why);
}

static void warn_of_idle_flags(const struct arguments *arguments)
{
    const struct given_option *options = arguments->options;

    for (const struct idle_flags *idle = arguments->command->idle; idle && idle->flags; idle++)
        if ((!idle->with || cli_is_given(arguments, idle->with)) &&
            (!idle->without || !cli_is_given(arguments, idle->without)))
            cli_warn_idle(arguments, idle->flags, idle->why);
    for (size_t i = 0; i < arguments->option_count; i++) {
        size_t next = i + 1;
        while (next < arguments->option_count && options[next].setting != options[i].setting)
            next++;
        if (next < arguments->option_count && !options[i].setting->adds_up &&
            options[i].setting->type != SETTING_LIST &&
            strcmp(options[i].value, options[next].value) != 0)
            log_warning("%s '%s' changes nothing, since the flag is given again",
                        flag_name(options[i].setting->name).text, options[i].value);
    }
}

static enum exit_status run_command(const struct arguments *arguments)
{
    warn_of_idle_flags(arguments);
    return arguments->command->run(arguments);
}

enum exit_status cli_run(const struct command *command, int count, char **words)
{
    struct arguments arguments = {.command = command};
    enum exit_status status = EXIT_DONE;

    if (!sort_words(&arguments, count, words))
        status = EXIT_USAGE;
    else if (arguments.help && !command->own_help)
        cli_help(command);
    else if (arguments.word_count > 0 && !command->takes_words)
        status = cli_misuse(&arguments, "unexpected argument '%s'", arguments.words[0]);
    else
        status = run_command(&arguments);
    free(arguments.options);
    free(arguments.words);
    return status;
}

bool cli_apply(const struct arguments *arguments, const struct setting *table, void *target)
{
    for (size_t i = 0; i < arguments->option_count; i++) {
        const struct given_option *option = &arguments->options[i];
        struct error error;
        if (option->table == table &&
            !setting_assign(option->setting, option->value, target, &error)) {
            cli_misuse(arguments, "%s: %s", flag_name(option->setting->name).text, error.text);
            return false;
        }
    }
    return true;
}

bool cli_read(const struct arguments *arguments, const struct setting *table, void *target)
{
    settings_default(table, target);
    return cli_apply(arguments, table, target);
}
