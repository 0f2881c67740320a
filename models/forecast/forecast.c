#include "models/forecast/forecast.h"

#include <math.h>
#include <stdlib.h>

#include "common/limits.h"
#include "common/memory.h"

#define HORIZONS_TO_HALVE 4
#define USUAL_MEMORY 364 /* days, to meet each season once */
#define LEAST_WEIGHT                                                                               \
    0.03 /* so that the year's rare days count, though together for less than a week */
#define FALL_DOUBTED 0.4   /* the share of a fall since yesterday; it halves every eight horizons */
#define FURTHEST_SCALE 2.3 /* a factor of ten */

/* Doubt spans the levels that the class has had. Beyond the highest it counts for at most this. */
#define NEW_GROUND 0.15

/* An odd day's need passes that of all others by a quarter, and by twice a Poisson count's noise.
 */
#define ODD_SHARE 0.95
#define ODD_FACTOR 1.25
#define ODD_DEVIATIONS 2

/* The doubt is Student's t, whose long tails allow for its being measured on few weeks. */
#define FREEDOM 4.0
#define NODE_WIDTH 0.25

enum {
    NODES_A_SIDE = 16,
    DAYS_FOR_AN_EXCEPTION = 5, /* with fewer others, no day can be called odd */
};

/* The parts of one local day. */
struct date_parts {
    struct days parts;
    int64_t number;
    double requests, needs, need;
    double horizons; /* its age */
    double weight, shift;
    bool odd;
};

struct dates {
    struct date_parts *list;
    size_t count;
};

double forecast_memory(double horizon)
{
    return MAX(USUAL_MEMORY, 2 * horizon);
}

static struct dates dates_of(const struct days *days, const struct forecast_question *question)
{
    struct dates dates = {0};

    for (struct day *day = days->list; day < days->list + days->count; day++) {
        const double age = (double)(question->end - 1 - day->number);
        if (age < 0 || age >= forecast_memory(question->horizon))
            continue;
        if (dates.count == 0 || dates.list[dates.count - 1].number != day->number)
            *MEM_APPEND(dates.list, dates.count) = (struct date_parts){
                .parts.list = day, .number = day->number, .horizons = age / question->horizon};

        struct date_parts *date = &dates.list[dates.count - 1];
        date->parts.count++;
        date->requests += day->requests;
        date->needs += day->needs;
    }
    for (struct date_parts *date = dates.list; date < dates.list + dates.count; date++) {
        date->need = days_ports_at_once(&date->parts, ODD_SHARE);
        date->weight =
            LEAST_WEIGHT + (1 - LEAST_WEIGHT) * exp2(-date->horizons / HORIZONS_TO_HALVE);
    }
    return dates;
}

/* A surge may run over midnight, so the dates next to it are not held against it, and may join it.
 */
static struct odd_days odd_around(const struct dates *dates, size_t top, double horizon)
{
    const struct date_parts *list = dates->list;
    struct odd_days odd = {list[top].number, list[top].number, list[top].number};
    double others = 0;
    size_t other_count = 0;

    for (size_t i = 0; i < dates->count; i++) {
        const double apart = (double)llabs(list[i].number - list[top].number);
        if (apart <= HORIZONS_TO_HALVE * horizon && list[i].need > list[top].need)
            return odd;
        if (apart > 1 && apart <= HORIZONS_TO_HALVE * horizon) {
            others = MAX(others, list[i].need);
            other_count++;
        }
    }
    if (other_count < DAYS_FOR_AN_EXCEPTION ||
        list[top].need <= MAX(ODD_FACTOR * others, others + ODD_DEVIATIONS * sqrt(others)))
        return odd;
    odd.from -= top > 0 && list[top - 1].number == odd.worst - 1 && list[top - 1].need > others;
    odd.to += 1 + (top + 1 < dates->count && list[top + 1].number == odd.worst + 1 &&
                   list[top + 1].need > others);
    return odd;
}

static bool recurs(const struct dates *dates, size_t top)
{
    for (const struct date_parts *date = dates->list; date < dates->list + dates->count; date++)
        if (llabs(date->number - dates->list[top].number) > 1 &&
            ODD_FACTOR * date->need > dates->list[top].need)
            return true;
    return false;
}

static bool is_among(const struct odd_days *odd, int64_t number)
{
    return number >= odd->from && number < odd->to;
}

static struct odd_days fade_odd_days(struct dates *dates, const struct forecast_question *question)
{
    struct odd_days heaviest = {0};
    double most = 0;

    for (size_t top = 0; top < dates->count; top++) {
        const struct odd_days odd = odd_around(dates, top, question->horizon);
        double weight = 0;
        for (size_t i = top > 0 ? top - 1 : 0; i < MIN(top + 2, dates->count); i++) {
            struct date_parts *date = &dates->list[i];
            if (date->odd || !is_among(&odd, date->number))
                continue;
            date->odd = true;
            date->weight *= recurs(dates, top) ? 1 : exp2(-date->horizons);
            weight += date->weight * date->requests;
        }
        if (weight > most) {
            most = weight;
            heaviest = odd;
        }
    }
    for (size_t i = 0; question->without_odd && i < dates->count; i++)
        if (is_among(&heaviest, dates->list[i].number))
            dates->list[i].weight = 0;
    return heaviest;
}

static struct level shift_dates(struct dates *dates, const struct forecast_question *question)
{
    struct level_day *days = mem_array(dates->count, sizeof *days);
    size_t count = 0;

    for (const struct date_parts *date = dates->list; date < dates->list + dates->count; date++)
        if (!date->odd)
            days[count++] = (struct level_day){date->number, date->requests,
                                               log(date->needs / date->requests), 0};

    const struct level level = level_foresee(days, count, question->end, question->horizon);
    for (size_t i = 0, near = 0; i < dates->count; i++) {
        while (near + 1 < count && days[near + 1].number <= dates->list[i].number)
            near++;

        const double shift =
            MIN(MAX(level.coming - days[near].smooth, -FURTHEST_SCALE), FURTHEST_SCALE);
        dates->list[i].shift =
            shift * (shift < 0
                         ? 1 - FALL_DOUBTED * exp2(-dates->list[i].horizons / HORIZONS_TO_HALVE / 2)
                         : 1);
    }
    free(days);
    return level;
}

/* More demand on some ports fares as the day's own did on fewer, to the nearest count. */
static struct misses add_dates(const struct dates *dates, uint32_t ports, uint32_t step)
{
    struct misses total = {0};

    for (const struct date_parts *date = dates->list; date < dates->list + dates->count; date++) {
        const double like = ports == 0 ? 0 : step * MAX(round(ports * exp(-date->shift) / step), 1);
        for (size_t i = 0; i < date->parts.count; i++)
            misses_add(&total, day_misses(&date->parts.list[i], (uint32_t)like), date->weight);
    }
    return total;
}

static void sum_curve(struct forecast *forecast, const struct dates *dates)
{
    double requests = 0;

    for (const struct date_parts *date = dates->list; date < dates->list + dates->count; date++) {
        requests += date->weight * date->requests;
        forecast->rise += date->weight * date->requests * date->shift;
    }
    forecast->rise /= requests;
    forecast->least_share = 0.2 / MAX(requests, 1);
    for (uint32_t ports = 0;; ports = MIN(days_next_count(ports, forecast->step), LIMIT_PORTS)) {
        struct point *point = MEM_APPEND(forecast->points, forecast->count);
        point->ports = ports;
        misses_add(&point->misses, add_dates(dates, ports, forecast->step), 1 / requests);
        if (point->misses.held_up == 0 || ports == LIMIT_PORTS)
            break;
    }
    /* A port more can do harm in one replay, by letting a large request in. That is chance. */
    for (struct point *point = forecast->points + 1; point < forecast->points + forecast->count;
         point++) {
        point->misses.held_up = MIN(point->misses.held_up, point[-1].misses.held_up);
        point->misses.late = MIN(point->misses.late, point[-1].misses.late);
    }
}

struct forecast forecast_of(const struct days *days, const struct forecast_question *question)
{
    struct forecast forecast = {.step = question->step};
    struct dates dates = dates_of(days, question);

    if (!dates.list)
        return forecast;
    forecast.history = (double)(question->end - dates.list[0].number);
    forecast.odd = fade_odd_days(&dates, question);
    forecast.level = shift_dates(&dates, question);
    sum_curve(&forecast, &dates);
    free(dates.list);
    return forecast;
}

void forecast_free(struct forecast *forecast)
{
    free(forecast->points);
    forecast->points = NULL;
}

/* Misses fall by about the same factor with each port, so a straight line would overstate them. */
static double between(double low, double high, double part, double least)
{
    return part == 0 || low == high
               ? low
               : MAX((low + least) * pow((high + least) / (low + least), part) - least, 0);
}

static struct misses certain_at(const struct forecast *forecast, double ports)
{
    size_t low = 0, high = forecast->count;

    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(forecast->points[middle].ports <= ports ? &low : &high) = middle;
    }
    if (high == forecast->count)
        return forecast->points[low].misses;

    const struct point *a = &forecast->points[low], *b = a + 1;
    const double part = (ports - a->ports) / (b->ports - a->ports);
    return (struct misses){
        between(a->misses.held_up, b->misses.held_up, part, forecast->least_share),
        between(a->misses.late, b->misses.late, part, forecast->least_share), 0};
}

static struct misses doubtful_at(const struct forecast *forecast, uint32_t ports, double doubt)
{
    const double beyond = MIN(doubt, hypot(forecast->level.youth, NEW_GROUND));
    struct misses sum = {0}, mean = {0};
    double total = 0;

    for (int32_t node = -NODES_A_SIDE; node <= NODES_A_SIDE; node++) {
        const double t = node * NODE_WIDTH, weight = pow(1 + t * t / FREEDOM, -(FREEDOM + 1) / 2);
        const double rise = MIN(doubt * t, forecast->level.room + beyond * MAX(t, 0));
        misses_add(&sum, certain_at(forecast, ports * exp(-rise)), weight);
        total += weight;
    }
    misses_add(&mean, sum, 1 / total);
    return mean;
}

/*
 * The wait that goes with a share held up. An average over the doubt would be nearly all from the
 * unlikely case in which the queue never clears.
 */
static double wait_with_s(const struct forecast *forecast, double held_up)
{
    const struct point *above = forecast->points + 1,
                       *last = forecast->points + forecast->count - 1;

    while (above < last && above[1].misses.held_up >= held_up)
        above++;
    if (above == last || above->misses.held_up <= held_up)
        return above->misses.held_up > 0 ? above->misses.waited_s * held_up / above->misses.held_up
                                         : 0;

    const struct misses *a = &above->misses, *b = &above[1].misses;
    return b->waited_s +
           (a->waited_s - b->waited_s) * (held_up - b->held_up) / (a->held_up - b->held_up);
}

static double doubt_of(const struct forecast *forecast)
{
    return hypot(forecast->level.drift, forecast->level.youth);
}

struct outlook forecast_at(const struct forecast *forecast, uint32_t ports)
{
    const struct misses misses =
        doubtful_at(forecast, ports / forecast->step * forecast->step, doubt_of(forecast));

    return (struct outlook){MAX(1 - misses.late, 0), MAX(1 - misses.held_up, 0),
                            wait_with_s(forecast, misses.held_up)};
}

static uint32_t ports_for(const struct forecast *forecast, double target, double doubt)
{
    uint32_t low = 1, high = (LIMIT_PORTS - 1) / forecast->step + 1;

    high = (uint32_t)MIN(high, ceil(forecast->points[forecast->count - 1].ports *
                                    exp(doubt * NODES_A_SIDE * NODE_WIDTH) / forecast->step));
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (doubtful_at(forecast, middle * forecast->step, doubt).late <= 1 - target + 1e-12)
            high = middle;
        else
            low = middle + 1;
    }
    return MIN(low * forecast->step, LIMIT_PORTS);
}

uint32_t forecast_ports_for(const struct forecast *forecast, double target)
{
    return ports_for(forecast, target, doubt_of(forecast));
}

uint32_t forecast_ports_without_doubt(const struct forecast *forecast, double target)
{
    return ports_for(forecast, target, 0);
}
