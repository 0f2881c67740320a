#include "models/plan/service.h"

#include <math.h>

#include "common/memory.h"

#define WIDEST_SCALE 1000.0 /* either way; large batches can need a factor of tens */

enum {
    HALVINGS = 18 /* leave the factor within a ten-thousandth */
};

static double chance_of(const struct plan_interval *interval, struct steady_traffic traffic,
                        double mean_units, double scale)
{
    if (interval->ports == 0)
        return 0;
    traffic.arrival_rate = scale * interval->load / mean_units / traffic.mean_hold;
    if (!(traffic.arrival_rate > 0))
        return 1;

    struct steady steady = steady_start(&traffic);
    const struct steady_point point =
        steady_at(&steady, (uint32_t)MAX(round(interval->ports / mean_units), 1));
    return steady_chance(&point, CRITERION_NO_WAIT);
}

void plan_service_spread(struct plan *plan, size_t count, struct steady_traffic traffic,
                         double mean_units)
{
    double low = 1 / WIDEST_SCALE, high = WIDEST_SCALE;

    for (int32_t halving = 0; halving < HALVINGS; halving++) {
        const double scale = sqrt(low * high);
        double surplus = 0;
        for (struct plan_interval *each = plan->intervals; each < plan->intervals + count; each++) {
            each->in_time = each->requests > 0 ? chance_of(each, traffic, mean_units, scale) : NAN;
            surplus += each->requests > 0 ? each->requests * (each->in_time - plan->in_time) : 0;
        }
        if (surplus > 0)
            low = scale;
        else
            high = scale;
    }
}
