/* The ports that were in use through a window, as logged, and what that says of the ports there
 * were. */
#ifndef PACXD_MODELS_LOG_IN_USE_H
#define PACXD_MODELS_LOG_IN_USE_H

#include "models/log/class_log.h"

/* It lasts until the next one begins. */
struct in_use_step {
    int64_t from_ms, in_use;
};

struct in_use {
    struct in_use_step *list; /* the caller's to free; list[count] begins at the window's end */
    size_t count;
    int64_t peak;
    int64_t lasting_peak; /* without overlaps so short that rounded times explain them */
    uint32_t least_units; /* of a session: with fewer ports free the class is full */
};

struct in_use in_use_of(const struct class_log *log);

static inline struct span in_use_span(const struct in_use *use, size_t place)
{
    return (struct span){use->list[place].from_ms, use->list[place + 1].from_ms};
}

/* Moves `place` on to the stretch that has a time, and gives its ports in use. */
static inline int64_t in_use_at(const struct in_use *use, size_t *place, int64_t time_ms)
{
    while (*place + 1 < use->count && use->list[*place + 1].from_ms <= time_ms)
        ++*place;
    return use->list[*place].in_use;
}

/*
 * The ports that a class seems to have: the number in use for most of the requests that found none
 * free. Unlike the peak, that is not raised by rounded times or a lost line. It is the peak all the
 * same where requests take several ports, as they wait with some free. 0 if no request was kept
 * waiting, or if there is no such number because the ports vary or are shared.
 */
int64_t in_use_seeming_ports(const struct in_use *use, const struct class_log *log);

/*
 * Finds a change to the sample's last ports that was not recorded: requests were held up at one
 * level of use until some time, and that level was not theirs. Gives the ports before it, in
 * `ports`, and its time; NO_TIME if the log shows none.
 */
struct ports_change in_use_find_change(const struct in_use *use, const struct class_log *log);

/*
 * The most that were in use, if that is more than these ports; else 0. After a cut, the sessions
 * that are in progress are left to end, so only a rise counts.
 */
int64_t in_use_overuse(const struct in_use *use, const struct ports_change *ports, bool changed);

/* The observed time with no room for a request. `ports` stands in where the sample has none. */
int64_t in_use_full_ms(const struct in_use *use, const struct class_log *log, uint32_t ports);

#endif
