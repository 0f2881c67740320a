/* The part of a feed's configuration that says how its lines are read. */
#ifndef PACXD_CONFIG_READING_H
#define PACXD_CONFIG_READING_H

#include "config/config.h"

/* Those of reading_settings that bear on learning a layout. */
extern const struct setting learning_settings[];

/* Reads `patterns:`, and `columns:` with its companions, from the feed's mapping. */
void config_read_patterns(const struct config *config, const struct node *mapping,
                          struct feed_config *feed);
void config_read_layout(const struct config *config, const struct node *mapping,
                        struct feed_config *feed);

/* Reads `columns:` for a table of counts or totals. */
void config_read_aggregate_columns(const struct config *config, const struct node *mapping,
                                   struct feed_config *feed);

/* Whether the names in `columns` are those of the format, if that is known. */
bool config_columns_fit(const struct parser_options *options, struct error *error);

#endif
