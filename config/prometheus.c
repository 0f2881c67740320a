#include "config/prometheus.h"

#include <curl/curl.h>

#include "common/memory.h"
#include "config/secret.h"
#include "config/values.h"

#define PROMETHEUS(key, kind, field) SETTING(key, kind, struct prometheus_config, field)
#define STEP_RANGE .least = SECOND_MS, .most = HOUR_MS

/* clang-format off */
#define SHARED_SETTINGS \
    {PROMETHEUS("query", TEXT, query), .help = "PromQL for the number in use", .argument = "QUERY"}, \
    {PROMETHEUS("class_label", TEXT, class_label), .help = "The label that names the class", \
     .argument = "LABEL"}, \
    {PROMETHEUS("token_file", TEXT, token_file), .help = "Holds a bearer token", .argument = "FILE"}, \
    {PROMETHEUS("username", TEXT, username), .help = "For basic authentication", .argument = "NAME"}, \
    {PROMETHEUS("password_file", TEXT, password_file), .help = "Holds that user's password", \
     .argument = "FILE"}, \
    {PROMETHEUS("ca_file", TEXT, ca_file), .help = "The certificate of a private CA", \
     .argument = "FILE"}
/* clang-format on */

const struct setting prometheus_flags[] = {
    {PROMETHEUS("prometheus", TEXT, url), .help = "In place of logs, read a gauge from this server",
     .argument = "URL"},
    {PROMETHEUS("step", DURATION, step_ms), .help = "Between its samples; 1m if not given",
     STEP_RANGE},
    SHARED_SETTINGS,
    {0},
};

static const struct setting prometheus_keys[] = {
    {PROMETHEUS("url", TEXT, url)},
    {PROMETHEUS("every", DURATION, step_ms), "1m", STEP_RANGE},
    {PROMETHEUS("history", DURATION, history_ms), "28d", .most = 3660.0 * DAY_MS},
    SHARED_SETTINGS,
    {0},
};

struct prometheus_config prometheus_defaults(void)
{
    struct prometheus_config settings = {0};

    settings_default(prometheus_keys, &settings);
    return settings;
}

static bool has_part(CURLU *url, CURLUPart part)
{
    char *text = NULL;
    const bool found = curl_url_get(url, part, &text, 0) == CURLUE_OK;

    curl_free(text);
    return found;
}

static const char *fault_of_url(const char *text)
{
    CURLU *url = mem_checked(curl_url());
    const char *fault = NULL;

    if ((!text_starts(text, "http://") && !text_starts(text, "https://")) ||
        curl_url_set(url, CURLUPART_URL, text, 0) != CURLUE_OK)
        fault = "the URL must be a valid one that begins with https:// or http://";
    else if (has_part(url, CURLUPART_USER))
        fault = "the URL is shown in logs, so it may not hold a user or a password; give username "
                "and password_file";
    else if (has_part(url, CURLUPART_QUERY) || has_part(url, CURLUPART_FRAGMENT))
        fault = "the URL must be the server's own, like http://127.0.0.1:9090, with no '?' or '#'";
    curl_url_cleanup(url);
    return fault;
}

bool prometheus_check(const struct prometheus_config *settings, struct error *error)
{
    if (!settings->url || !settings->query)
        return error_set(error, "it needs both the server's URL and a query");
    if (fault_of_url(settings->url))
        return error_set(error, "%s", fault_of_url(settings->url));
    if (!settings->username != !settings->password_file)
        return error_set(error, "username and password_file go together");
    if (settings->username && settings->token_file)
        return error_set(error, "give either token_file, or username and password_file");
    return settings->step_ms % SECOND_MS == 0 ||
           error_set(error, "the time between samples must be whole seconds");
}

void config_read_prometheus(const struct config *config, const struct node *mapping,
                            struct prometheus_config *settings)
{
    struct error error;

    *settings = prometheus_defaults();
    if (!settings_read(prometheus_keys, config->document, mapping, "prometheus", settings))
        return;
    if (!prometheus_check(settings, &error))
        document_problem(config->document, mapping, "prometheus: %s", error.text);

    /* These only check the files. */
    secret_read(config, mapping, "token_file");
    secret_read(config, mapping, "password_file");
    settings->token_file = config_path(config, settings->token_file);
    settings->password_file = config_path(config, settings->password_file);
    settings->ca_file = config_path(config, settings->ca_file);
}
