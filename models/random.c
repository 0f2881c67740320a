#include "models/random.h"

#include <math.h>

#include "common/civil.h"

struct random random_for(int64_t time_ms, uint64_t number)
{
    struct random mixer = {number << 32 ^ (uint64_t)(time_ms - civil_floor(time_ms, HOUR_MS))};

    return (struct random){random_next(&mixer)};
}

uint64_t random_next(struct random *random)
{
    uint64_t mixed = random->state += UINT64_C(0x9e3779b97f4a7c15);

    mixed = (mixed ^ (mixed >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ (mixed >> 27)) * UINT64_C(0x94d049bb133111eb);
    return mixed ^ (mixed >> 31);
}

double random_uniform(struct random *random)
{
    return ((double)(random_next(random) >> 12) + 0.5) * 0x1p-52;
}

uint64_t random_below(struct random *random, uint64_t bound)
{
    return random_next(random) % bound;
}

double random_exponential(struct random *random, double mean)
{
    return -mean * log(random_uniform(random));
}
