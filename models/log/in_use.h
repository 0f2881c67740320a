/* The number of ports in use through a log, and what that says about the ports there were. */
#ifndef PACXD_MODELS_LOG_IN_USE_H
#define PACXD_MODELS_LOG_IN_USE_H

#include "models/log/class_log.h"

/* A step lasts until the next one begins. */
struct in_use_step {
    int64_t from_ms, in_use;
    int64_t most; /* at its first instant, with a session that was over within that instant */
};

struct in_use {
    struct in_use_step *list; /* the caller's to free; list[count] begins at the window's end */
    size_t count;
    int64_t peak, peak_ms; /* the time is when the peak was first reached, or NO_TIME */
    int64_t lasting_peak;  /* without overlaps so short that rounded times explain them */
    uint32_t least_units;  /* the smallest session; with fewer ports free the class is full */
};

/* The steps begin with the log's lead-in. */
struct in_use in_use_of(const struct class_log *log);

/* Drops the steps before a time, and finds the peaks of the rest. */
void in_use_start_at(struct in_use *use, int64_t from_ms);

static inline struct span in_use_span(const struct in_use *use, size_t place)
{
    return (struct span){use->list[place].from_ms, use->list[place + 1].from_ms};
}

/* Moves `place` on to the step that has a time, and gives its ports in use. */
static inline int64_t in_use_at(const struct in_use *use, size_t *place, int64_t time_ms)
{
    while (*place + 1 < use->count && use->list[*place + 1].from_ms <= time_ms)
        ++*place;
    return use->list[*place].in_use;
}

/*
 * The ports that a class seems to have: the number in use that most held-up requests found. Unlike
 * the peak, that is not raised by rounded times or a lost line. Requests for several ports wait
 * while some are free, so for them it is the peak all the same. It is 0 if nobody was held up, or
 * if people were held up at many levels, as happens where the ports vary or are shared.
 */
int64_t in_use_seeming_ports(const struct in_use *use, const struct class_log *log);

/*
 * Finds a change to the log's last ports that was not recorded. The sign is that requests were held
 * up at another level of use until some time. The result has that time and the ports before it.
 * Its time is NO_TIME if the log shows no change.
 */
struct ports_change in_use_find_change(const struct in_use *use, const struct class_log *log);

/*
 * The most that were in use, if that is more than these ports, and otherwise 0. Sessions that are
 * in progress when ports are taken away are left to end, so after a change only a rise counts.
 */
int64_t in_use_overuse(const struct in_use *use, const struct ports_change *ports, bool changed);

/* The observed time with no room for a request. `ports` stands in where the log has none. */
int64_t in_use_full_ms(const struct in_use *use, const struct class_log *log, uint32_t ports);

#endif
