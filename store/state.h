/* What a store holds. Private to store/. */
#ifndef PACXD_STORE_STATE_H
#define PACXD_STORE_STATE_H

#include "store/names.h"
#include "store/repeats.h"

struct store {
    struct db *db;
    bool loaded; /* what follows agrees with the database */
    int64_t next_seq, saved_seq;
    const char *refusal;
    struct classes classes;
    struct names terminals, ports;
    struct open_sessions open;
    struct rows events;
    struct repeats repeats;
};

#endif
