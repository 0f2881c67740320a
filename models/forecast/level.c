/* docs/evidence/backtest.md shows what each constant earns. Its script sets them with -D, one at a
 * time. */
#include "models/forecast/level.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* A day's weight halves with each horizon of its age, down to a floor that keeps rare days in. */
#ifndef HALF_LIFE
#define HALF_LIFE 1.0
#endif
#ifndef LEAST_WEIGHT
#define LEAST_WEIGHT 0.01
#endif

/* One week does not prove a new level, so a day of this age is scaled only halfway to it. */
#ifndef SCALING_HALF_LIFE
#define SCALING_HALF_LIFE 4.0
#endif

/* One made-up change of this size is counted with the real ones, since those may be few. */
#ifndef MADE_UP_CHANGE
#define MADE_UP_CHANGE 0.15
#endif

/* The drift is this many times the mean size of a change: √(π/2), as for a normal variable. */
#ifndef DRIFT_FACTOR
#define DRIFT_FACTOR 1.25
#endif

/* Above the busiest week that it has had, a class is taken to drift by no more than this. */
#ifndef NEW_GROUND
#define NEW_GROUND 0.25
#endif

/* Traffic is steady if its changes are within this many times the noise of sampling. */
#ifndef STEADY_WITHIN
#define STEADY_WITHIN 1.5
#endif

/* A trend must pass this many standard errors, and is followed up to this factor. */
#ifndef TREND_ERRORS
#define TREND_ERRORS 2.0
#endif
#define MOST_RISE 2.0

enum {
    WEEK = 7,
    CHANGES = 12,

    /* A smaller week cannot tell noise from drift, and is allowed only the noise of this many. */
    LEAST_SAMPLE = 300,
};

/* Days count by the root of their requests, so that one surge does not set their week's level. */
struct week {
    double requests, weight, weighted_levels;
};

static void add_day(struct week *week, const struct level_day *day, double weight, double rise)
{
    week->requests += day->requests;
    week->weight += weight * sqrt(day->requests);
    week->weighted_levels += weight * sqrt(day->requests) * log(rise * day->amount / day->base);
}

static double level_of_week(const struct week *week)
{
    return week->weighted_levels / week->weight;
}

/* With random arrivals and exponential holds, the level of n requests has a variance of 2/n. */
static double sampling_variance(const struct week *week)
{
    return 2 / MAX(week->requests, LEAST_SAMPLE);
}

/* Days that are all alike give less reason to doubt. A few of them show that only in part. */
static double made_up_change(const struct level_day *days, size_t count)
{
    double requests = 0, sum = 0, squares = 0;

    for (const struct level_day *day = days; day < days + count; day++) {
        const double level = log(day->amount / day->base);
        requests += day->requests;
        sum += day->requests * level;
        squares += day->requests * level * level;
    }

    const double deviation = sqrt(MAX(squares / requests - pow(sum / requests, 2), 0));
    return MIN(hypot(deviation, MADE_UP_CHANGE / (double)count), MADE_UP_CHANGE);
}

struct changes {
    double list[CHANGES];
    size_t count;
    double noise; /* the mean of their variances from sampling */
    double span;
    double room; /* from the latest week up to the busiest */
};

/* The oldest week counts if the history has five of its days. Weeks with no request are skipped. */
static struct changes changes_of(const struct level_day *days, size_t count, int64_t end)
{
    const int64_t week_count = MIN((end - days[0].date + 2) / WEEK, CHANGES + 1);
    struct week weeks[CHANGES + 1] = {{0}};
    struct changes changes = {0};

    for (const struct level_day *day = days; day < days + count; day++)
        if (end - day->date <= week_count * WEEK)
            add_day(&weeks[(end - 1 - day->date) / WEEK], day, 1, 1);
    for (const struct week *week = weeks, *later = NULL, *latest = NULL; week < weeks + week_count;
         week++) {
        if (week->requests == 0)
            continue;
        if (later) {
            changes.list[changes.count++] = level_of_week(later) - level_of_week(week);
            changes.noise += sampling_variance(later) + sampling_variance(week);
            changes.span = (double)(week - weeks + 1) * WEEK;
        }
        latest = latest ? latest : week;
        changes.room = MAX(changes.room, level_of_week(week) - level_of_week(latest));
        later = week;
    }
    changes.noise /= (double)MAX(changes.count, 1);
    return changes;
}

struct level level_of(const struct level_day *days, size_t count, int64_t end)
{
    const struct changes changes = changes_of(days, count, end);
    const double n = (double)changes.count;
    struct level level = {
        .span = changes.span, .room = changes.room, .youth = made_up_change(days, count) / (n + 1)};
    double mean = 0, mean_square = 0, mean_size = 0;

    if (changes.count == 0)
        return level;
    for (size_t i = 0; i < changes.count; i++) {
        mean += changes.list[i] / n;
        mean_square += changes.list[i] * changes.list[i] / n;
    }
    if (n > 1 &&
        mean > TREND_ERRORS * sqrt(MAX(mean_square - mean * mean, changes.noise / n) / (n - 1)))
        level.trend = mean;
    for (size_t i = 0; i < changes.count; i++)
        mean_size += fabs(changes.list[i] - level.trend) / n;
    level.steady = mean_square <= STEADY_WITHIN * STEADY_WITHIN * changes.noise;
    if (!level.steady)
        level.drift = sqrt(MAX(pow(DRIFT_FACTOR * mean_size, 2) - changes.noise, 0)) * n / (n + 1);
    return level;
}

double level_doubt(const struct level *level)
{
    return level->drift + level->youth;
}

double level_surprise(const struct level *level, double z, double horizon)
{
    const double drift = level->drift * sqrt(WEEK / horizon) * z;

    return level->youth * z + (z > 0 ? MIN(drift, level->room + NEW_GROUND * z) : drift);
}

double level_weight(const struct level *level, double age, double horizon)
{
    return level->steady && age < level->span ? 1
                                              : MAX(exp2(-age / horizon / HALF_LIFE), LEAST_WEIGHT);
}

double level_rise(const struct level *level, double age, double horizon)
{
    return MIN(exp(level->trend * (MIN(age, level->span) + (horizon + 1) / 2) / WEEK), MOST_RISE);
}

/* The coming level is the weighted mean of the days', or the last horizon's if that is higher. */
double *level_scales(const struct level *level, const struct level_day *days, size_t count,
                     int64_t end, double horizon)
{
    struct week *weeks = mem_array((size_t)((end - 1 - days[0].date) / WEEK + 1), sizeof *weeks);
    struct week all = {0}, latest = {0};
    double *scales = mem_array(count, sizeof *scales);

    for (size_t i = 0; i < count; i++) {
        const double age = (double)(end - 1 - days[i].date);
        scales[i] = level_rise(level, age, horizon);
        add_day(&weeks[(size_t)age / WEEK], &days[i], 1, scales[i]);
        add_day(&all, &days[i], level_weight(level, age, horizon), scales[i]);
        add_day(&latest, &days[i], age < horizon && !level->steady, scales[i]);
    }

    const double coming =
        latest.weight > 0 ? MAX(level_of_week(&all), level_of_week(&latest)) : level_of_week(&all);
    for (size_t i = 0; i < count; i++) {
        const double age = (double)(end - 1 - days[i].date);
        const double gap = coming - level_of_week(&weeks[(size_t)age / WEEK]);
        const double believed = 1 - exp2(-age / horizon / SCALING_HALF_LIFE);
        if (!level->steady || age >= level->span)
            scales[i] *= exp(believed * gap);
    }
    free(weeks);
    return scales;
}
