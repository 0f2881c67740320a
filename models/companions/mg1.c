#include "models/companions/mg1.h"

#include "models/companions/require.h"

bool mg1_solve(double arrival_rate, double mean_service, double mean_square_service,
               struct mg1 *queue, struct error *error)
{
    const double utilization = arrival_rate * mean_service;

    if (!require_not_negative("arrival_rate", arrival_rate, error) ||
        !require_positive("the mean service time", mean_service, error) ||
        !require_stable(utilization, error) ||
        !require_positive("the mean square of the service time", mean_square_service, error))
        return false;

    queue->utilization = utilization;
    queue->mean_wait = arrival_rate * mean_square_service / (2 * (1 - utilization));
    queue->response = queue->mean_wait + mean_service;
    queue->in_system = arrival_rate * queue->response;
    return true;
}
