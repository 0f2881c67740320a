/* The entries of `members`: the name of a port, or a range of them like "01-08" or "T101-T130". */
#ifndef PACXD_CONFIG_PORT_RANGES_H
#define PACXD_CONFIG_PORT_RANGES_H

#include <stdbool.h>

/* Whether an entry is a range that ends before it starts. */
bool port_range_is_backward(const char *entry);

/* The list ends with NULL. Leading zeros make no difference to the numbers. */
bool port_ranges_have(const char *const *entries, const char *port);

#endif
