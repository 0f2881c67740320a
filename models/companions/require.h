/* Checks on a model's inputs. Each refuses NaN and infinity too, and names the input. */
#ifndef PACXD_MODELS_COMPANIONS_REQUIRE_H
#define PACXD_MODELS_COMPANIONS_REQUIRE_H

#include "common/error.h"

bool require_positive(const char *name, double value, struct error *error);
bool require_not_negative(const char *name, double value, struct error *error);
bool require_between(const char *name, double value, double low, double high, struct error *error);

/* A queue without a limit has a steady state only at a utilization below 1. */
bool require_stable(double utilization, struct error *error);

#endif
