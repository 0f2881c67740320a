#include "report/analysis/plan_totals.h"

#include <math.h>

#include "common/memory.h"
#include "models/plan/headcount.h"

/* A plan with fewer requests than this gives them to a tenth. */
#define FEW_REQUESTS 100

#define TENTHS 10.0

/* What one set of ports does. */
struct service_sums {
    double in_time, busy_hours;
};

struct sums {
    struct plan_amounts amounts;
    struct service_sums planned, given;
    double achieved;
    uint32_t peak;
};

static void add_service(struct service_sums *sums, const struct plan_interval *interval,
                        double hours)
{
    sums->in_time += interval->requests > 0 ? interval->requests * interval->in_time : 0;
    sums->busy_hours += hours * MIN(interval->load, interval->ports);
}

static struct sums sum_periods(const struct site_plan *site, const struct class_plan *each,
                               size_t first, size_t end)
{
    struct sums sums = {0};

    for (size_t i = first; i < end; i++) {
        const struct plan_interval *interval = &each->plan.intervals[i];
        const struct span span = site->periods.list[i].span;
        const double hours = (double)(span.to_ms - span.from_ms) / HOUR_MS;
        sums.amounts.requests += interval->requests;
        sums.amounts.port_hours += hours * interval->ports;
        sums.amounts.rostered_hours +=
            hours * (double)headcount_rostered(interval->ports, site->request.shrinkage);
        sums.peak = MAX(sums.peak, interval->ports);
        add_service(&sums.planned, interval, hours);
        if (each->plan.roster) {
            const double given = each->plan.roster[i].ports;
            sums.amounts.given_hours += hours * given;
            sums.amounts.short_hours += hours * MAX(interval->ports - given, 0);
            sums.amounts.idle_hours += hours * MAX(given - interval->ports, 0);
            add_service(&sums.given, &each->plan.roster[i], hours);
        }
        if (each->achieved) {
            sums.amounts.real_requests += each->achieved[i].requests;
            sums.achieved += each->achieved[i].in_time;
        }
    }
    return sums;
}

static double share_of(double part, double whole)
{
    return whole > 0 ? part / whole : NAN;
}

/* The running total is rounded at both ends, so that neighbouring parts add up. */
static double round_part(double before, double part, double steps_in_one)
{
    return (round((before + part) * steps_in_one) - round(before * steps_in_one)) / steps_in_one;
}

struct plan_totals plan_totals_of(const struct site_plan *site, const struct class_plan *each,
                                  size_t first, size_t end)
{
    const struct sums sums = sum_periods(site, each, first, end);
    const struct plan_amounts before = sum_periods(site, each, 0, first).amounts,
                              own = sums.amounts;
    const double all_requests = before.requests + own.requests +
                                sum_periods(site, each, end, site->periods.count).amounts.requests;

    return (struct plan_totals){
        .exact = own,
        .rounded = {round_part(before.requests, own.requests,
                               all_requests < FEW_REQUESTS ? TENTHS : 1),
                    round_part(before.port_hours, own.port_hours, TENTHS),
                    round_part(before.rostered_hours, own.rostered_hours, TENTHS),
                    round_part(before.given_hours, own.given_hours, TENTHS),
                    round_part(before.short_hours, own.short_hours, TENTHS),
                    round_part(before.idle_hours, own.idle_hours, TENTHS), own.real_requests},
        .peak = sums.peak,
        .in_time = share_of(sums.planned.in_time, own.requests),
        .occupancy = share_of(sums.planned.busy_hours, own.port_hours),
        .given_in_time = each->plan.roster ? share_of(sums.given.in_time, own.requests) : NAN,
        .given_occupancy = share_of(sums.given.busy_hours, own.given_hours),
        .achieved = share_of(sums.achieved, own.real_requests)};
}

struct plan_totals plan_totals_whole(const struct site_plan *site, const struct class_plan *each)
{
    return plan_totals_of(site, each, 0, site->periods.count);
}
