#include "report/render/words.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

PRINTF_LIKE(2, 3) static void say(struct phrase *phrase, const char *format, ...)
{
    const size_t used = strlen(phrase->text);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(phrase->text + used, sizeof phrase->text - used, format, arguments);
    va_end(arguments);
}

struct brief words_ports(uint32_t ports)
{
    return ports == NO_PORTS ? (struct brief){"-"} : text_count(ports);
}

struct brief words_change(const struct class_report *class_report)
{
    struct brief brief = {"-"};
    const int64_t change = (int64_t)class_report->advised.ports - class_report->current.ports;

    if (class_report->advised.ports != NO_PORTS && class_report->current.ports != NO_PORTS)
        snprintf(brief.text, sizeof brief.text, change == 0 ? "%" PRId64 : "%+" PRId64, change);
    return brief;
}

struct brief words_wait(double wait_s)
{
    return isinf(wait_s) ? (struct brief){"endless"} : text_duration(wait_s);
}

struct brief words_figure(double value)
{
    struct brief brief = {"-"};

    if (isfinite(value))
        snprintf(brief.text, sizeof brief.text,
                 value >= 100    ? "%.0f"
                 : value >= 1e-4 ? "%.3g"
                                 : "%.0f",
                 value);
    return brief;
}

struct brief words_from_to(bool known, struct brief before, struct brief after)
{
    struct brief brief;

    if (!known || strcmp(before.text, after.text) == 0)
        return after;
    snprintf(brief.text, sizeof brief.text, "%.28s → %.28s", before.text, after.text);
    return brief;
}

struct brief words_margin(double middle, struct interval range)
{
    struct brief brief = {""};

    if (middle > 0 && isfinite(range.high))
        snprintf(brief.text, sizeof brief.text, "±%.0f%%",
                 MIN(50 * (range.high - range.low) / middle, 999));
    return brief;
}

struct brief words_goal(double target, int64_t within_ms)
{
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%.6g%% %s%.20s", 100 * target,
             within_ms > 0 ? "within " : "at once",
             within_ms > 0 ? text_duration(civil_seconds(within_ms)).text : "");
    return brief;
}

static int by_size(const void *left, const void *right)
{
    const struct move *a = left, *b = right;

    if (llabs(a->change) != llabs(b->change))
        return llabs(a->change) > llabs(b->change) ? -1 : 1;
    if (a->change != b->change)
        return a->change > b->change ? -1 : 1;
    return a->switch_report != b->switch_report
               ? label_compare(a->switch_report->label, b->switch_report->label)
               : label_compare(a->class_report->label, b->class_report->label);
}

struct move *words_moves(const struct report *report, size_t *count)
{
    struct move *moves = NULL;

    *count = 0;
    for (size_t s = 0; s < report->switch_count; s++) {
        const struct switch_report *switch_report = &report->switches[s];
        for (const struct class_report *c = switch_report->classes;
             c < switch_report->classes + switch_report->class_count; c++)
            if (c->advised.ports != NO_PORTS && c->advised.ports != c->current.ports)
                *MEM_APPEND(moves, *count) =
                    (struct move){switch_report, c,
                                  (int64_t)c->advised.ports -
                                      (c->current.ports == NO_PORTS ? 0 : c->current.ports)};
    }
    if (moves)
        qsort(moves, *count, sizeof *moves, by_size);
    return moves;
}

struct phrase words_class(const struct class_report *class_report)
{
    struct phrase phrase = {""};

    say(&phrase, class_report->config->name ? "%s (%s)" : "%s", class_report->label,
        class_report->config->name);
    return phrase;
}

struct phrase words_move(const struct report *report, const struct move *move)
{
    const struct class_report *class_report = move->class_report;
    const bool known = class_report->current.ports != NO_PORTS,
               in_time = class_report->rules.within_ms > 0;
    struct phrase phrase = {""};

    if (report->switch_count > 1)
        say(&phrase, "switch %s ", move->switch_report->label);
    say(&phrase, "class %s: ", words_class(class_report).text);
    if (known)
        say(&phrase, "%u to ", class_report->current.ports);
    say(&phrase, "%u port%s", class_report->advised.ports,
        text_plural(class_report->advised.ports));
    if (!class_report->sized)
        return phrase;
    if (in_time)
        say(&phrase, ", within %s ",
            text_duration(civil_seconds(class_report->rules.within_ms)).text);
    else
        say(&phrase, ", no-wait ");
    const double before =
        in_time ? class_report->current.outlook.chance : class_report->current.outlook.p_no_wait;
    const struct brief after = text_percent(in_time ? class_report->advised.outlook.chance
                                                    : class_report->advised.outlook.p_no_wait);
    if (known && strcmp(text_percent(before).text, after.text) == 0)
        say(&phrase, "stays ");
    else if (known)
        say(&phrase, "%s to ", text_percent(before).text);
    say(&phrase, "%s", after.text);
    /* Both are what the basis expects, which may be far from what the reader has seen. */
    if (known && !in_time && fabs(before - class_report->traffic.no_wait) > 0.02)
        say(&phrase, " (%s observed)", text_percent(class_report->traffic.no_wait).text);
    return phrase;
}

struct heap_of_ports {
    int64_t ports, classes;
};

static void say_part(struct phrase *phrase, const char *verb, const char *place,
                     struct heap_of_ports part)
{
    if (part.classes > 0)
        say(phrase, "%s%s %s port%s %s %s class%s", *phrase->text ? ", and " : "", verb,
            text_count(part.ports).text, text_plural(part.ports), place,
            text_count(part.classes).text, part.classes == 1 ? "" : "es");
}

struct phrase words_headline(const struct report *report)
{
    struct heap_of_ports more = {0}, fewer = {0}, fresh = {0};
    struct phrase phrase = {""};
    size_t count;
    struct move *moves = words_moves(report, &count);
    bool sized = false;
    int64_t shortfall = 0;

    for (size_t i = 0; i < count; i++) {
        struct heap_of_ports *part = moves[i].class_report->current.ports == NO_PORTS ? &fresh
                                     : moves[i].change > 0                            ? &more
                                                                                      : &fewer;
        part->ports += llabs(moves[i].change);
        part->classes++;
    }
    free(moves);
    for (size_t s = 0; s < report->switch_count; s++) {
        shortfall += report->switches[s].shortfall;
        for (size_t c = 0; c < report->switches[s].class_count; c++)
            sized |= report->switches[s].classes[c].sized;
    }
    say_part(&phrase, "add", "to", more);
    say_part(&phrase, "free", "from", fewer);
    say_part(&phrase, "provide", "for", fresh);
    if (count == 0)
        say(&phrase,
            sized ? "no change is advised" : "there is no completed session to size by yet");
    phrase.text[0] = (char)(phrase.text[0] & ~0x20);
    say(&phrase, ".");
    if (shortfall > 0)
        say(&phrase, " The budget is %s port%s short.", text_count(shortfall).text,
            text_plural(shortfall));
    return phrase;
}

struct phrase words_scope(const struct report *report)
{
    const struct config *config = report->config;
    struct phrase phrase = {""};

    say(&phrase, "%s to %s, %s. Sized by %s for %s",
        zone_minute(config->zone, report->shown.from_ms).text,
        zone_minute(config->zone, report->shown.to_ms).text, zone_name(config->zone),
        basis_names[config->model.basis],
        words_goal(config->model.goal.share, config->model.goal.within_ms).text);
    if (report->request.growth != 0)
        say(&phrase, ", with %+g%% requests", 100 * report->request.growth);
    say(&phrase, ".");
    return phrase;
}

struct phrase words_totals(const struct switch_report *switch_report)
{
    struct phrase phrase = {""};

    say(&phrase, "Total: %s port%s advised", text_count(switch_report->advised_total).text,
        text_plural(switch_report->advised_total));
    if (switch_report->current_total >= 0)
        say(&phrase, ", %s now", text_count(switch_report->current_total).text);
    if (switch_report->budget != NO_PORTS)
        say(&phrase, ". The budget of %s %s %s %s", text_count(switch_report->budget).text,
            switch_report->shortfall > 0 ? "is" : "leaves",
            text_count(llabs(switch_report->budget - switch_report->advised_total)).text,
            switch_report->shortfall > 0 ? "short" : "spare");
    say(&phrase, ".");
    return phrase;
}

struct phrase words_headroom(const struct class_report *class_report)
{
    const struct forecast *forecast = &class_report->forecast;
    const double margin = MAX(MAX(forecast->spread, forecast->size), forecast->doubt);
    struct phrase phrase = {""};

    if (class_report->sized)
        say(&phrase,
            "Replaying the recorded requests needs %u port%s. The forecast adds %u, from "
            "a margin of %.1f for %s and a trend of %+.1f.",
            class_report->need[BASIS_REPLAY], text_plural(class_report->need[BASIS_REPLAY]),
            class_report->need[BASIS_FORECAST] - class_report->need[BASIS_REPLAY], margin,
            margin == forecast->spread ? "the variation between days"
            : margin == forecast->size ? "the size of requests"
                                       : "how few days were seen",
            round(forecast->trend * 10) / 10 + 0.0);
    return phrase;
}

struct phrase words_evidence(const struct class_report *class_report)
{
    struct phrase phrase = {""};

    if (class_report->evidence.ports != NO_PORTS)
        say(&phrase,
            "With %s %u port%s%s, %s of requests did not wait. Replay predicts %s, and the steady "
            "model %s. ",
            class_report->current.ports == NO_PORTS ? "the" : "today's",
            class_report->evidence.ports, text_plural(class_report->evidence.ports),
            class_report->current.ports == NO_PORTS ? " it seems to have" : "",
            text_percent(class_report->traffic.no_wait).text,
            text_percent(class_report->evidence.replay_no_wait).text,
            text_percent(class_report->evidence.steady_no_wait).text);
    if (class_report->leaving.ports != NO_PORTS)
        say(&phrase,
            "%s left the queue, which puts patience at %s; with it, Erlang A asks for %u port%s at "
            "the average load. ",
            text_count(class_report->traffic.outcomes[OUTCOME_ABANDONED]).text,
            text_duration(class_report->traffic.patience_s).text, class_report->leaving.ports,
            text_plural(class_report->leaving.ports));
    if (*phrase.text)
        phrase.text[strlen(phrase.text) - 1] = '\0';
    return phrase;
}
