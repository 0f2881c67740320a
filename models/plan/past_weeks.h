/*
 * What a plan learns from: the requests and the load of each slot of each past week. A hold shorter
 * than the interval is load where it arrives, and a longer one wherever it is in use. Odd days,
 * those that the calendar knows, and the time before the class began are left out.
 */
#ifndef PACXD_MODELS_PLAN_PAST_WEEKS_H
#define PACXD_MODELS_PLAN_PAST_WEEKS_H

#include "models/plan/question.h"
#include "models/plan/week_shape.h"

enum {
    PAST_SIZES = 4096 /* larger requests count as this large; the margin does the rest */
};

struct past_weeks {
    const struct plan_periods *periods;
    size_t count, slots;
    size_t *week_of; /* each period; weeks count back from the end, and the oldest takes the rest */
    struct past_day *days;
    size_t day_count;
    struct plan_tallies requests, load;
    double *week_requests, kept_requests; /* without the days that are left out */

    /* Of all the requests that were observed. */
    double total, hold_ms, units, leave_at_once;
    double sizes[PAST_SIZES + 1];
    uint32_t step; /* which divides every size */
};

struct past_weeks *past_weeks_read(const struct plan_question *question);
void past_weeks_free(struct past_weeks *past);

/* How many whole intervals the weeks from one up to another were observed for. */
double past_weeks_exposure(const struct past_weeks *past, size_t from_week, size_t to_week);

/* A request as a replay takes it: one that is not learnt from only takes up ports. */
struct request past_weeks_request(const struct past_weeks *past, struct request request,
                                  size_t period);

/*
 * Requests that are k times as many fare as the same ones do with holds, patience and allowed waits
 * k times as long. That is so while holds are short beside the day's shape, which this tells.
 */
bool past_weeks_can_stretch(const struct past_weeks *past);
struct request past_weeks_stretch(struct request request, double factor);

#endif
