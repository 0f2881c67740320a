/* Any bytes are refused with a reason, or give patterns that compile and read some of them. */
#include "parsers/learn/learn.h"
#include "tests/fuzz/check.h"

#define NOW_MS INT64_C(1780000000000) /* in May 2026 */

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static struct zone *zone;
    struct error error = {""};
    struct learnt learnt;

    if (size < 1)
        return 0;
    if (!zone)
        zone = mem_checked(zone_load("UTC", &error));

    /* The first byte stands for the user's answers. */
    const struct parser_options options = {
        .zone = zone, .date_order = bytes[0] & 3, .first_day_ms = NO_TIME};
    const struct learn_answers answers = {
        (bytes[0] >> 2 & 3) % 3, bytes[0] & 0x80 ? (bytes[0] >> 4 & 7) * 4 - 1 : TRUNK_UNKNOWN};
    if (learn(&learnt, &options, answers, bytes + 1, size - 1, NOW_MS, &error))
        CHECK(learnt.records > 0 && learnt.example_count > 0 && check_is_clean(learnt.description));
    else
        CHECK(*error.text);

    struct patterns *patterns = patterns_new();
    for (size_t i = 0; i < learnt.expression_count; i++)
        CHECK(patterns_add(patterns, learnt.expressions[i].match, learnt.expressions[i].kind, true,
                           &error));
    patterns_free(patterns);
    for (size_t i = 0; i < learnt.expression_count; i++)
        for (const char *at = learnt.expressions[i].match; *at; at++)
            CHECK(*at >= ' ' && *at <= '~');
    learnt_free(&learnt);
    return 0;
}
