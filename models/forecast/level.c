#include "models/forecast/level.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

#define WEEK 7.0

/* A line's slope counts by half when it rests on about ten days, so two days make no trend. */
#define SLOPE_RESTRAINT 100.0

/* No line is followed further than to three times its middle, or a third of it. */
#define FURTHEST_TREND 1.1

/* Days are taken to differ by this much until they show otherwise. */
#define USUAL_DEVIATION 0.2

/*
 * A reading misses a week's level by the noise of that week's days, and by that of the days it
 * read. The curves of the days carry this noise already, so only the rest is drift.
 */
#define NOISE_SHARES 2

/* Two weeks of history are taken to be as far from the next as one day is from another. */
#define YOUTH_WEEKS 2.0
#define MOST_YOUTH 0.15
#define MOST_DRIFT 0.6

enum {
    DAYS_TO_FORETELL_FROM = 3
};

/* Half-lives are in days for a horizon of a week, and grow with it. */
static const struct reading {
    double half_life;
    bool line;
} readings[] = {{2, false}, {7, false}, {28, false}, {1000, false}, {10, true}, {40, true}};

enum {
    READINGS = COUNT_OF(readings)
};

/* Weighted sums, with x in days from the day that they are seen from. */
struct sums {
    double weight, x, xx, y, xy;
};

static struct sums moved(struct sums sums, double days, double half_life)
{
    const double fade = exp2(-fabs(days) / half_life);

    return (struct sums){fade * sums.weight, fade * (sums.x - days * sums.weight),
                         fade * (sums.xx - 2 * days * sums.x + days * days * sums.weight),
                         fade * sums.y, fade * (sums.xy - days * sums.y)};
}

struct series {
    struct level_day *days;
    size_t count;
    double *weights, *values; /* the second are without the weekday's part */
    double reach;             /* in days, of the trials on the past */
};

static double fitted(const struct series *series, struct sums sums, const struct reading *reading,
                     double x)
{
    const double mean_x = sums.x / sums.weight, mean_y = sums.y / sums.weight;
    const double slope =
        (sums.xy - mean_x * sums.y) /
        (sums.xx - mean_x * sums.x + SLOPE_RESTRAINT * pow(series->reach / WEEK, 2));

    return reading->line ? mean_y + MIN(MAX(slope * (x - mean_x), -FURTHEST_TREND), FURTHEST_TREND)
                         : mean_y;
}

static size_t weekday_of(const struct level_day *day)
{
    return (size_t)(day->number % 7 + 7) % 7;
}

/* A day of few requests says little, and one of very many no more than two usual ones. */
static void weigh_days(struct series *series)
{
    double requests = 0, total = 0, mean = 0, weights[7] = {0}, sums[7] = {0}, counts[7] = {0};

    for (size_t i = 0; i < series->count; i++)
        requests += series->days[i].requests / (double)series->count;
    for (size_t i = 0; i < series->count; i++) {
        const struct level_day *day = &series->days[i];
        const double weight = series->weights[i] = 2 / (1 + requests / day->requests);
        total += weight;
        mean += weight * day->level;
        weights[weekday_of(day)] += weight;
        sums[weekday_of(day)] += weight * day->level;
        counts[weekday_of(day)]++;
    }
    for (size_t i = 0; i < series->count; i++) {
        const size_t weekday = weekday_of(&series->days[i]);
        series->values[i] =
            series->days[i].level -
            (counts[weekday] > 1 ? sums[weekday] / weights[weekday] - mean / total : 0);
    }
}

struct trial {
    double coming, *smooth;
    double squares, weight; /* of its misses */
};

static void try_on_past(const struct series *series, const struct reading *reading,
                        const struct sums *past, struct trial *trial)
{
    double seen = 0, ahead_weight = 0, ahead_sum = 0;

    for (size_t i = 0, end = 0; i < series->count; i++) {
        for (; end < series->count &&
               (double)(series->days[end].number - series->days[i].number) <= series->reach;
             end++) {
            ahead_weight += series->weights[end];
            ahead_sum += series->weights[end] * series->values[end];
        }
        ahead_weight -= series->weights[i];
        ahead_sum -= series->weights[i] * series->values[i];
        if ((seen += series->weights[i]) < DAYS_TO_FORETELL_FROM || end == i + 1)
            continue;

        const double miss =
            fitted(series, past[i], reading, (series->reach + 1) / 2) - ahead_sum / ahead_weight;
        trial->squares += ahead_weight / series->reach * miss * miss;
        trial->weight += ahead_weight / series->reach;
    }
}

static struct trial try_reading(const struct series *series, const struct reading *reading,
                                int64_t end, double horizon)
{
    const double half_life = reading->half_life * horizon / WEEK;
    const struct level_day *days = series->days, *last = &days[series->count - 1];
    struct sums *past = mem_array(series->count, sizeof *past), later = {0};
    struct trial trial = {.smooth = mem_array(series->count, sizeof *trial.smooth)};

    for (size_t i = 0; i < series->count; i++) {
        if (i > 0)
            past[i] = moved(past[i - 1], (double)(days[i].number - days[i - 1].number), half_life);
        past[i].weight += series->weights[i];
        past[i].y += series->weights[i] * series->values[i];
    }
    for (size_t i = series->count; i-- > 0;) {
        const struct sums own = past[i];
        trial.smooth[i] =
            fitted(series,
                   (struct sums){own.weight + later.weight, own.x + later.x, own.xx + later.xx,
                                 own.y + later.y, own.xy + later.xy},
                   reading, 0);
        later.weight += series->weights[i];
        later.y += series->weights[i] * series->values[i];
        if (i > 0)
            later = moved(later, (double)(days[i - 1].number - days[i].number), half_life);
    }
    trial.coming = fitted(series, past[series->count - 1], reading,
                          (double)(end - last->number) + (horizon - 1) / 2);
    try_on_past(series, reading, past, &trial);
    free(past);
    return trial;
}

/* The variance of days about their smooth level. Each weekday's part has used up one of them. */
static double daily_variance(const struct series *series)
{
    const double count = (double)series->count;
    double squares = USUAL_DEVIATION * USUAL_DEVIATION / count;

    for (size_t i = 0; i < series->count; i++)
        squares += series->weights[i] * pow(series->values[i] - series->days[i].smooth, 2);
    return squares / (MAX(count - WEEK, count / 2) + 1);
}

/* Readings count by their likelihood, in which trials that overlap are worth one between them. */
struct level level_foresee(struct level_day *days, size_t count, int64_t end, double horizon)
{
    const double history = (double)(end - days[0].number);
    struct series series = {days, count, mem_array(count, sizeof(double)),
                            mem_array(count, sizeof(double)), MIN(horizon, MAX(history / 3, WEEK))};
    struct trial trials[READINGS];
    double least = INFINITY, shares[READINGS], total = 0, squares = 0;
    struct level level = {0};

    weigh_days(&series);
    for (size_t r = 0; r < READINGS; r++) {
        trials[r] = try_reading(&series, &readings[r], end, horizon);
        least = MIN(least, trials[r].squares);
    }
    for (size_t r = 0; r < READINGS; r++)
        total += shares[r] =
            pow((least + 1e-9) / (trials[r].squares + 1e-9), trials[r].weight / series.reach / 2);
    for (size_t i = 0; i < count; i++)
        days[i].smooth = 0;
    for (size_t r = 0; r < READINGS; r++) {
        level.coming += shares[r] / total * trials[r].coming;
        squares +=
            trials[r].weight > 0 ? shares[r] / total * trials[r].squares / trials[r].weight : 0;
        for (size_t i = 0; i < count; i++)
            days[i].smooth += shares[r] / total * trials[r].smooth[i];
        free(trials[r].smooth);
    }

    for (size_t i = 0; i < count; i++)
        level.room = MAX(level.room, days[i].smooth - level.coming);

    const double daily = daily_variance(&series);
    level.drift = MIN(sqrt(MAX(squares - NOISE_SHARES * daily / WEEK, 0) * horizon / series.reach),
                      MOST_DRIFT);
    level.youth = MIN(sqrt(daily) * YOUTH_WEEKS / MAX(history / WEEK, 1), MOST_YOUTH);
    free(series.weights);
    free(series.values);
    return level;
}
