/* `webhooks:`. No message here repeats a URL, a key or a token. */
#include <curl/curl.h>
#include <errno.h>
#include <openssl/evp.h>
#include <string.h>
#include <unistd.h>

#include "common/limits.h"
#include "common/memory.h"
#include "config/secret.h"
#include "config/sections.h"
#include "config/values.h"

const char *const style_names[STYLES + 1] = {"json",  "slack", "discord",
                                             "teams", "ntfy",  "alertmanager"};

struct draft {
    struct webhook_config webhook;
    const char *elsewhere; /* takes the names of files, which are read on their own */
};

#define WEBHOOK(key, kind, field) SETTING(key, kind, struct draft, webhook.field)

static const struct setting webhook_settings[] = {
    {WEBHOOK("url", TEXT, url)},
    {SETTING("url_file", TEXT, struct draft, elsewhere)},
    {WEBHOOK("name", TEXT, name)},
    {WEBHOOK("style", CHOICE, style), "json", .choices = style_names},
    {WEBHOOK("when", CHOICE, when), "always",
     .choices = (const char *const[]){"always", "changed", NULL}},
    {WEBHOOK("alerts", FLAG, alerts), "true"},
    {SETTING("secret_file", TEXT, struct draft, elsewhere)},
    {SETTING("token_file", TEXT, struct draft, elsewhere)},
    {WEBHOOK("ca_file", TEXT, ca_file)},
    {WEBHOOK("timeout", DURATION, timeout_ms), "20s", .least = 100, .most = 5 * MINUTE_MS},
    {0},
};

/* As the Standard Webhooks libraries do: "whsec_" is optional, and the rest is base64. */
static void read_key(const struct config *config, const struct node *mapping,
                     struct webhook_config *webhook)
{
    const char *secret = secret_read(config, mapping, "secret_file");

    if (!secret)
        return;

    const char *encoded = secret + (text_starts(secret, "whsec_") ? strlen("whsec_") : 0);
    const size_t length = strcspn(encoded, "=");
    uint8_t *key = config_array(config, SECRET_BYTES, 1);
    char padded[SECRET_BYTES + 4];
    snprintf(padded, sizeof padded, "%.*s%.*s", (int)length, encoded, (int)(-length % 4), "===");
    if (length >= 2 && length % 4 != 1 && !encoded[length + strspn(encoded + length, "=")] &&
        EVP_DecodeBlock(key, (const uint8_t *)padded, (int)strlen(padded)) > 0) {
        webhook->key = key;
        webhook->key_size = length * 3 / 4;
    } else if (encoded == secret) {
        webhook->key = (const uint8_t *)secret;
        webhook->key_size = strlen(secret);
    } else {
        document_problem(config->document, node_get(mapping, "secret_file"),
                         "secret_file: what follows whsec_ is not base64; make a key with "
                         "'echo whsec_$(openssl rand -base64 32)'");
    }
}

static void read_url(const struct config *config, const struct node *mapping,
                     struct webhook_config *webhook)
{
    const struct node *plain = node_get(mapping, "url"), *filed = node_get(mapping, "url_file");

    if (!plain == !filed)
        document_problem(config->document, mapping, "a webhook needs either url or url_file");
    if (filed)
        webhook->url = secret_read(config, mapping, "url_file");
    if (!webhook->url)
        return;

    CURLU *parsed = mem_checked(curl_url());
    if ((!text_starts(webhook->url, "http://") && !text_starts(webhook->url, "https://")) ||
        curl_url_set(parsed, CURLUPART_URL, webhook->url, 0) != CURLUE_OK)
        document_problem(
            config->document, filed ? filed : plain,
            "the webhook's URL must be a valid one that begins with https:// or http://");
    curl_url_cleanup(parsed);
}

static void read_webhook(const struct config *config, const struct node *mapping, size_t place)
{
    struct webhook_config *webhook = &config->webhooks[place];
    struct draft draft = {0};
    size_t of_style = 1;

    settings_default(webhook_settings, &draft);
    settings_read(webhook_settings, config->document, mapping, "a webhook", &draft);
    *webhook = draft.webhook;
    for (size_t i = 0; i < place; i++)
        of_style += config->webhooks[i].style == webhook->style;
    if (!webhook->name)
        webhook->name = document_keep(config->document,
                                      mem_printf("%s-%zu", style_names[webhook->style], of_style));
    if (mapping->type != NODE_MAPPING && !node_is_empty(mapping))
        return;
    config_check_label(config, node_get(mapping, "name"), 64);
    for (size_t i = 0; i < place; i++)
        if (strcmp(config->webhooks[i].name, webhook->name) == 0)
            document_problem(config->document, mapping, "another webhook is named '%s'; rename one",
                             webhook->name);
    read_url(config, mapping, webhook);
    read_key(config, mapping, webhook);
    webhook->token = secret_read(config, mapping, "token_file");
    webhook->ca_file = config_path(config, webhook->ca_file);
    if (webhook->ca_file && config->use == CONFIG_TO_RUN && access(webhook->ca_file, R_OK) != 0)
        document_problem(config->document, node_get(mapping, "ca_file"),
                         "ca_file: cannot read %s: %s", webhook->ca_file, strerror(errno));
}

void config_read_webhooks(struct config *config, const struct node *list)
{
    config->webhook_count = config_list_length(config, list, "webhooks", LIMIT_WEBHOOKS);
    config->webhooks = config_array(config, config->webhook_count, sizeof *config->webhooks);
    for (size_t i = 0; i < config->webhook_count; i++)
        read_webhook(config, list->item[i], i);
}
