/* `model:`, and those of its values that a class may have of its own. Private to config/. */
#ifndef PACXD_CONFIG_MODEL_H
#define PACXD_CONFIG_MODEL_H

#include "config/config.h"

void config_read_model(struct config *config, const struct node *mapping);

/* "0.99", "99%" or "80% within 20s". */
bool model_parse_goal(const char *text, void *field, struct error *error);
bool model_parse_patience(const char *text, void *field, struct error *error);

#endif
