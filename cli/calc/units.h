/* Times and rates that are written with a unit, like 3m and 200/h. Both come out in seconds. */
#ifndef PACXD_CLI_CALC_UNITS_H
#define PACXD_CLI_CALC_UNITS_H

#include "config/setting.h"

/* Marks for a row of settings. */
#define CALC_TIME .argument = calc_units_time
#define CALC_RATE .argument = calc_units_rate
extern const char calc_units_time[], calc_units_rate[];

/* A bare number, or one with a unit that suits the setting, which may be NULL. */
bool calc_units_read(const struct setting *setting, const char *text, double *value);

/* "a time, like 180 or 3m"; NULL if the setting takes no unit. */
const char *calc_units_form(const struct setting *setting);

#endif
