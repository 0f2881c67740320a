#include "models/forecast/forecast.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"

/* The doubt is averaged over this many values of z on each side, a quarter apart. */
#define Z_STEPS 16
#define Z_STEP 0.25

enum {
    USUAL_MEMORY = 364 /* days, to meet each season once */
};

int64_t forecast_memory(double horizon)
{
    return MAX(USUAL_MEMORY, (int64_t)(2 * horizon));
}

/* A date's demand is the mean number of ports that its requests needed. It may come in parts. */
static struct level_day *dates_of(const struct days *days, const uint32_t *freed, size_t *count)
{
    struct level_day *dates = mem_array(days->count, sizeof *dates);

    *count = 0;
    for (size_t i = 0; i < days->count; i++) {
        const struct day *day = &days->list[i];
        const double requests = day->curve.requests;
        if (*count == 0 || dates[*count - 1].date != day->date)
            dates[(*count)++].date = day->date;
        dates[*count - 1].base = dates[*count - 1].requests += requests;
        dates[*count - 1].amount += MAX(day->needs - requests * (freed ? freed[i] : 0), requests);
    }
    return dates;
}

/* In one replay a further port can do harm, by letting a large request in. That is only chance. */
static void make_monotone(struct curve *curve)
{
    for (struct point *point = curve->points + 1; point < curve->points + curve->count; point++) {
        point->misses.held_up = MIN(point->misses.held_up, point[-1].misses.held_up);
        point->misses.late = MIN(point->misses.late, point[-1].misses.late);
    }
}

struct forecast forecast_of(const struct days *days, const struct forecast_question *question)
{
    size_t count;
    struct level_day *dates = dates_of(days, question->freed, &count);
    struct forecast forecast = {.step = question->step,
                                .horizon = question->horizon,
                                .level = level_of(dates, count, question->end),
                                .history = (double)(question->end - days->list[0].date)};
    double *scales = level_scales(&forecast.level, dates, count, question->end, question->horizon);
    struct curve_term *terms = mem_array(days->count, sizeof *terms);
    double raised = 0;

    for (size_t i = 0, date = 0; i < days->count; i++) {
        const struct day *day = &days->list[i];
        const double age = (double)(question->end - 1 - day->date);
        date += dates[date].date != day->date;
        terms[i] =
            (struct curve_term){&day->curve, level_weight(&forecast.level, age, question->horizon),
                                scales[date], question->freed ? question->freed[i] : 0};
        raised += terms[i].weight * day->curve.requests *
                  (level_rise(&forecast.level, age, question->horizon) - 1);
    }
    forecast.sum = curve_sum(terms, days->count);
    forecast.rise = raised / forecast.sum.requests;
    make_monotone(&forecast.sum);
    free(terms);
    free(scales);
    free(dates);
    return forecast;
}

void forecast_free(struct forecast *forecast)
{
    free(forecast->sum.points);
    forecast->sum.points = NULL;
}

static struct misses misses_with_doubt(const struct forecast *forecast, uint32_t ports)
{
    struct misses sum = {0}, mean = {0};
    double total = 0;

    for (int32_t i = -Z_STEPS; i <= Z_STEPS; i++) {
        const double z = i * Z_STEP, density = exp(-z * z / 2);
        const double like = ports * exp(-level_surprise(&forecast->level, z, forecast->horizon));

        /* However demand grows, the first port still serves whoever comes alone. */
        misses_add(&sum, curve_between(&forecast->sum, MAX(like, MIN(ports, forecast->step))),
                   density);
        total += density;
    }
    misses_add(&mean, sum, 1 / total);
    return mean;
}

/*
 * The waiting that goes with so many held up, on the curve without doubt. An average of the waits
 * themselves would come nearly all from the unlikely case in which the queue never clears.
 */
static double waited_with_s(const struct curve *sum, double held_up)
{
    const struct point *above = sum->points + 1, *last = sum->points + sum->count - 1;

    while (above < last && above[1].misses.held_up >= held_up)
        above++;
    if (above == last || above->misses.held_up <= held_up)
        return above->misses.held_up > 0 ? above->misses.waited_s * held_up / above->misses.held_up
                                         : 0;

    const struct misses *a = &above->misses, *b = &above[1].misses;
    return b->waited_s +
           (a->waited_s - b->waited_s) * (held_up - b->held_up) / (a->held_up - b->held_up);
}

struct outlook forecast_at(const struct forecast *forecast, uint32_t ports)
{
    const struct misses misses = misses_with_doubt(forecast, ports - ports % forecast->step);
    const double requests = forecast->sum.requests;

    return (struct outlook){MAX(1 - misses.late / requests, 0),
                            MAX(1 - misses.held_up / requests, 0),
                            waited_with_s(&forecast->sum, misses.held_up) / requests};
}

uint32_t forecast_ports_for(const struct forecast *forecast, double target)
{
    const double certain = forecast->sum.points[forecast->sum.count - 1].ports *
                           exp(level_doubt(&forecast->level) * Z_STEPS * Z_STEP);
    uint32_t low = 1, high = (uint32_t)ceil(MIN(certain, LIMIT_PORTS) / forecast->step);

    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (forecast_at(forecast, middle * forecast->step).chance >= target)
            high = middle;
        else
            low = middle + 1;
    }
    return MIN(low * forecast->step, LIMIT_PORTS);
}
