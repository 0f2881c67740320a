/* The readers of the configuration's parts. Private to config/. */
#ifndef PACXD_CONFIG_SECTIONS_H
#define PACXD_CONFIG_SECTIONS_H

#include "config/config.h"

void config_read_feeds(struct config *config, const struct node *list);
void config_read_switches(struct config *config, const struct node *mapping);
void config_read_webhooks(struct config *config, const struct node *list);
void config_read_http(struct config *config, const struct node *mapping);

#endif
