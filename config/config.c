#include "config/config.h"

#include <stdlib.h>

#include "common/limits.h"
#include "parsers/formats/pattern.h"

const struct class_config class_defaults = {.ports = NO_PORTS,
                                            .max = LIMIT_PORTS,
                                            .goal = {0, MODELS_OWN_MS},
                                            .patience_ms = MODELS_OWN_MS,
                                            .full_after_ms = SITES_OWN_MS,
                                            .queue = true};

int config_by_label(const void *left, const void *right)
{
    return label_compare(*(const char *const *)left, *(const char *const *)right);
}

const struct switch_config *config_switch(const struct config *config, const char *label)
{
    return bsearch(&label, config->switches, config->switch_count, sizeof *config->switches,
                   config_by_label);
}

const struct class_config *config_class(const struct switch_config *switch_config,
                                        const char *label)
{
    const struct class_config *found =
        switch_config ? bsearch(&label, switch_config->classes, switch_config->class_count,
                                sizeof *switch_config->classes, config_by_label)
                      : NULL;

    return found ? found : &class_defaults;
}

struct config *config_hold(struct config *config)
{
    config->holders++;
    return config;
}

void config_release(struct config *config)
{
    if (!config || --config->holders > 0)
        return;
    for (size_t i = 0; i < config->feed_count; i++) {
        zone_free(config->feeds[i].own_zone);
        patterns_free(config->feeds[i].patterns);
    }
    for (size_t i = 0; i < config->switch_count; i++) {
        licence_file_free(&config->switches[i].licences);
        for (size_t c = 0; c < config->switches[i].class_count; c++)
            text_list_free(&config->switches[i].classes[c].rules.without);
    }
    text_list_free(&config->model.rules.without);
    zone_free(config->zone);
    document_free(config->document);
    free(config);
}
