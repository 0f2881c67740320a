/* `model:`, and those of its values that a class may have of its own. */
#ifndef PACXD_CONFIG_MODEL_H
#define PACXD_CONFIG_MODEL_H

#include "config/config.h"

void config_read_model(struct config *config, const struct node *mapping);

/* The range of `max_occupancy`. Under a tenth is surely a slip. */
#define MODEL_OCCUPANCIES .least = 0.1, .most = 1

/* The keys under `plan:`, which are flags of that command too. */
bool model_parse_interval(const char *text, void *field, struct error *error);
#define MODEL_MOST_SHRINKAGE 0.95

/* "0.99", "99%" or "80% within 20s". */
bool model_parse_goal(const char *text, void *field, struct error *error);

/* Each takes "none" too. */
bool model_parse_max_hold(const char *text, void *field, struct error *error);
bool model_parse_max_per_user(const char *text, void *field, struct error *error);

bool model_parse_patience(const char *text, void *field, struct error *error);

#endif
