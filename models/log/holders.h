/*
 * Many licences let one holder use a seat several times over, and the log still has a line for each
 * checkout. A holder's overlapping checkouts are one session, which takes as many ports as the
 * largest of them.
 */
#ifndef PACXD_MODELS_LOG_HOLDERS_H
#define PACXD_MODELS_LOG_HOLDERS_H

#include <stddef.h>

#include "common/event.h"

enum count_by {
    COUNT_BY_AUTO, /* as the licence file says, and otherwise by checkout */
    COUNT_BY_CHECKOUT,
    COUNT_BY_USER,
    COUNT_BY_HOST,
    COUNT_BY_USER_HOST,
    COUNT_BY_SITE,
    COUNT_BYS,
};

extern const char *const count_by_names[COUNT_BYS + 1];

struct holders {
    enum count_by count_by;

    /* By user or by host: for each terminal's number, the first terminal with the same holder. */
    const uint32_t *firsts;
    size_t count;
};

/* The terminal 0 stands for none. It has the holder 0, whose sessions are joined to nothing. */
static inline uint32_t holders_of(const struct holders *holders, uint32_t terminal)
{
    return holders->count_by == COUNT_BY_SITE ? 1
           : terminal < holders->count        ? holders->firsts[terminal]
                                              : terminal;
}

/* Joins sessions that are in order of arrival, keeps that order, and returns how many are left. */
size_t holders_join(const struct holders *holders, struct session *sessions, size_t count);

#endif
