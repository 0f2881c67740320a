#include "parsers/meaning.h"

#include <inttypes.h>

#include "common/hash.h"

static uint64_t mix_all(uint64_t sum, const int64_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sum = fingerprint_mix(sum, (uint64_t)values[i]);
    return sum;
}

#define MIX(sum, ...)                                                                              \
    mix_all(sum, (const int64_t[]){__VA_ARGS__}, COUNT_OF(((const int64_t[]){__VA_ARGS__})))

static uint64_t of_event(const struct log_event *event)
{
    const char *const labels[] = {event->class_name, event->terminal, event->port, event->id};
    uint64_t sum = MIX(0, event->at_ms, event->wait_ms, event->hold_ms, event->units, event->kind);

    for (size_t i = 0; i < COUNT_OF(labels); i++)
        sum = fingerprint_mix(sum, *labels[i] ? fingerprint_text(labels[i]) : 0);
    return sum;
}

static uint64_t of_aggregate(const struct aggregate *aggregate)
{
    const union aggregate_figures *of = &aggregate->of;
    const uint64_t sum =
        fingerprint_mix(fingerprint_text(aggregate->class_name), (uint64_t)of->at_ms);

    if (aggregate->kind == AGGREGATE_TOTAL)
        return MIX(sum, of->total.hold_ms, of->total.length_ms, of->total.offered,
                   of->total.abandoned);
    if (aggregate->kind == AGGREGATE_CHECKOUT)
        return MIX(sum + fingerprint_text(aggregate->terminal), of->checkout.start_ms,
                   of->checkout.units);
    return MIX(sum, of->poll.in_use, of->poll.capacity, of->poll.queued, of->poll.reserved);
}

static uint32_t shortened(uint64_t sum)
{
    return hash_fold(sum) != MEANING_NONE ? hash_fold(sum) : MEANING_NONE + 1;
}

void meaning_fill_in(struct reading *reading)
{
    uint64_t sum = 0;

    if (reading->is_call || reading->lineless) {
        for (size_t i = 0; i < reading->event_count; i++)
            reading->event_prints[i].meaning = shortened(of_event(&reading->events[i]));
    } else if (reading->verdict == VERDICT_EVENTS) {
        for (size_t i = 0; i < reading->event_count; i++)
            sum += of_event(&reading->events[i]);
        for (size_t i = 0; i < reading->aggregate_count; i++)
            sum += of_aggregate(&reading->aggregates[i]);
        reading->print.meaning = shortened(sum);
        for (size_t i = 0; i < reading->event_count; i++)
            reading->event_prints[i] = reading->print;
    }
}

char *meaning_options(const struct parser_options *options)
{
    const struct {
        const char *flag, *value;
    } given[] = {
        {"encoding", options->encoding},
        {"date-order",
         options->date_order == ORDER_UNKNOWN ? NULL : date_order_names[options->date_order]},
        {"decimal",
         options->decimal == DECIMAL_UNKNOWN ? NULL : decimal_mark_names[options->decimal]},
        {"time-format", options->time_format},
        {"columns", options->columns},
        {"outcomes", options->outcomes},
        {"log-format", options->log_format}};
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);

    fprintf(out, "--format %s --timezone %s", format_names[options->format],
            zone_name(options->zone));
    if (options->first_day_ms != NO_TIME)
        fprintf(out, " --date %s", civil_format(options->first_day_ms, "%Y-%m-%d").text);
    for (size_t i = 0; i < COUNT_OF(given); i++)
        if (given[i].value)
            fprintf(out, strpbrk(given[i].value, " \"$") ? " --%s '%s'" : " --%s %s", given[i].flag,
                    given[i].value);
    if (options->unit_ms != 0)
        fprintf(out, " (a unit of %s)", text_duration(civil_seconds(options->unit_ms)).text);
    if (options->interval_ms != 0)
        fprintf(out, " --interval %" PRId64 "s", options->interval_ms / SECOND_MS);
    if (options->layout_digest != 0)
        fprintf(out, " (a feed's layout, %08" PRIx32 ")", hash_fold(options->layout_digest));
    fclose(out);
    return text;
}
