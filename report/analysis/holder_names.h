/* Users and hosts, from the names of terminals. A terminal is "user@host", or else both at once. */
#ifndef PACXD_REPORT_ANALYSIS_HOLDER_NAMES_H
#define PACXD_REPORT_ANALYSIS_HOLDER_NAMES_H

#include "models/log/holders.h"
#include "store/history/history.h"

/* Reads the `firsts` that counting by user or by host needs. They are the caller's to free. */
struct holders holder_names_read(struct db *db, enum count_by count_by);

/* The number of a user's first terminal, or 0. */
uint32_t holder_names_find_user(struct db *db, const char *user);

/* These two give a name for the caller to free. The second gives NULL if no name is near. */
char *holder_names_user_of(const char *terminal);
char *holder_names_nearest_user(struct db *db, const char *user);

/* A withheld number stands for many callers, and a client's address for all behind it. */
bool holder_names_is_shared(const char *name);

/* The users, or the hosts, that have asked for a class. */
struct named_holders {
    int64_t active;
    char **stopped; /* those that asked only earlier, in order of name */
    size_t stopped_count;
};

/* One is active if it asked within the span, from `active_from_ms` on. */
struct named_holders holder_names_of(struct db *db, const struct class_record *record,
                                     enum count_by count_by, struct span span,
                                     int64_t active_from_ms);
void holder_names_free(struct named_holders *holders);

#endif
