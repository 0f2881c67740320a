#include "models/plan/week_shape.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* In standard deviations. Of the hundreds of comparisons in a week, few pass it by chance. */
#define BEYOND_CHANCE 3.0

/* Independent requests that give a rate to a tenth. Reaching further would only blur the shape. */
#define ENOUGH_REQUESTS 100.0

static void add(struct plan_tally *total, struct plan_tally more)
{
    total->amount += more.amount;
    total->exposure += more.exposure;
}

double plan_tally_rate(struct plan_tally tally)
{
    return tally.exposure > 0 ? tally.amount / tally.exposure : 0;
}

static struct plan_tally *sum_weeks(const struct plan_tallies *tallies, size_t without_week)
{
    struct plan_tally *sums = mem_array(tallies->slots, sizeof *sums);

    for (size_t i = 0; i < tallies->weeks * tallies->slots; i++)
        if (i / tallies->slots != without_week)
            add(&sums[i % tallies->slots], tallies->list[i]);
    return sums;
}

/* Variance over mean: Pearson's, from week to week; with one week, that of independent requests. */
static double dispersion_of(const struct plan_tallies *tallies)
{
    struct plan_tally *sums = sum_weeks(tallies, tallies->weeks);
    double pearson = 0, freedom = 0, total = 0;

    for (size_t slot = 0; slot < tallies->slots; slot++) {
        double seen = 0;
        total += sums[slot].amount;
        for (size_t week = 0; week < tallies->weeks; week++) {
            const struct plan_tally tally = tallies->list[week * tallies->slots + slot];
            const double expected = plan_tally_rate(sums[slot]) * tally.exposure;
            if (expected <= 0)
                continue;
            pearson += (tally.amount - expected) * (tally.amount - expected) / expected;
            seen++;
        }
        freedom += MAX(seen - 1, 0);
    }
    free(sums);
    return freedom > 0 ? pearson / freedom : total > 0 ? tallies->squares / total : 1;
}

/* Chi-squared for the two having one rate, at a dispersion of 1; NaN if they cannot tell. */
static double difference(struct plan_tally a, struct plan_tally b)
{
    const double apart = a.amount * b.exposure - b.amount * a.exposure;
    const double variance = (a.amount + b.amount) * a.exposure * b.exposure;

    return variance > 0 ? apart * apart / variance : NAN;
}

static bool differ(struct plan_tally a, struct plan_tally b, double dispersion)
{
    return difference(a, b) > BEYOND_CHANCE * BEYOND_CHANCE * dispersion;
}

static bool days_differ(const struct plan_tally *a, const struct plan_tally *b, size_t slots,
                        double dispersion)
{
    struct plan_tally whole_a = {0}, whole_b = {0};
    double sum = 0, freedom = 0;

    for (size_t slot = 0; slot < slots; slot++) {
        const double more = difference(a[slot], b[slot]);
        if (isnan(more))
            continue;
        add(&whole_a, a[slot]);
        add(&whole_b, b[slot]);
        sum += more;
        freedom++;
    }
    if (whole_a.amount == 0 || whole_b.amount == 0)
        return differ(whole_a, whole_b, dispersion);
    return sum > (freedom + BEYOND_CHANCE * sqrt(2 * freedom)) * dispersion;
}

/* Reaches equally far to both sides, so that a slope does not bias it. The day is a ring. */
static double rate_around(const struct plan_tally *day, size_t slots, size_t slot,
                          double dispersion)
{
    struct plan_tally near = day[slot];

    for (size_t reach = 1; 2 * reach < slots && near.amount <= ENOUGH_REQUESTS * dispersion;
         reach++) {
        const struct plan_tally before = day[(slot + slots - reach) % slots],
                                after = day[(slot + reach) % slots];
        if (differ(near, before, dispersion) || differ(near, after, dispersion))
            break;
        add(&near, before);
        add(&near, after);
    }
    return plan_tally_rate(near);
}

/* A weekday takes its shape from those like it, and keeps its own level if that stands out. */
static void profile_day(const struct plan_tally *week, size_t slots, size_t weekday,
                        double dispersion, double *rates)
{
    const struct plan_tally *own = &week[weekday * slots];
    struct plan_tally *pooled = mem_array(slots, sizeof *pooled);
    double amount = 0, expected = 0;

    for (const struct plan_tally *day = week; day < week + PLAN_WEEKDAYS * slots; day += slots)
        if (!days_differ(own, day, slots, dispersion))
            for (size_t slot = 0; slot < slots; slot++)
                add(&pooled[slot], day[slot]);
    for (size_t slot = 0; slot < slots; slot++) {
        rates[slot] = rate_around(pooled, slots, slot, dispersion);
        amount += own[slot].amount;
        expected += own[slot].exposure * rates[slot];
    }
    if (expected > 0 && fabs(amount - expected) > BEYOND_CHANCE * sqrt(dispersion * expected))
        for (size_t slot = 0; slot < slots; slot++)
            rates[slot] *= amount / expected;
    free(pooled);
}

/* A week's amount in some slots, with what is usual for the time it saw of them as its exposure. */
static struct plan_tally against_usual(const struct plan_tallies *tallies,
                                       const struct plan_tally *sums, size_t week, size_t first,
                                       size_t end)
{
    struct plan_tally total = {0};

    for (size_t slot = first; slot < end; slot++) {
        const struct plan_tally tally = tallies->list[week * tallies->slots + slot];
        add(&total,
            (struct plan_tally){tally.amount, tally.exposure * plan_tally_rate(sums[slot])});
    }
    return total;
}

/* How much busier than the mean week the weeks near one are. */
static double level_near(const struct plan_tallies *tallies, const struct plan_tally *sums,
                         const struct level *level, size_t week)
{
    struct plan_tally near = {0};

    for (size_t other = 0; other < tallies->weeks; other++) {
        const struct plan_tally seen = against_usual(tallies, sums, other, 0, tallies->slots);
        const double weight = level_weight(
            level, PLAN_WEEKDAYS * (fabs((double)other - (double)week) - 1), PLAN_WEEKDAYS);
        if (other != week)
            add(&near, (struct plan_tally){weight * seen.amount, weight * seen.exposure});
    }
    return plan_tally_rate(near);
}

double *plan_profile(const struct plan_tallies *tallies, const struct level *level, size_t week)
{
    const size_t slots = tallies->slots / PLAN_WEEKDAYS;
    const double dispersion = dispersion_of(tallies);
    struct plan_tally *sums = sum_weeks(tallies, week);
    const double factor = level_near(tallies, sums, level, week);
    double *rates = mem_array(tallies->slots, sizeof *rates);
    struct plan_tally total = {0};

    for (size_t weekday = 0; weekday < PLAN_WEEKDAYS; weekday++)
        profile_day(sums, slots, weekday, dispersion, &rates[weekday * slots]);

    /* A weekday that keeps its own level still counts in the others', which would shift the total.
     */
    for (size_t slot = 0; slot < tallies->slots; slot++)
        add(&total, (struct plan_tally){sums[slot].amount, sums[slot].exposure * rates[slot]});
    for (size_t slot = 0; slot < tallies->slots; slot++)
        rates[slot] *= factor * plan_tally_rate(total);
    free(sums);
    return rates;
}

struct level plan_level(const struct plan_tallies *requests, size_t first_weekday)
{
    const size_t slots = requests->slots / PLAN_WEEKDAYS, count = requests->weeks * PLAN_WEEKDAYS;
    struct plan_tally *sums = sum_weeks(requests, requests->weeks);
    struct level_day *days = mem_array(count, sizeof *days);
    size_t seen = 0;

    for (size_t date = 0; date < count; date++) {
        const size_t weekday = (first_weekday + date) % PLAN_WEEKDAYS;
        const struct plan_tally day = against_usual(requests, sums, date / PLAN_WEEKDAYS,
                                                    weekday * slots, (weekday + 1) * slots);
        if (day.amount > 0 && day.exposure > 0)
            days[seen++] = (struct level_day){(int64_t)date, day.amount, day.amount, day.exposure};
    }

    const struct level level = seen > 0 ? level_of(days, seen, (int64_t)count) : (struct level){0};
    free(days);
    free(sums);
    return level;
}
