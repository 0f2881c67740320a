/* Any answer gives series that are in order and have clean names, or else a clean message. */
#include "parsers/formats/prometheus.h"

#include <math.h>

#include "common/limits.h"
#include "tests/fuzz/check.h"

static void check_series(const struct gauge_series *series)
{
    CHECK(*series->class_name && check_is_clean(series->class_name));
    CHECK(strlen(series->class_name) <= LIMIT_LABEL_BYTES && series->count > 0);
    for (size_t i = 0; i < series->count; i++)
        CHECK(!isnan(series->samples[i].value) &&
              series->samples[i].at_ms > (i > 0 ? series->samples[i - 1].at_ms : -1));
    prometheus_seems_counter(series, "");
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const struct prometheus_classes ways[] = {{NULL, NULL}, {"pool", NULL}, {"pool", "rest"}};

    for (size_t way = 0; way < COUNT_OF(ways); way++) {
        struct prometheus_answer answer;
        struct error error = {""};
        const enum prometheus_outcome outcome =
            prometheus_read_range((const char *)bytes, size, ways[way], &answer, &error);

        CHECK(check_is_clean(error.text) && check_is_clean(answer.warning.text));
        CHECK((outcome == PROMETHEUS_REFUSED) == (*error.text != '\0'));
        for (size_t i = 0; outcome == PROMETHEUS_READ && i < answer.count; i++)
            check_series(&answer.series[i]);
        prometheus_answer_free(&answer);
    }
    prometheus_read_type((const char *)bytes, size, "used");
    return 0;
}
