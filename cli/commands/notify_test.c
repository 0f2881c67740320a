#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/commands/site.h"
#include "common/clock.h"
#include "daemon/publish/post.h"
#include "parsers/text/unicode.h"
#include "report/render/json.h"

enum {
    SECRET_RUN = 6 /* an answer that has this many characters of the URL in a row is not shown */
};

static bool repeats(const char *answer, const char *secret)
{
    for (const char *at = secret; at && strlen(at) >= SECRET_RUN; at++)
        if (memmem(answer, strlen(answer), at, SECRET_RUN))
            return true;
    return false;
}

static void show(const struct webhook_config *webhook, struct post_result *result, json_t *list)
{
    char clean[UNICODE_GROWTH * sizeof result->answer];
    const char *answer = text_trim(result->answer);

    for (char *at = result->answer; (at = strpbrk(at, "\r\n"));)
        *at = ' ';
    if (repeats(answer, strchr(webhook->url, ':') + 3) || repeats(answer, webhook->token))
        answer = "(not shown, since it repeats part of the URL or the token)";
    unicode_clean(answer, strlen(answer), clean);
    if (list)
        json_array_append_new(list,
                              json_pack("{so sb so so so}", "name", json_text(webhook->name),
                                        "delivered", result->delivered, "status",
                                        json_count(result->status ? result->status : -1), "error",
                                        json_text(result->delivered ? NULL : result->cause),
                                        "answer", json_text(clean)));
    else if (result->delivered)
        printf("%s: delivered: HTTP %d %s\n", webhook->name, result->status, clean);
    else
        printf("%s: failed: %s %s\n", webhook->name, result->cause, clean);
}

static enum exit_status send_to_all(const struct config *config, bool json)
{
    static const _Atomic bool never;
    const struct notice notice = {
        .type = NOTICE_TEST,
        .at_ms = clock_wall_ms(),
        .until_ms = clock_wall_ms() + 5 * MINUTE_MS,
        .alert = "test",
        .text =
            "This is a test. Advice will read like: class 2: 16 to 20 ports, no-wait 91% to 99%."};
    json_t *list = json ? json_array() : NULL;
    bool all = true;

    signal(SIGPIPE, SIG_IGN);
    post_prepare();
    for (size_t i = 0; i < config->webhook_count; i++) {
        const struct delivery delivery = post_compose(&config->webhooks[i], &notice);
        struct post_result result = post_send(&config->webhooks[i], &delivery, &never);

        show(&config->webhooks[i], &result, list);
        all = all && result.delivered;
        free(delivery.body);
    }
    if (list)
        json_print(json_pack("{si so}", "schema", 1, "webhooks", list), stdout);
    return all ? EXIT_DONE : EXIT_FAILED;
}

static enum exit_status run(const struct arguments *arguments)
{
    bool json = false;
    struct config *config =
        cli_read(arguments, json_setting, &json) ? site_configure_to_run(arguments) : NULL;

    if (!config)
        return EXIT_USAGE;
    const enum exit_status status =
        config->webhook_count > 0
            ? send_to_all(config, json)
            : cli_misuse(arguments, "%s has no webhook; add 'webhooks: [{url: URL}]'",
                         site_config_path(arguments));
    config_release(config);
    return status;
}

const struct command command_notify_test = {
    .name = "notify-test",
    .usage = "-c FILE [--json]",
    .summary = "Send a sample to each webhook, and say what came back",
    .example = "pacxd notify-test -c /etc/pacxd/pacxd.yaml",
    .tables = {config_setting, json_setting},
    .run = run,
};
