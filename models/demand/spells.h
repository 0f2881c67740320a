/*
 * Spells in which people were turned away or kept waiting, with who they were and who held the
 * ports. Retries are folded as for demand, so a request counts once, and lasts from its first try
 * until it is served or given up. It counts if it was lost, or waited longer than the target
 * allows.
 */
#ifndef PACXD_MODELS_DEMAND_SPELLS_H
#define PACXD_MODELS_DEMAND_SPELLS_H

#include "models/log/class_log.h"
#include "models/log/holders.h"

/* Requests with less calm than this between them are of one spell. People retry within it. */
#define SPELL_CALM_MS (15 * MINUTE_MS)

enum spell_cause {
    SPELL_FULL,
    SPELL_RESERVED,   /* the log says that the free ports were kept for others */
    SPELL_PORTS_FREE, /* fewer were in use than the class is said to have */
};

struct holding {
    uint32_t terminal;
    int64_t ports, since_ms; /* the time is that of its oldest session */
};

struct holdings {
    struct holding *list; /* longest first; the owner's to free */
    size_t count;
    int64_t ports;
};

struct spell {
    struct span span;
    enum spell_cause cause; /* this and the holders are as of its start */
    struct holdings holders;
    uint32_t *askers; /* the terminal of each request */
    size_t requests;
    int64_t refused, abandoned; /* at the first try; the others only waited */
    int64_t refused_holding;    /* refused while their user held a port already */
    int64_t longest_wait_ms;
};

/* Start it zeroed, but for the first three. */
struct spells {
    int64_t within_ms, retry_gap_ms;
    struct holders users;
    struct spell *list; /* in order of time */
    size_t count;
    int64_t *user_until_ms; /* when each user's sessions so far end */
};

/* Adds a log whose window follows that of the last one. */
void spells_add(struct spells *spells, const struct class_log *log);
void spells_free(struct spells *spells);

/* Who held ports at a time, among sessions in any order. */
struct holdings holdings_at(const struct session *sessions, size_t count, int64_t at_ms);

#endif
