/* One server, Poisson arrivals, any service time: the Pollaczek-Khinchine means. */
#ifndef PACXD_MODELS_COMPANIONS_MG1_H
#define PACXD_MODELS_COMPANIONS_MG1_H

#include "common/error.h"

/* Times are in the unit of the inputs. */
struct mg1 {
    double utilization;
    double mean_wait; /* before service */
    double response;  /* wait and service */
    double in_system; /* mean number waiting or in service */
};

/* Takes E[S] and E[S^2] of the service time S. Fails in overload. */
bool mg1_solve(double arrival_rate, double mean_service, double mean_square_service,
               struct mg1 *queue, struct error *error);

#endif
