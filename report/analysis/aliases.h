/* The names that stand in for people under --anonymous. Each person has one number throughout. */
#ifndef PACXD_REPORT_ANALYSIS_ALIASES_H
#define PACXD_REPORT_ANALYSIS_ALIASES_H

#include "report/analysis/vocabulary.h"

/* Start it zeroed, but for `hides`. Numbers are given in the order in which people are named. */
struct aliases {
    bool hides;
    struct alias *people, *switches;
};

/*
 * Takes over a terminal's name, and gives it back or else its user's alias, like "user 7". The
 * caller frees that.
 */
char *aliases_of_terminal(struct aliases *aliases, const struct vocabulary *words, char *terminal);

/* These look a name up by the number of a terminal. The second gives NULL if there is none. */
char *aliases_read_user(struct aliases *aliases, struct db *db, const struct vocabulary *words,
                        uint32_t terminal);
char *aliases_read_terminal(struct aliases *aliases, struct db *db, const struct vocabulary *words,
                            uint32_t terminal);

/*
 * A switch is often named for its host, so it gets a letter unless its name is only a number. The
 * result lasts as long as `aliases` or the name.
 */
const char *aliases_of_switch(struct aliases *aliases, const char *name);

void aliases_free(struct aliases *aliases);

#endif
