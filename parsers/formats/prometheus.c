#include "parsers/formats/prometheus.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/text/unicode.h"

#define LATEST_S 2.5e11 /* in the year 9892 */

enum {
    SHOWN_BYTES = 300, /* of the server's own words */

    /* A series is a counter if it rises so many times for each restart, and never falls else. */
    RISES_IF_NAMED_SO = 10,
    RISES_IF_NOT = 200,
};

/* NULL unless it is a string that is safe to store and to show. */
static const char *clean_text(const json_t *value)
{
    const char *text = json_string_value(value);

    return text && !strchr(text, '\n') && unicode_is_clean(text) ? text : NULL;
}

static void quote(struct error *error, const char *lead, const json_t *words)
{
    const char *text = clean_text(words) ? clean_text(words) : "(unprintable)";

    error_set(error, "%s: %.*s", lead, (int)text_fit(text, SHOWN_BYTES), text);
}

/* Returns false if the pairs are not those of the API. */
static bool read_samples(const json_t *pairs, struct gauge_series *series)
{
    series->samples = mem_array(json_array_size(pairs), sizeof *series->samples);
    for (size_t i = 0; i < json_array_size(pairs); i++) {
        const json_t *pair = json_array_get(pairs, i), *time = json_array_get(pair, 0);
        const char *text = json_string_value(json_array_get(pair, 1));
        const double at_s = json_number_value(time);
        char *end;
        if (!text || !json_is_number(time) || at_s < 0 || at_s > LATEST_S)
            return false;

        const struct gauge_sample sample = {llround(at_s * SECOND_MS), strtod(text, &end)};
        if (end == text || *end ||
            (series->count > 0 && sample.at_ms <= series->samples[series->count - 1].at_ms))
            return false;
        if (!isnan(sample.value))
            series->samples[series->count++] = sample;
    }
    return true;
}

/* Lists the names of a series' labels, for a message. */
static struct error labels_of(json_t *labels)
{
    struct error list = {""};
    const char *name;
    json_t *unused;

    json_object_foreach (labels, name, unused) {
        const size_t used = strlen(list.text);
        if (!text_starts(name, "__") && !strchr(name, '\n') && unicode_is_clean(name) &&
            used + strlen(name) < SHOWN_BYTES / 2)
            snprintf(list.text + used, sizeof list.text - used, "%s%s", used > 0 ? ", " : "", name);
    }
    return *list.text ? list : (struct error){"none"};
}

static bool name_series(json_t *labels, struct prometheus_classes classes,
                        struct gauge_series *series, struct error *error)
{
    const char *metric = clean_text(json_object_get(labels, "__name__"));
    const json_t *label = classes.label ? json_object_get(labels, classes.label) : NULL;
    const char *name = label           ? clean_text(label)
                       : classes.usual ? classes.usual
                       : metric        ? metric
                                       : "all";

    series->metric = mem_string(metric ? metric : "");
    if (classes.label && !label && !classes.usual)
        return error_set(error, "a series has no label '%.60s'; its labels are: %s", classes.label,
                         labels_of(labels).text);
    if (!name || !*name || strlen(name) > LIMIT_LABEL_BYTES)
        return error_set(error,
                         "a class's name is empty, has control characters, or is longer than "
                         "the limit of %d bytes",
                         LIMIT_LABEL_BYTES);
    series->class_name = mem_string(label_plain(name));
    return true;
}

static int by_class(const void *left, const void *right)
{
    const struct gauge_series *a = left, *b = right;
    const int order = strcmp(a->class_name, b->class_name);

    return order != 0 ? order : mem_compare_int64(a->samples, b->samples);
}

/* One series may follow another, as when a target moves. Side by side they are not one count. */
static bool check_apart(struct prometheus_answer *answer, json_t *labels,
                        struct prometheus_classes classes, struct error *error)
{
    if (answer->count > 1)
        qsort(answer->series, answer->count, sizeof *answer->series, by_class);
    for (size_t i = 1; i < answer->count; i++) {
        const struct gauge_series *before = &answer->series[i - 1], *series = &answer->series[i];
        if (strcmp(before->class_name, series->class_name) != 0 ||
            series->samples->at_ms > before->samples[before->count - 1].at_ms)
            continue;
        if (classes.label)
            return error_set(error,
                             "the class '%.60s' has several series at %s; make them one, like "
                             "sum by (%.60s) (QUERY)",
                             series->class_name, civil_iso(series->samples->at_ms).text,
                             classes.label);
        return error_set(error,
                         "the query gives several series; name the label of the classes with "
                         "class_label (--class-label), or use sum(QUERY). The labels are: %s",
                         labels_of(labels).text);
    }
    return true;
}

static void free_series(struct gauge_series *series)
{
    free(series->class_name);
    free(series->metric);
    free(series->samples);
}

static enum prometheus_outcome read_result(const json_t *result, struct prometheus_classes classes,
                                           struct prometheus_answer *answer, struct error *error)
{
    json_t *labels = NULL;

    if (!json_is_array(result))
        return PROMETHEUS_FOREIGN;
    for (size_t i = 0; i < json_array_size(result); i++) {
        const json_t *each = json_array_get(result, i);
        struct gauge_series *series = MEM_APPEND(answer->series, answer->count);
        labels = json_object_get(each, "metric");
        *series = (struct gauge_series){0};
        if (json_object_get(each, "histograms")) {
            error_set(error, "the query gives a histogram, and not a number in use");
            return PROMETHEUS_REFUSED;
        }
        if (!read_samples(json_object_get(each, "values"), series))
            return PROMETHEUS_FOREIGN;
        if (!name_series(labels, classes, series, error))
            return PROMETHEUS_REFUSED;
        if (series->count == 0)
            free_series(&answer->series[--answer->count]);
    }
    return check_apart(answer, labels, classes, error) ? PROMETHEUS_READ : PROMETHEUS_REFUSED;
}

static bool is_text(const json_t *value, const char *text)
{
    return json_is_string(value) && strcmp(json_string_value(value), text) == 0;
}

enum prometheus_outcome prometheus_read_range(const char *body, size_t size,
                                              struct prometheus_classes classes,
                                              struct prometheus_answer *answer, struct error *error)
{
    json_t *root = json_loadb(body, size, JSON_DECODE_INT_AS_REAL, NULL);
    const json_t *status = json_object_get(root, "status"), *data = json_object_get(root, "data");
    const json_t *warning = json_array_get(json_object_get(root, "warnings"), 0);
    enum prometheus_outcome outcome = PROMETHEUS_FOREIGN;

    *answer = (struct prometheus_answer){0};
    if (warning)
        quote(&answer->warning, "the server warns, so samples may be missing", warning);
    if (is_text(status, "error")) {
        quote(error, "the server says", json_object_get(root, "error"));
        outcome = PROMETHEUS_REFUSED;
    } else if (is_text(status, "success") &&
               is_text(json_object_get(data, "resultType"), "matrix")) {
        outcome = read_result(json_object_get(data, "result"), classes, answer, error);
    }
    json_decref(root);
    return outcome;
}

void prometheus_answer_free(struct prometheus_answer *answer)
{
    for (size_t i = 0; i < answer->count; i++)
        free_series(&answer->series[i]);
    free(answer->series);
    *answer = (struct prometheus_answer){0};
}

enum metric_type prometheus_read_type(const char *body, size_t size, const char *metric)
{
    json_t *root = json_loadb(body, size, 0, NULL);
    const json_t *type = json_object_get(
        json_array_get(json_object_get(json_object_get(root, "data"), metric), 0), "type");
    const enum metric_type found = is_text(type, "gauge")     ? METRIC_GAUGE
                                   : is_text(type, "counter") ? METRIC_COUNTER
                                                              : METRIC_UNKNOWN;

    json_decref(root);
    return found;
}

bool prometheus_seems_counter(const struct gauge_series *series, const char *query)
{
    const char *name = *series->metric ? series->metric : query;
    int64_t rises = 0, restarts = 0;

    for (size_t i = 1; i < series->count; i++) {
        const double before = series->samples[i - 1].value, value = series->samples[i].value;
        if (value < before && 2 * value >= before)
            return false;
        rises += value > before;
        restarts += value < before;
    }
    return rises >= MAX(restarts, 1) * (strstr(name, "_total") ? RISES_IF_NAMED_SO : RISES_IF_NOT);
}
