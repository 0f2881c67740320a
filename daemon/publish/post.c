#include "daemon/publish/post.h"

#include <curl/curl.h>
#include <inttypes.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "common/clock.h"
#include "common/memory.h"
#include "config.h"
#include "daemon/publish/alertmanager.h"

void post_prepare(void)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
}

void post_name(struct delivery *delivery)
{
    uint64_t id[2];

    if (getrandom(id, sizeof id, 0) != sizeof id)
        abort(); /* getrandom(2) promises so few bytes */
    snprintf(delivery->message_id, sizeof delivery->message_id, "msg_%016" PRIx64 "%016" PRIx64,
             id[0], id[1]);
}

struct delivery post_compose(const struct webhook_config *webhook, const struct notice *notice)
{
    struct delivery delivery = {.run_id = NO_TIME,
                                .created_ms = notice->at_ms,
                                .due_ms = notice->at_ms,
                                .delivered_ms = NO_TIME,
                                .pending = true,
                                .body = style_of(webhook->style)->compose(notice)};

    post_name(&delivery);
    snprintf(delivery.webhook, sizeof delivery.webhook, "%s", webhook->name);
    snprintf(delivery.type, sizeof delivery.type, "%s", notice_type_names[notice->type]);
    return delivery;
}

struct brief post_signature(const uint8_t *key, size_t key_size, const char *id, int64_t time_s,
                            const char *body)
{
    char *content = mem_printf("%s.%" PRId64 ".%s", id, time_s, body);
    struct brief signature = {"v1,"};
    uint8_t digest[EVP_MAX_MD_SIZE];
    unsigned size = 0;

    HMAC(EVP_sha256(), key, (int)key_size, (const uint8_t *)content, strlen(content), digest,
         &size);
    EVP_EncodeBlock((uint8_t *)signature.text + strlen(signature.text), digest, (int)size);
    free(content);
    return signature;
}

static void add_header(struct curl_slist **headers, const char *name, const char *value)
{
    char *line = mem_printf("%s%s", name, value);

    *headers = mem_checked(curl_slist_append(*headers, line));
    free(line);
}

static struct curl_slist *headers_of(const struct webhook_config *webhook,
                                     const struct delivery *delivery)
{
    const struct style *style = style_of(webhook->style);
    const int32_t type = text_find(notice_type_names, delivery->type);
    const int64_t now_s = clock_wall_ms() / SECOND_MS;
    struct curl_slist *headers = NULL;
    char time[24];

    snprintf(time, sizeof time, "%" PRId64, now_s);
    add_header(&headers, "Content-Type: ", style->content_type);
    add_header(&headers, "Expect:", "");
    add_header(&headers, "webhook-id: ", delivery->message_id);
    add_header(&headers, "webhook-timestamp: ", time);
    if (webhook->key)
        add_header(&headers, "webhook-signature: ",
                   post_signature(webhook->key, webhook->key_size, delivery->message_id, now_s,
                                  delivery->body)
                       .text);
    if (webhook->token)
        add_header(&headers, "Authorization: Bearer ", webhook->token);
    for (size_t i = 0; type >= 0 && i < COUNT_OF(*style->headers) && style->headers[type][i]; i++)
        add_header(&headers, style->headers[type][i], "");
    return headers;
}

static CURLU *url_of(const struct webhook_config *webhook)
{
    const char *usual_path = style_of(webhook->style)->path;
    CURLU *url = mem_checked(curl_url());
    char *path = NULL, *query = NULL;

    curl_url_set(url, CURLUPART_URL, webhook->url, 0);
    if (usual_path && curl_url_get(url, CURLUPART_PATH, &path, 0) == CURLUE_OK &&
        strcmp(path, "/") == 0)
        curl_url_set(url, CURLUPART_PATH, usual_path, 0);
    /* Unless it is asked to wait, Discord answers before it has saved the message. */
    curl_url_get(url, CURLUPART_QUERY, &query, 0);
    if (webhook->style == STYLE_DISCORD &&
        !(query && (text_starts(query, "wait=") || strstr(query, "&wait="))))
        curl_url_set(url, CURLUPART_QUERY, "wait=true", CURLU_APPENDQUERY);
    curl_free(query);
    curl_free(path);
    return url;
}

static size_t keep_answer(const char *bytes, size_t size, size_t count, void *context)
{
    struct post_result *result = context;
    const size_t used = strlen(result->answer);

    memcpy(result->answer + used, bytes, MIN(size * count, sizeof result->answer - 1 - used));
    return size * count;
}

static int check_cancelled(void *cancelled, curl_off_t a UNUSED, curl_off_t b UNUSED,
                           curl_off_t c UNUSED, curl_off_t d UNUSED)
{
    return *(const _Atomic bool *)cancelled;
}

static void set_rules(CURL *curl, const struct webhook_config *webhook)
{
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)webhook->timeout_ms);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_QUICK_EXIT, 1L); /* or a stuck lookup outlasts the time-out */
    curl_easy_setopt(curl, CURLOPT_USERAGENT, PACKAGE_NAME "/" PACKAGE_VERSION);
    if (webhook->ca_file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, webhook->ca_file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    }
}

/* libcurl's own message may name the host, so only the text of its code is used. */
static void judge(CURL *curl, CURLcode code, enum style_id style, struct post_result *result)
{
    long status = 0, os_error = 0;
    curl_off_t retry_after_s = 0;

    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_getinfo(curl, CURLINFO_OS_ERRNO, &os_error);
    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &retry_after_s);
    result->status = (int32_t)status;
    result->delivered = status / 100 == 2;
    result->gone = status == 410 || (status == 404 && style == STYLE_DISCORD);
    result->retry_after_ms = MIN(MAX(retry_after_s, 0), DAY_MS / SECOND_MS) * SECOND_MS;
    if (result->delivered)
        return;
    if (status >= 200)
        snprintf(result->cause, sizeof result->cause, "HTTP %ld%s", status,
                 status / 100 == 3 ? ": redirects are not followed; give the final URL"
                 : result->gone    ? ": the webhook no longer exists; give a new URL, or remove it"
                                   : "");
    else
        snprintf(result->cause, sizeof result->cause, "%s%s%s", curl_easy_strerror(code),
                 code == CURLE_PEER_FAILED_VERIFICATION ? "; for a private CA, set ca_file"
                 : os_error                             ? ": "
                                                        : "",
                 os_error && code != CURLE_PEER_FAILED_VERIFICATION ? strerror((int)os_error) : "");
}

/* How far the answer's Date is ahead of this clock, or NO_TIME. */
static int64_t ahead_of_answer_ms(CURL *curl)
{
    struct curl_header *date;
    const time_t at_s = curl_easy_header(curl, "Date", 0, CURLH_HEADER, -1, &date) == CURLHE_OK
                            ? curl_getdate(date->value, NULL)
                            : -1;

    return at_s > 0 ? at_s * SECOND_MS - clock_wall_ms() : NO_TIME;
}

static struct post_result send_once(const struct webhook_config *webhook,
                                    const struct delivery *delivery, int64_t *ahead_ms,
                                    const _Atomic bool *cancelled)
{
    struct post_result result = {0};
    CURL *curl = mem_checked(curl_easy_init());
    CURLU *url = url_of(webhook);
    struct curl_slist *headers = headers_of(webhook, delivery);

    set_rules(curl, webhook);
    curl_easy_setopt(curl, CURLOPT_CURLU, url);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, delivery->body);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, keep_answer);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &result);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, check_cancelled);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, cancelled);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    judge(curl, curl_easy_perform(curl), webhook->style, &result);
    *ahead_ms = ahead_of_answer_ms(curl);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    curl_url_cleanup(url);
    return result;
}

struct post_result post_send_timed(const struct webhook_config *webhook,
                                   const struct delivery *delivery, int64_t *ahead_ms,
                                   const _Atomic bool *cancelled)
{
    struct delivery timed = *delivery;
    int64_t seen_ms;

    if (!style_of(webhook->style)->expires)
        return send_once(webhook, delivery, &seen_ms, cancelled);

    /* If the answer shows that the times were wrong, they are put right at once. */
    for (bool again = false;; again = true) {
        timed.body = alertmanager_timed(delivery->body, clock_wall_ms(), *ahead_ms);

        const struct post_result result = send_once(webhook, &timed, &seen_ms, cancelled);
        const bool wrong = result.delivered && seen_ms != NO_TIME &&
                           llabs(seen_ms - *ahead_ms) >= ALERTMANAGER_CLOCK_SLACK_MS - SECOND_MS;
        free(timed.body);
        if (wrong)
            *ahead_ms = seen_ms;
        if (!wrong || again)
            return result;
    }
}

struct post_result post_send(const struct webhook_config *webhook, const struct delivery *delivery,
                             const _Atomic bool *cancelled)
{
    int64_t ahead_ms = 0;

    return post_send_timed(webhook, delivery, &ahead_ms, cancelled);
}
