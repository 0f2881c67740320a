#include "models/forecast/level.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

static double K(const char *name, double usual)
{
    const char *v = getenv(name);
    return v ? atof(v) : usual;
}
#define HALF_LIFE K("HALF", 1)
#define LEAST_WEIGHT K("FLOOR", 0.01)
#define MADE_UP_CHANGE K("PRIOR", 0.15)
#define SAMPLING_VARIANCE K("NOISE", 2)
#define TREND_ERRORS K("TSE", 2)
#define MOST_RISE K("RISE", 2)

enum {
    WEEK = 7,
    CHANGES = 12,
};

struct week {
    double requests, amount, base;
};

static double day_spread(const struct level_day *days, size_t count)
{
    double requests = 0, sum = 0, squares = 0;

    for (const struct level_day *day = days; day < days + count; day++) {
        const double level = log(day->amount / day->base);
        requests += day->requests;
        sum += day->requests * level;
        squares += day->requests * level * level;
    }
    return sqrt(MAX(squares / requests - pow(sum / requests, 2), 0));
}

struct level level_of(const struct level_day *days, size_t count, int64_t end)
{
    struct week weeks[CHANGES + 1] = {{0}};
    const int64_t whole_weeks = MIN((end - days[0].date + 2) / WEEK, CHANGES + 1);
    double changes[CHANGES], noise = 0, mean = 0, size = 0, squares = 0;
    size_t n = 0;
    struct level level = {0};

    for (const struct level_day *day = days; day < days + count; day++) {
        const int64_t back = (end - 1 - day->date) / WEEK;
        if (back >= whole_weeks)
            continue;
        weeks[back].requests += day->requests;
        weeks[back].amount += day->amount;
        weeks[back].base += day->base;
    }
    for (const struct week *week = weeks, *later = NULL; week < weeks + whole_weeks; week++) {
        if (week->amount == 0)
            continue;
        if (later) {
            mean += changes[n++] = log(later->amount / later->base * week->base / week->amount);
            noise +=
                sqrt(SAMPLING_VARIANCE * (1 / week->requests + 1 / later->requests) * 2 / M_PI);
            level.trend_days = (double)(week - weeks + 1) * WEEK;
        }
        later = week;
    }
    mean /= MAX(n, 1);
    for (size_t i = 0; i < n; i++)
        squares += pow(changes[i] - mean, 2);
    if (n >= 2 && mean > TREND_ERRORS * sqrt(squares / (n - 1) / n))
        level.trend = mean;
    for (size_t i = 0; i < n; i++)
        size += fabs(changes[i] - level.trend);
    level.steadiness = n == 0 ? 0 : size > noise ? pow(noise / size, 2) : 1;
    level.drift = size * sqrt(1 - level.steadiness) / (n + 1);
    level.youth = MIN(hypot(K("SPREAD", 1) * day_spread(days, count), MADE_UP_CHANGE / count),
                      MADE_UP_CHANGE) /
                  (n + 1);
    return level;
}

double level_doubt(const struct level *level)
{
    return K("DOUBT", 1) * (level->drift + level->youth);
}

double level_weight(const struct level *level, double age, double horizon)
{
    const double least = MAX(LEAST_WEIGHT, K("FLAT", 1) * pow(level->steadiness, K("FP", 1)));

    return MAX(least, exp2(-age / horizon / HALF_LIFE));
}

double level_rise(const struct level *level, double age, double horizon)
{
    return MIN(exp(level->trend * (MIN(age, level->trend_days) + (horizon + 1) / 2) / WEEK),
               MOST_RISE);
}
