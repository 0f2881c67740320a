#include "models/plan/past_days.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include "common/memory.h"

/* With fewer usual requests than this, a day can be far from usual by chance. */
#define TELLING_DAY 30.0

/* A day with less than this share of the usual was closed or not logged, whatever its neighbours.
 */
#define SILENT_SHARE 0.2

/* An odd day is this many standard deviations from usual, and at least this factor. */
#define ODD_DEVIATIONS 3.0
#define ODD_FACTOR 1.4

/* It must be this factor from its weekday alone, or it is an ordinary day among odd ones. */
#define OWN_FACTOR 1.3

/* The standard deviation of a normal variable over its median absolute deviation. */
#define DEVIATIONS_IN_A_MEDIAN 1.4826

/* Of two days that differ only from each other, the one further from the other weekdays is odd. */
#define TIE_WEIGHT 0.25

enum {
    WEEK = 7,
    DAYS_AROUND = 3, /* on each side; they show the level of the day's own week */
};

struct search {
    struct past_day *days;
    size_t count;
    double dispersion;
    double *values;    /* room for a median */
    double *heights;   /* the logarithm of each day's requests over its mean; NaN unless it tells */
    double *in_week;   /* its height less that of the days around it */
    double *deviation; /* that, less the same for the others of its weekday */
};

static bool tells(const struct past_day *day)
{
    return day->kind == DAY_ORDINARY && day->mean >= TELLING_DAY;
}

static double height_of(const struct past_day *day)
{
    return log(MAX(day->requests, 1) / day->mean);
}

static int by_value(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;

    return (a > b) - (a < b);
}

static double median_of(double *values, size_t count)
{
    qsort(values, count, sizeof *values, by_value);
    return count > 0 ? (values[(count - 1) / 2] + values[count / 2]) / 2 : NAN;
}

/* The median of a figure over the other days of a weekday that have it. */
static double usual_for_weekday(const struct search *search, const double *figures, size_t place)
{
    size_t count = 0;

    for (size_t other = place % WEEK; other < search->count; other += WEEK)
        if (other != place && !isnan(figures[other]))
            search->values[count++] = figures[other];
    return median_of(search->values, count);
}

static double height_around(const struct search *search, size_t place)
{
    size_t count = 0;

    for (size_t other = place - MIN(place, DAYS_AROUND);
         other <= place + DAYS_AROUND && other < search->count; other++)
        if (other != place && !isnan(search->heights[other]))
            search->values[count++] = search->heights[other];
    return count > 0 ? median_of(search->values, count) : 0;
}

/* The logarithm of a day's requests over its weekday's usual ones. */
static double apart_from_weekday(const struct search *search, size_t place)
{
    return height_of(&search->days[place]) - usual_for_weekday(search, search->heights, place);
}

/* Compares all days, and gives the standard deviation of an ordinary one. */
static double compare_days(const struct search *search)
{
    size_t count = 0;

    for (size_t i = 0; i < search->count; i++)
        search->heights[i] = tells(&search->days[i]) ? height_of(&search->days[i]) : NAN;
    for (size_t i = 0; i < search->count; i++)
        search->in_week[i] = search->heights[i] - height_around(search, i);
    for (size_t i = 0; i < search->count; i++)
        search->deviation[i] = search->in_week[i] - usual_for_weekday(search, search->in_week, i);
    for (size_t i = 0; i < search->count; i++)
        if (!isnan(search->deviation[i]))
            search->values[count++] = fabs(search->deviation[i]);
    return DEVIATIONS_IN_A_MEDIAN * median_of(search->values, count);
}

static double typical_requests(const struct search *search)
{
    size_t count = 0;

    for (size_t i = 0; i < search->count; i++)
        if (tells(&search->days[i]))
            search->values[count++] = MAX(search->days[i].requests, 1);
    return median_of(search->values, count);
}

/* The day with the largest deviation that is of its own making; `count` if none is large. */
static size_t find_oddest(const struct search *search)
{
    const double typical = typical_requests(search);
    size_t oddest = search->count;
    double most = 0;

    for (size_t i = 0; i < search->count; i++) {
        const double deviation = search->deviation[i];
        const double oddness =
            fabs(deviation) + TIE_WEIGHT * fabs(log(MAX(search->days[i].requests, 1) / typical));
        const double noise = sqrt(search->dispersion / MAX(search->days[i].mean, 1));
        if (fabs(deviation) > MAX(log(ODD_FACTOR), ODD_DEVIATIONS * noise) && oddness > most &&
            copysign(1, deviation) * apart_from_weekday(search, i) > log(OWN_FACTOR)) {
            most = oddness;
            oddest = i;
        }
    }
    return oddest;
}

/*
 * One at a time, since an odd day makes the others of its weekday look odd too. For the same
 * reason it is held against the spread that the days have without it.
 */
static bool mark_oddest(const struct search *search)
{
    compare_days(search);

    const size_t oddest = find_oddest(search);
    if (oddest == search->count)
        return false;

    struct past_day *day = &search->days[oddest];
    const double deviation = search->deviation[oddest];
    day->kind = deviation > 0 ? DAY_BUSY : DAY_QUIET;

    const double spread = hypot(compare_days(search), sqrt(search->dispersion / day->mean));
    if (!(fabs(deviation) > ODD_DEVIATIONS * spread))
        day->kind = DAY_ORDINARY;
    return day->kind != DAY_ORDINARY;
}

/* At least half of its weekday's days must be far busier, so that one surge silences none. */
static bool is_silent(const struct search *search, size_t place)
{
    const struct past_day *day = &search->days[place];
    size_t alike = 0, busier = 0;

    for (size_t other = place % WEEK; other < search->count; other += WEEK) {
        if (!tells(&search->days[other]))
            continue;
        alike++;
        busier += height_of(day) < log(SILENT_SHARE) + height_of(&search->days[other]);
    }
    return tells(day) && 2 * busier >= alike;
}

void past_days_judge(struct past_day *days, size_t count, double dispersion)
{
    const struct search search = {days,
                                  count,
                                  dispersion,
                                  mem_array(count, sizeof(double)),
                                  mem_array(count, sizeof(double)),
                                  mem_array(count, sizeof(double)),
                                  mem_array(count, sizeof(double))};
    bool *silent = mem_array(count, sizeof *silent);

    for (size_t i = 0; i < count; i++)
        silent[i] = is_silent(&search, i);
    for (size_t i = 0; i < count; i++)
        days[i].kind = silent[i] ? DAY_QUIET : days[i].kind;
    while (mark_oddest(&search))
        continue;
    for (size_t i = 0; i < count; i++)
        days[i].demand = days[i].mean < TELLING_DAY
                             ? NAN
                             : MIN(days[i].requests, 1) * exp(apart_from_weekday(&search, i));
    free(silent);
    free(search.values);
    free(search.heights);
    free(search.in_week);
    free(search.deviation);
}
