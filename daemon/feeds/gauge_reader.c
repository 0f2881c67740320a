#include "daemon/feeds/gauge_reader.h"

#include <curl/curl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "config.h"
#include "config/secret.h"
#include "parsers/formats/prometheus.h"

/* A sample has the time at which its scrape began, and a scrape may take ten seconds by default. */
#define LONGEST_SCRAPE_MS (30 * SECOND_MS)

/* A little more than the server's own limit for a query, which is two minutes by default. */
#define TIMEOUT_MS (130 * SECOND_MS)

enum {
    FIRST_PAGE_POINTS = 1440,
    MOST_PAGE_POINTS = 10000, /* the server refuses more than 11,000 for a series */
    PAGE_SAMPLES = 100000,    /* of all series; they take some 20 MB to parse */
    MOST_BODY_BYTES = 6 << 20,
};

struct reply {
    char *body;
    size_t size;
    long status;
    bool too_large;
};

static size_t keep_bytes(const char *bytes, size_t size, size_t count, void *context)
{
    struct reply *reply = context;

    if ((reply->too_large = reply->size + size * count > MOST_BODY_BYTES))
        return 0;
    reply->body = mem_resize(reply->body, reply->size + size * count + 1, 1);
    memcpy(reply->body + reply->size, bytes, size * count);
    reply->size += size * count;
    return size * count;
}

static int is_cancelled(void *reader, curl_off_t a UNUSED, curl_off_t b UNUSED, curl_off_t c UNUSED,
                        curl_off_t d UNUSED)
{
    return *((const struct gauge_reader *)reader)->cancelled;
}

static CURL *open_curl(struct gauge_reader *reader)
{
    CURL *curl = mem_checked(curl_easy_init());

    curl_easy_setopt(curl, CURLOPT_USERAGENT, PACKAGE_NAME "/" PACKAGE_VERSION);
    curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)TIMEOUT_MS);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_QUICK_EXIT, 1L);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, keep_bytes);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, is_cancelled);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, reader);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    if (reader->settings->ca_file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, reader->settings->ca_file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    }
    return curl;
}

/* The file is read for each request, so a token that is renewed is taken up at once. */
static bool authorise(CURL *curl, const struct prometheus_config *settings, struct error *error)
{
    const char *path = settings->token_file ? settings->token_file : settings->password_file;
    char room[SECRET_BYTES];
    const char *secret = path ? secret_load(path, room, error) : "";

    if (!secret)
        return error_prefix(error, "%s", settings->token_file ? "token_file" : "password_file");
    if (settings->token_file) {
        curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
        curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, secret);
    } else if (settings->username) {
        curl_easy_setopt(curl, CURLOPT_USERNAME, settings->username);
        curl_easy_setopt(curl, CURLOPT_PASSWORD, secret);
    }
    return true;
}

/* Gets /api/v1/`path`, with `text` escaped after it. The body is the caller's even on failure. */
static bool get(struct gauge_reader *reader, const char *path, const char *text,
                struct reply *reply, struct error *error)
{
    const char *base = reader->settings->url;
    CURL *curl = reader->curl = reader->curl ? reader->curl : open_curl(reader);

    *reply = (struct reply){.body = mem_string("")};
    if (!authorise(curl, reader->settings, error))
        return false;

    char *escaped = mem_checked(curl_easy_escape(curl, text, 0));
    char *url = mem_printf("%s%sapi/v1/%s%s", base, base[strlen(base) - 1] == '/' ? "" : "/", path,
                           escaped);
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, reply);

    const CURLcode code = curl_easy_perform(curl);
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply->status);
    curl_free(escaped);
    free(url);
    if (reply->too_large)
        return error_set(
            error, "the query gives too many series; add them up, like sum by (pool) (QUERY)");
    return code == CURLE_OK || error_set(error, "%s%s", curl_easy_strerror(code),
                                         code == CURLE_PEER_FAILED_VERIFICATION
                                             ? "; for a private CA, set ca_file (--ca-file)"
                                             : "");
}

static const char *advice_for(long status)
{
    if (status == 401 || status == 403)
        return "set or check token_file (--token-file), or username and password_file";
    if (status / 100 == 3)
        return "redirects are not followed, so give the final URL";
    if (status / 100 == 5)
        return "the server is not ready, or is failing";
    return "the answer is not from Prometheus's API; give the server's URL without /api/v1 or "
           "/graph";
}

static bool fetch(struct gauge_reader *reader, struct span *page, struct prometheus_answer *answer,
                  struct error *error)
{
    const struct prometheus_config *settings = reader->settings;
    const struct prometheus_classes classes = {settings->class_label, reader->class_name};
    struct reply reply;
    bool got;

    for (;; reader->page_points /= 2) {
        char path[128];
        page->to_ms = MIN(page->to_ms, page->from_ms + reader->page_points * settings->step_ms);
        snprintf(path, sizeof path,
                 "query_range?start=%" PRId64 "&end=%" PRId64 "&step=%" PRId64 "&query=",
                 page->from_ms / SECOND_MS,
                 civil_floor(page->to_ms - 1, settings->step_ms) / SECOND_MS,
                 settings->step_ms / SECOND_MS);
        got = get(reader, path, settings->query, &reply, error);
        if (!reply.too_large || reader->page_points == 1)
            break;
        free(reply.body);
    }

    const enum prometheus_outcome outcome =
        got ? prometheus_read_range(reply.body, reply.size, classes, answer, error)
            : PROMETHEUS_REFUSED;
    free(reply.body);
    if (outcome == PROMETHEUS_FOREIGN)
        error_set(error, "HTTP %ld: %s", reply.status, advice_for(reply.status));
    return outcome == PROMETHEUS_READ;
}

/* A server that keeps no types, or does not answer, leaves it to the samples. */
static enum metric_type ask_type(struct gauge_reader *reader, const char *metric)
{
    struct reply reply;
    struct error unused;
    const enum metric_type type = get(reader, "metadata?metric=", metric, &reply, &unused)
                                      ? prometheus_read_type(reply.body, reply.size, metric)
                                      : METRIC_UNKNOWN;

    free(reply.body);
    return type;
}

static bool is_counter(struct gauge_reader *reader, const struct gauge_series *series)
{
    if (!reader->typed_metric || strcmp(reader->typed_metric, series->metric) != 0) {
        const enum metric_type type =
            *series->metric ? ask_type(reader, series->metric) : METRIC_UNKNOWN;
        if (type == METRIC_COUNTER)
            return true;
        free(reader->typed_metric);
        reader->typed_metric = mem_string(series->metric);
        reader->is_gauge = type == METRIC_GAUGE;
    }
    return !reader->is_gauge && prometheus_seems_counter(series, reader->settings->query);
}

static void hand_over(struct gauge_reader *reader, const char *class_name,
                      const struct gauge_sample *sample, struct error *warning)
{
    if (sample->value >= 0 && sample->value <= LIMIT_PORTS) {
        const struct aggregate aggregate = {AGGREGATE_POLL, reader->switch_name, class_name, "",
                                            .of.poll = {sample->at_ms,
                                                        (uint32_t)llround(sample->value), NOT_TOLD,
                                                        NOT_TOLD, NOT_TOLD}};
        if (aggregate.of.poll.in_use != sample->value && !reader->told_of_fractions) {
            reader->told_of_fractions = true;
            error_set(warning, "some samples have fractions, and are rounded; a rate or an average "
                               "hides the peaks, and the need will be too low");
        }
        reader->handler(reader->context, &(struct line){.text = ""},
                        &(struct reading){.verdict = VERDICT_EVENTS,
                                          .aggregates = &aggregate,
                                          .aggregate_count = 1});
        return;
    }

    char *text = mem_printf("%s,%s,%g", civil_iso(sample->at_ms).text, class_name, sample->value);
    reader->handler(
        reader->context, &(struct line){.text = text, .length = strlen(text)},
        &(struct reading){.verdict = VERDICT_REJECT,
                          .reason = "a sample is not a number in use from 0 to 1000000"});
    free(text);
}

bool gauge_reader_read(struct gauge_reader *reader, struct span *rest, struct error *warning,
                       struct error *error)
{
    const int64_t step_ms = reader->settings->step_ms;
    struct span page = {civil_floor(rest->from_ms + step_ms - 1, step_ms), rest->to_ms};
    struct prometheus_answer answer = {0};

    if (reader->page_points == 0)
        reader->page_points = FIRST_PAGE_POINTS;

    bool sound = page.from_ms >= page.to_ms || fetch(reader, &page, &answer, error);
    *warning = answer.warning;
    for (size_t i = 0; sound && i < answer.count; i++)
        if (is_counter(reader, &answer.series[i]))
            sound =
                error_set(error,
                          "the series of class '%s' is a counter, which only rises; pacxd needs "
                          "a gauge of the number in use, such as those started less those ended",
                          answer.series[i].class_name);
    for (size_t i = 0; sound && i < answer.count; i++)
        for (size_t s = 0; s < answer.series[i].count; s++)
            hand_over(reader, answer.series[i].class_name, &answer.series[i].samples[s], warning);
    if (sound) {
        rest->from_ms = page.to_ms;
        reader->page_points =
            MIN(MAX(PAGE_SAMPLES / (int64_t)MAX(answer.count, 1), 1), MOST_PAGE_POINTS);
    }
    prometheus_answer_free(&answer);
    return sound;
}

void gauge_reader_end(struct gauge_reader *reader)
{
    curl_easy_cleanup(reader->curl);
    free(reader->typed_metric);
}

int64_t gauge_settled_ms(const struct prometheus_config *settings, int64_t now_ms)
{
    return civil_floor(now_ms - MIN(settings->step_ms, LONGEST_SCRAPE_MS), settings->step_ms) + 1;
}

int64_t gauge_mark(const struct prometheus_config *settings)
{
    char *text =
        mem_printf("%s\n%s", settings->query, settings->class_label ? settings->class_label : "");
    const int64_t mark = event_key(text);

    free(text);
    return mark;
}
