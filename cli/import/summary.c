#include "cli/import/summary.h"

#include <inttypes.h>

#include "common/memory.h"
#include "report/render/json.h"

static void add_span(struct import_summary *summary, int64_t from_ms, int64_t to_ms)
{
    if (summary->span.from_ms == NO_TIME || from_ms < summary->span.from_ms)
        summary->span.from_ms = from_ms;
    summary->span.to_ms = MAX(summary->span.to_ms, to_ms);
}

void import_summary_add_aggregate(struct import_summary *summary, const struct aggregate *aggregate)
{
    const bool is_total = aggregate->kind == AGGREGATE_TOTAL;
    const int64_t at_ms = aggregate->of.at_ms;

    if (!aggregate_is_history(aggregate))
        return;
    summary->noun = is_total ? "totals" : "counts";
    summary->events++;
    summary->offered += is_total ? aggregate->of.total.offered : 0;
    add_span(summary, at_ms, at_ms + (is_total ? aggregate->of.total.length_ms : 0));
}

void import_summary_add(struct import_summary *summary, const char *file, const struct line *line,
                        const struct reading *reading)
{
    size_t place = 0;

    summary->lines += !reading->lineless;
    summary->legs += reading->joined;
    summary->ignored += reading->verdict == VERDICT_BLANK || reading->verdict == VERDICT_CHATTER;
    summary->missing += (int64_t)MIN(reading->missing, UINT32_MAX);
    for (const struct log_event *event = reading->events;
         event < reading->events + reading->event_count; event++) {
        summary->events += event_rows(event);
        add_span(summary, event->at_ms, event_told_ms(event));
    }
    for (size_t i = 0; i < reading->aggregate_count; i++)
        import_summary_add_aggregate(summary, &reading->aggregates[i]);
    if (reading->verdict != VERDICT_REJECT)
        return;
    while (place < summary->reason_count && summary->reasons[place].reason != reading->reason)
        place++;
    if (place == summary->reason_count)
        *MEM_APPEND(summary->reasons, summary->reason_count) = (struct reject_summary){
            reading->reason, file, line->number > 0 ? line->number : (uint64_t)summary->lines, 0};
    summary->reasons[place].count++;
    summary->rejects++;
}

static int64_t new_events(const struct import_summary *summary)
{
    return summary->dry_run ? summary->events : batch_new_events(&summary->stored);
}

static void print_count(const char *name, int64_t count, const char *meaning, FILE *out)
{
    fprintf(out, "%-11s %11s%s%s\n", name, text_count(count).text,
            count > 0 && *meaning ? "  " : "", count > 0 ? meaning : "");
}

void import_summary_print(const struct import_summary *summary, FILE *out)
{
    const int64_t *events = summary->stored.events;

    print_count("lines", summary->lines, "", out);
    print_count(summary->noun ? summary->noun : "events", new_events(summary),
                summary->dry_run ? "not stored: this was a dry run" : "", out);
    if (summary->offered > 0)
        print_count("requests", summary->offered, "in all the totals that were read", out);
    if (!summary->dry_run && (!summary->noun || summary->stored.outcome.sessions > 0)) {
        print_count("sessions", summary->stored.outcome.sessions, "", out);
        print_count("orphans", summary->stored.outcome.orphans,
                    "ends of sessions whose start is not in the log", out);
    }
    if (events[STORED_BEFORE] > 0)
        print_count("repeats", events[STORED_BEFORE],
                    summary->noun ? "that were stored already, and are skipped"
                                  : "events that were stored already, and are skipped",
                    out);
    if (summary->replaced > 0)
        print_count("replaced", summary->replaced, "lines whose earlier reading is taken out", out);
    if (summary->missing > 0)
        print_count("missing", summary->missing, "lines, by their sequence numbers", out);
    if (summary->unfinished > 0)
        print_count("unfinished", summary->unfinished,
                    "calls that go on past the end; import the next log with this one", out);
    if (summary->legs > 0)
        print_count("transfers", summary->legs, "records that are joined to their calls", out);
    print_count("ignored", summary->ignored, "lines that are not about a request", out);
    print_count("rejects", summary->rejects + events[STORE_REFUSED], "", out);
    for (const struct reject_summary *r = summary->reasons;
         r && r < summary->reasons + summary->reason_count; r++)
        fprintf(out, "%23s  %s (first at %s:%" PRIu64 ")\n", text_count(r->count).text, r->reason,
                r->file, r->line);
    if (events[STORE_REFUSED] > 0)
        fprintf(out, "%23s  %s\n", text_count(events[STORE_REFUSED]).text, summary->stored.refusal);
    if (summary->span.from_ms != NO_TIME)
        fprintf(out, "time span   %s to %s (%s)\n", civil_iso(summary->span.from_ms).text,
                civil_iso(summary->span.to_ms).text,
                text_duration(civil_seconds(summary->span.to_ms - summary->span.from_ms)).text);
}

void import_summary_print_json(const struct import_summary *summary, FILE *out)
{
    const int64_t *events = summary->stored.events;
    json_t *reasons = json_object();

    for (size_t i = 0; i < summary->reason_count; i++)
        json_object_set_new(reasons, summary->reasons[i].reason,
                            json_integer(summary->reasons[i].count));
    if (events[STORE_REFUSED] > 0)
        json_object_set_new(reasons, summary->stored.refusal, json_integer(events[STORE_REFUSED]));
    json_t *object = json_pack(
        "{so so so so so so so so so so so so so so so}", "format", json_text(summary->format),
        "timezone", json_text(summary->zone), "files", json_count(summary->files), "lines",
        json_count(summary->lines), "events", json_count(new_events(summary)), "sessions",
        json_count(summary->dry_run ? -1 : summary->stored.outcome.sessions), "orphans",
        json_count(summary->dry_run ? -1 : summary->stored.outcome.orphans), "repeats",
        json_count(events[STORED_BEFORE]), "missing", json_count(summary->missing), "unfinished",
        json_count(summary->unfinished), "ignored", json_count(summary->ignored), "rejects",
        json_count(summary->rejects + events[STORE_REFUSED]), "rejects_by_reason", reasons, "from",
        json_time(summary->span.from_ms), "to", json_time(summary->span.to_ms));
    if (summary->replaced > 0)
        json_object_set_new(object, "replaced", json_count(summary->replaced));
    json_print(object, out);
}

static void print_event(const struct log_event *event, FILE *out)
{
    const char *const labels[][2] = {{"switch", event->switch_name},
                                     {"class", event->class_name},
                                     {"terminal", event->terminal},
                                     {"port", event->port},
                                     {"id", event->id}};
    const char *whole = event->kind == EVENT_BUSY      ? "refused"
                        : event->kind == EVENT_ABANDON ? "abandoned"
                        : event->hold_ms == NO_TIME    ? "cut"
                                                       : "completed";

    fprintf(out, "%8s-> %s %s", "", civil_iso(event->at_ms).text,
            event->pairing == PAIR_WHOLE ? whole : event_kind_name(event->kind));
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        if (*labels[i][1])
            fprintf(out, " %s=%s", labels[i][0], labels[i][1]);
    if (event->units != 1)
        fprintf(out, " units=%u", event->units);
    if (event->wait_ms != NO_TIME)
        fprintf(out, " wait=%.13gs", civil_seconds(event->wait_ms));
    if (event->hold_ms != NO_TIME)
        fprintf(out, " hold=%.13gs", civil_seconds(event->hold_ms));
    fputc('\n', out);
}

static void print_told(const char *name, uint32_t count, FILE *out)
{
    if (count != NOT_TOLD)
        fprintf(out, " %s=%u", name, count);
}

void import_summary_print_aggregate(const struct aggregate *aggregate, FILE *out)
{
    static const char *const kinds[] = {"count", "total", "checkout", "capacity"};
    const union aggregate_figures *of = &aggregate->of;

    fprintf(out, "%8s-> %s %s switch=%s class=%s", "", civil_iso(of->at_ms).text,
            kinds[aggregate->kind], aggregate->switch_name, aggregate->class_name);
    if (aggregate->kind == AGGREGATE_TOTAL) {
        fprintf(out, " length=%.13gs", civil_seconds(of->total.length_ms));
        print_told("offered", of->total.offered, out);
        print_told("abandoned", of->total.abandoned, out);
        if (of->total.hold_ms != NO_TIME)
            fprintf(out, " hold=%.13gs", civil_seconds(of->total.hold_ms));
    } else if (aggregate->kind == AGGREGATE_CHECKOUT) {
        fprintf(out, " terminal=%s units=%u start=%s", aggregate->terminal, of->checkout.units,
                civil_iso(of->checkout.start_ms).text);
    } else {
        print_told("in_use", of->poll.in_use, out);
        print_told("capacity", of->poll.capacity, out);
        print_told("queued", of->poll.queued, out);
        print_told("reserved", of->poll.reserved, out);
    }
    fputc('\n', out);
}

void import_summary_print_reading(const struct line *line, const struct reading *reading, FILE *out)
{
    fprintf(out, "%6" PRIu64 "  %.*s\n", line->number, (int)text_fit(line->text, 400), line->text);
    if (reading->joined)
        fprintf(out, "%8s-> a transfer: %.13gs more of the last call on port %s\n", "",
                civil_seconds(reading->told.hold_ms), reading->told.port);
    else if (reading->is_call)
        print_event(&reading->told, out);
    for (size_t i = 0; !reading->is_call && i < reading->event_count; i++)
        print_event(&reading->events[i], out);
    for (size_t i = 0; i < reading->aggregate_count; i++)
        import_summary_print_aggregate(&reading->aggregates[i], out);
    if (reading->verdict == VERDICT_REJECT)
        fprintf(out, "%8s-> rejected: %s\n", "", reading->reason);
    else if (reading->verdict != VERDICT_EVENTS && line->length > 0)
        fprintf(out, "%8s-> ignored\n", "");
}
