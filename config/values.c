#include "config/values.h"

#include <string.h>

#include "common/memory.h"

const char *config_path(const struct config *config, const char *path)
{
    const char *own = document_name(config->document), *slash = strrchr(own, '/');

    if (!path || path[0] == '/' || !slash)
        return path;
    return document_keep(config->document, mem_printf("%.*s/%s", (int)(slash - own), own, path));
}

void *config_array(const struct config *config, size_t count, size_t size)
{
    return document_keep(config->document, mem_array(count, size));
}

size_t config_list_length(const struct config *config, const struct node *list, const char *key,
                          size_t most)
{
    if (node_is_empty(list))
        return 0;
    if (list->type != NODE_LIST)
        return document_problem(config->document, list,
                                "%s must be a list; begin each item with '- '", key);
    if (list->count > most)
        return document_problem(config->document, list,
                                "%s has more than %zu items, which is the limit", key, most);
    return list->count;
}

struct zone *config_zone(const struct config *config, const struct node *name)
{
    struct error error;
    struct zone *zone = zone_load(node_is_empty(name) || !*name->text ? NULL : name->text, &error);

    if (!zone)
        document_problem(config->document, name, "%s: %s", name ? "timezone" : "the system's zone",
                         error.text);
    return zone;
}

void config_check_label(const struct config *config, const struct node *label, size_t most)
{
    if (label && strlen(label->text) > most)
        document_problem(config->document, label,
                         "'%.20s...' is longer than the limit of %zu bytes", label->text, most);
}
