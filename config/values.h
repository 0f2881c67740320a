/* What the readers of several sections share: paths, lists, zones and labels. Private to config/.
 */
#ifndef PACXD_CONFIG_VALUES_H
#define PACXD_CONFIG_VALUES_H

#include "config/config.h"

/* A relative path starts from the configuration's directory. Passes NULL on. */
const char *config_path(const struct config *config, const char *path);

/* Zeroed memory that lasts as long as the configuration. */
void *config_array(const struct config *config, size_t count, size_t size);

/* How many items a list has. Notes a problem, and gives 0, if it is none or is too long. */
size_t config_list_length(const struct config *config, const struct node *list, const char *key,
                          size_t most);

/* Notes a problem, and gives NULL, if there is no such zone. */
struct zone *config_zone(const struct config *config, const struct node *name);

/* Notes a problem unless the text could be a label of at most so many bytes. */
void config_check_label(const struct config *config, const struct node *label, size_t most);

#endif
