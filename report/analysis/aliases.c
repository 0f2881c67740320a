#include "report/analysis/aliases.h"

#include <stdlib.h>
#include <string.h>

#include "common/hash.h"
#include "report/analysis/holder_names.h"
#include "store/history/sessions.h"

struct alias {
    UT_hash_handle hh;
    struct brief number;
    char name[];
};

static struct brief in_digits(uint32_t number)
{
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%u", number);
    return brief;
}

/* A to Z, and then A2 to Z2. */
static struct brief in_letters(uint32_t number)
{
    const uint32_t letters = 'Z' - 'A' + 1, round = (number - 1) / letters + 1;
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%c%.10s", 'A' + (number - 1) % letters,
             round > 1 ? in_digits(round).text : "");
    return brief;
}

static const char *number_of(struct alias **table, const char *name,
                             struct brief (*write)(uint32_t number))
{
    struct alias *alias;

    HASH_FIND_STR(*table, name, alias);
    if (alias)
        return alias->number.text;
    alias = mem_array(1, sizeof *alias + strlen(name) + 1);
    memcpy(alias->name, name, strlen(name) + 1);
    alias->number = write(HASH_COUNT(*table) + 1);
    HASH_ADD_STR(*table, name, alias);
    return alias->number.text;
}

static char *alias_of_user(struct aliases *aliases, const struct vocabulary *words, char *user)
{
    if (!aliases->hides)
        return user;

    char *alias =
        mem_printf("%s %s", words->terminal, number_of(&aliases->people, user, in_digits));
    free(user);
    return alias;
}

static char *user_of(char *terminal)
{
    char *user = holder_names_user_of(terminal);

    free(terminal);
    return user;
}

char *aliases_of_terminal(struct aliases *aliases, const struct vocabulary *words, char *terminal)
{
    return aliases->hides ? alias_of_user(aliases, words, user_of(terminal)) : terminal;
}

char *aliases_read_user(struct aliases *aliases, struct db *db, const struct vocabulary *words,
                        uint32_t terminal)
{
    char *name = sessions_terminal_name(db, terminal);

    return name ? alias_of_user(aliases, words, user_of(name)) : mem_string("no name");
}

char *aliases_read_terminal(struct aliases *aliases, struct db *db, const struct vocabulary *words,
                            uint32_t terminal)
{
    char *name = sessions_terminal_name(db, terminal);

    return name ? aliases_of_terminal(aliases, words, name) : NULL;
}

const char *aliases_of_switch(struct aliases *aliases, const char *name)
{
    return aliases->hides && !text_all_digits(name)
               ? number_of(&aliases->switches, name, in_letters)
               : name;
}

void aliases_free(struct aliases *aliases)
{
    HASH_FREE_ALL(aliases->people, free);
    HASH_FREE_ALL(aliases->switches, free);
}
