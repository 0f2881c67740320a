#include "models/companions/require.h"

#include <math.h>

bool require_positive(const char *name, double value, struct error *error)
{
    return (isfinite(value) && value > 0) ||
           error_set(error, "%s must be above 0, not %g", name, value);
}

bool require_not_negative(const char *name, double value, struct error *error)
{
    return (isfinite(value) && value >= 0) ||
           error_set(error, "%s must be 0 or more, not %g", name, value);
}

bool require_between(const char *name, double value, double low, double high, struct error *error)
{
    return (value >= low && value <= high) ||
           error_set(error, "%s must be from %g to %g, not %g", name, low, high, value);
}

bool require_stable(double utilization, struct error *error)
{
    /* The allowance keeps rounding from passing a load of exactly 1. */
    return utilization < 1 - 1e-11 ||
           error_set(error,
                     "overloaded: the traffic needs %.4g%% of the capacity, so the queue grows "
                     "without end; lower the rate or add capacity",
                     100 * utilization);
}
