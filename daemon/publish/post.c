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

void post_prepare(void)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
}

struct delivery post_compose(const struct webhook_config *webhook, const struct notice *notice)
{
    struct delivery delivery = {.run_id = NO_TIME,
                                .created_ms = notice->at_ms,
                                .due_ms = notice->at_ms,
                                .delivered_ms = NO_TIME,
                                .pending = true,
                                .body = style_of(webhook->style)->compose(notice)};
    uint64_t id[2];

    if (getrandom(id, sizeof id, 0) != sizeof id)
        abort(); /* getrandom(2) promises so few bytes */
    snprintf(delivery.message_id, sizeof delivery.message_id, "msg_%016" PRIx64 "%016" PRIx64,
             id[0], id[1]);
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
    char *path = NULL;

    curl_url_set(url, CURLUPART_URL, webhook->url, 0);
    if (usual_path && curl_url_get(url, CURLUPART_PATH, &path, 0) == CURLUE_OK &&
        strcmp(path, "/") == 0)
        curl_url_set(url, CURLUPART_PATH, usual_path, 0);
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
static void judge(CURL *curl, CURLcode code, struct post_result *result)
{
    long status = 0, os_error = 0;
    curl_off_t retry_after_s = 0;

    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_getinfo(curl, CURLINFO_OS_ERRNO, &os_error);
    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &retry_after_s);
    result->status = (int32_t)status;
    result->delivered = status / 100 == 2;
    result->retry_after_ms = MIN(MAX(retry_after_s, 0), DAY_MS / SECOND_MS) * SECOND_MS;
    if (result->delivered)
        return;
    if (status >= 200)
        snprintf(result->cause, sizeof result->cause, "HTTP %ld%s", status,
                 status / 100 == 3 ? ": redirects are not followed; give the final URL" : "");
    else
        snprintf(result->cause, sizeof result->cause, "%s%s%s", curl_easy_strerror(code),
                 code == CURLE_PEER_FAILED_VERIFICATION ? "; for a private CA, set ca_file"
                 : os_error                             ? ": "
                                                        : "",
                 os_error && code != CURLE_PEER_FAILED_VERIFICATION ? strerror((int)os_error) : "");
}

struct post_result post_send(const struct webhook_config *webhook, const struct delivery *delivery,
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
    judge(curl, curl_easy_perform(curl), &result);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    curl_url_cleanup(url);
    return result;
}
