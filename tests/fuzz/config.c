/* A configuration is either refused with a message, or whole. */
#include "config/config.h"
#include "common/limits.h"
#include "common/log.h"
#include "config/load.h"
#include "tests/fuzz/check.h"
#include "tests/fuzz/files.h"

static size_t messages;

/* This stands in for common/log.c. */
void log_error(const char *format, ...)
{
    (void)format;
    messages++;
}

static bool is_label(const char *text)
{
    return text && check_is_clean(text) && strlen(text) <= LIMIT_LABEL_BYTES;
}

static void check_config(const struct config *config)
{
    CHECK(config->zone && config->model.window_ms > 0);
    CHECK(config->model.goal.share > 0 && config->model.goal.share < 1);
    for (size_t i = 0; i < config->feed_count; i++) {
        const struct parser_options *options = &config->feeds[i].parser;
        CHECK(is_label(config->feeds[i].name) && is_label(options->switch_name));
        CHECK(options->zone && options->format < FORMATS);
        CHECK(options->format != FORMAT_PATTERN || options->patterns);
    }
    for (size_t i = 0; i < config->switch_count; i++) {
        const struct switch_config *owner = &config->switches[i];
        CHECK(is_label(owner->label) && config_switch(config, owner->label) == owner);
        for (size_t j = 0; j < owner->class_count; j++) {
            const struct class_config *each = &owner->classes[j];
            CHECK(is_label(each->label) && config_class(owner, each->label) == each);
            CHECK(each->min <= each->max);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    messages = 0;
    files_set_input(bytes, size);

    struct config *config = config_load(FILES_INPUT, CONFIG_TO_READ);
    CHECK((config == NULL) == (messages > 0));
    if (config)
        check_config(config);
    config_release(config);
    return 0;
}
