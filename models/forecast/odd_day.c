#include "models/forecast/odd_day.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* A day's need is the ports that serve this share of it, so that one batch does not make it odd. */
#define NEED_SHARE 0.95

/* It must pass all the others by a quarter, and by twice the noise of a Poisson count. */
#define ODD_FACTOR 1.25
#define ODD_DEVIATIONS 2

enum {
    DAYS_AROUND = 28,
    LEAST_OTHERS = 5, /* with fewer days to compare, none can be called odd */
};

static double need_of(const struct day *day)
{
    const struct point *point = day->curve.points;

    while (point->misses.held_up > (1 - NEED_SHARE) * day->curve.requests &&
           point < day->curve.points + day->curve.count - 1)
        point++;
    return point->ports;
}

struct odd_days odd_days_find(const struct days *days, int64_t since)
{
    const struct day *const end = days->list + days->count;
    struct odd_days odd = {0};
    double most = 0, others = 0, before = 0, after = 0;
    size_t other_count = 0;

    for (const struct day *day = days->list; day < end; day++) {
        if (day->date >= since && need_of(day) > most) {
            most = need_of(day);
            odd.worst = day->date;
        }
    }
    for (const struct day *day = days->list; day < end; day++) {
        const int64_t apart = day->date - odd.worst;
        double *need = apart == -1 ? &before : apart == 1 ? &after : &others;
        if (apart == 0 || llabs(apart) > DAYS_AROUND)
            continue;
        *need = MAX(*need, need_of(day));
        other_count += need == &others;
    }
    if (other_count >= LEAST_OTHERS &&
        most > MAX(ODD_FACTOR * others, others + ODD_DEVIATIONS * sqrt(others))) {
        odd.from = odd.worst - (before > others);
        odd.to = odd.worst + 1 + (after > others);
    }
    return odd;
}

struct days odd_days_leave_out(const struct days *days, struct odd_days odd)
{
    struct days others = {mem_array(days->count, sizeof *others.list), 0};

    for (const struct day *day = days->list; day < days->list + days->count; day++)
        if (day->date < odd.from || day->date >= odd.to)
            others.list[others.count++] = *day;
    return others;
}
