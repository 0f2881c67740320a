#include "models/plan/service.h"

#include <math.h>

#include "common/memory.h"

#define WIDEST_SCALE 1000.0 /* either way; large batches can need a factor of tens */

enum {
    HALVINGS = 18 /* leave the factor within a ten-thousandth */
};

static double chance_of(const struct service_model *model, const struct plan_interval *interval)
{
    struct steady_traffic traffic = model->traffic;

    if (interval->ports == 0)
        return 0;
    traffic.arrival_rate = model->scale * interval->load / model->mean_units / traffic.mean_hold;
    if (!(traffic.arrival_rate > 0))
        return 1;

    struct steady steady = steady_start(&traffic);
    const struct steady_point point =
        steady_at(&steady, (uint32_t)MAX(round(interval->ports / model->mean_units), 1));
    return steady_chance(&point, CRITERION_NO_WAIT);
}

void service_fill(const struct service_model *model, struct plan_interval *intervals, size_t count)
{
    for (struct plan_interval *each = intervals; each < intervals + count; each++)
        each->in_time = each->requests > 0 ? chance_of(model, each) : NAN;
}

double service_share(const struct plan_interval *intervals, size_t count)
{
    double requests = 0, in_time = 0;

    for (const struct plan_interval *each = intervals; each < intervals + count; each++) {
        requests += each->requests;
        in_time += each->requests > 0 ? each->requests * each->in_time : 0;
    }
    return requests > 0 ? in_time / requests : NAN;
}

void service_fit(struct service_model *model, struct plan_interval *intervals, size_t count,
                 double in_time)
{
    double low = 1 / WIDEST_SCALE, high = WIDEST_SCALE;

    for (int32_t halving = 0; halving < HALVINGS; halving++) {
        model->scale = sqrt(low * high);
        service_fill(model, intervals, count);
        if (service_share(intervals, count) > in_time)
            low = model->scale;
        else
            high = model->scale;
    }
}
