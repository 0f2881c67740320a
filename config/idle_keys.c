#include "config/idle_keys.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"

#define TABLES (1U << FORMAT_CSV | 1U << FORMAT_COUNTS | 1U << FORMAT_TOTALS)
#define DATED_BY_STANDARD                                                                          \
    (1U << FORMAT_FLEXLM | 1U << FORMAT_HAPROXY | 1U << FORMAT_LMSTAT | 1U << FORMAT_RLM)

/* The formats that a key is for. One that is not listed is for all. */
static const struct home {
    const char *key;
    uint32_t formats;
    bool tolerated; /* with other formats */
} homes[] = {{"patterns", 1U << FORMAT_PATTERN, false},
             {"trunks", 1U << FORMAT_PATTERN, false},
             {"columns", TABLES, false},
             {"outcomes", 1U << FORMAT_CSV, false},
             {"separator", 1U << FORMAT_CSV, false},
             {"interval", 1U << FORMAT_TOTALS, false},
             {"unit", 1U << FORMAT_TOTALS | 1U << FORMAT_CSV | 1U << FORMAT_PATTERN, false},
             {"decimal", TABLES, false},
             {"log_format", 1U << FORMAT_HAPROXY, false},
             {"class", TABLES | 1U << FORMAT_PATTERN, false},
             {"time_format", TABLES | 1U << FORMAT_PATTERN | 1U << FORMAT_ASTERISK, false},
             {"date_order", ~DATED_BY_STANDARD, true},
             {"date", ~(1U << FORMAT_LMSTAT), true}};

bool config_format_uses(enum format_id format, const char *key)
{
    for (size_t i = 0; i < COUNT_OF(homes); i++)
        if (strcmp(homes[i].key, key) == 0)
            return homes[i].formats >> format & 1;
    return true;
}

bool config_has_budget(const struct config *config)
{
    for (size_t i = 0; i < config->switch_count; i++)
        if (config->switches[i].ports != NO_PORTS || !isnan(config->switches[i].max_cost))
            return true;
    return false;
}

static void warn_if(bool idle, const struct config *config, const struct node *mapping,
                    const char *key, const char *why)
{
    if (idle && node_get(mapping, key))
        document_warning(config->document, node_get(mapping, key), "%s changes nothing %s", key,
                         why);
}

void config_check_feed_keys(const struct config *config, const struct node *mapping,
                            const struct feed_config *feed)
{
    static const char *const of_lines[] = {"encoding", "time_format", "date_order",
                                           "date",     "decimal",     "columns"};
    const char *format = format_names[feed->parser.format];

    for (const struct home *home = homes; home < homes + COUNT_OF(homes); home++) {
        const struct node *given = node_get(mapping, home->key);
        if (!given || config_format_uses(feed->parser.format, home->key))
            continue;
        if (home->tolerated)
            document_warning(config->document, given, "%s changes nothing for the format %s",
                             home->key, format);
        else
            document_problem(config->document, given,
                             "%s means nothing with format: %s; set the format, or remove the key",
                             home->key, format);
    }
    for (size_t i = 0; i < COUNT_OF(of_lines); i++)
        warn_if(feed->source == SOURCE_PROMETHEUS, config, mapping, of_lines[i],
                "for a gauge, which has no lines");
    warn_if(feed->source == SOURCE_PROMETHEUS &&
                !text_starts(feed->prometheus.url ? feed->prometheus.url : "", "https:"),
            config, node_get(mapping, "prometheus"), "ca_file", "unless the URL is https");
}

static bool has_price(const struct switch_config *switch_config)
{
    for (size_t i = 0; i < switch_config->class_count; i++)
        if (switch_config->classes[i].price > 0)
            return true;
    return false;
}

static void check_switches(const struct config *config, const struct node *switches)
{
    for (size_t i = 0; switches && switches->key && i < switches->count; i++) {
        const struct switch_config *own =
            config_switch(config, label_plain(switches->key[i]->text));
        warn_if(own && !has_price(own), config, switches->item[i], "max_cost",
                "unless a class has a price");
    }
}

static void check_webhooks(const struct config *config, const struct node *root)
{
    for (size_t i = 0; i < config->webhook_count; i++) {
        const struct webhook_config *webhook = &config->webhooks[i];
        const struct node *mapping = node_get(root, "webhooks")->item[i];
        warn_if(webhook->url && !text_starts(webhook->url, "https:"), config, mapping, "ca_file",
                "unless the URL is https");
        warn_if(webhook->style == STYLE_ALERTMANAGER && webhook->when == SEND_CHANGED, config,
                mapping, "when", "for Alertmanager, which drops an alert unless it is sent again");
    }
    warn_if(config->webhook_count == 0, config, node_get(root, "schedule"), "plan",
            "without a webhook to post it to");
}

/* A command's flags may give the model what its keys lack, so only the daemon can be sure. */
void config_check_idle_keys(const struct config *config, const struct node *root)
{
    const struct node *model = node_get(root, "model");
    const bool runs = config->use == CONFIG_TO_RUN;

    check_switches(config, node_get(root, "switches"));
    if (!runs)
        return;
    warn_if(config->model.population != POPULATION_FINITE, config, model, "rate",
            IDLE_UNLESS_FINITE);
    warn_if(config->model.population != POPULATION_FINITE, config, model, "reapportion",
            IDLE_UNLESS_FINITE);
    warn_if(!config_has_budget(config), config, model, "allocator", IDLE_WITHOUT_BUDGET);
    check_webhooks(config, root);
}
