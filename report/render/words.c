#include "report/render/words.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

void words_say(struct phrase *phrase, const char *format, ...)
{
    const size_t used = strlen(phrase->text);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(phrase->text + used, sizeof phrase->text - used, format, arguments);
    va_end(arguments);
    phrase->text[text_fit(phrase->text, sizeof phrase->text - 5)] = '\0';
}

void words_join(struct phrase *phrase, const char *sentence)
{
    if (*sentence)
        words_say(phrase, "%s%s", *phrase->text ? " " : "", sentence);
}

struct brief words_cost_change(double change, const char *currency)
{
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%s%.62s",
             change > 0   ? "+"
             : change < 0 ? "-"
                          : "",
             vocabulary_money(fabs(change), currency).text);
    return brief;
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

    if (isfinite(value) && fabs(value) >= 100)
        return text_count(llround(value));
    if (isfinite(value))
        snprintf(brief.text, sizeof brief.text, "%s%.3g", value > 0 && value < 0.1 ? "under " : "",
                 value > 0 ? MAX(value, 0.1) : value);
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

    const double percent = 50 * (range.high - range.low) / middle;

    if (percent >= 100)
        return (struct brief){"(rough)"};
    if (percent >= 1)
        snprintf(brief.text, sizeof brief.text, "±%.0f%%", percent);
    return brief;
}

struct brief words_rate(double per_s)
{
    const double per_hour = per_s * 3600;
    const double figure = per_hour >= 1        ? per_hour
                          : per_hour * 24 >= 1 ? per_hour * 24
                                               : per_hour * 24 * 7;
    struct brief brief = {"-"};

    if (isfinite(per_s))
        snprintf(brief.text, sizeof brief.text, "%.30s %s", words_figure(figure).text,
                 per_hour >= 1        ? "an hour"
                 : per_hour * 24 >= 1 ? "a day"
                                      : "a week");
    return brief;
}

struct brief words_promptly(int64_t within_ms)
{
    struct brief brief = {"at once"};

    if (within_ms > 0)
        snprintf(brief.text, sizeof brief.text, "within %.20s",
                 text_duration(civil_seconds(within_ms)).text);
    return brief;
}

size_t words_further_ports(const struct class_report *class_report,
                           uint32_t counts[WORDS_FURTHER_PORTS])
{
    const uint32_t peak = (uint32_t)MIN(class_report->peak_in_use, PORT_HOURS_LEVELS),
                   step = MAX(class_report->forecast.step, 1);
    const uint32_t stride =
        step * ((peak / step + WORDS_FURTHER_PORTS - 1) / WORDS_FURTHER_PORTS + (peak < step));
    const size_t count = MIN((peak + stride - 1) / stride, WORDS_FURTHER_PORTS);

    for (size_t i = 0; i < count; i++)
        counts[i] = peak - (uint32_t)(count - 1 - i) * stride;
    return count;
}

struct brief words_capital(const char *word)
{
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%s", word);
    brief.text[0] = (char)(text_is_letter(word[0]) ? word[0] & ~0x20 : word[0]);
    return brief;
}

struct brief words_goal(double target, int64_t within_ms)
{
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%.6g%% %.40s", 100 * target,
             words_promptly(within_ms).text);
    return brief;
}

struct phrase words_class(const struct class_report *class_report)
{
    struct phrase phrase = {""};

    words_say(&phrase, class_report->config->name ? "%s (%s)" : "%s", class_report->label,
              class_report->config->name);
    return phrase;
}

struct phrase words_label(const struct switch_report *switch_report,
                          const struct class_report *class_report)
{
    struct phrase phrase = {""};

    if (text_all_digits(class_report->label))
        words_say(&phrase, "%s ", switch_report->words.class_word);
    words_say(&phrase, "%s", vocabulary_name(class_report->label).text);
    return phrase;
}

struct phrase words_switch(const struct switch_report *switch_report)
{
    const char *word = switch_report->words.switch_word, *label = switch_report->label;
    struct phrase phrase = {""};

    words_say(&phrase, strcmp(word, label) == 0 ? "%s" : "%s %s", word, label);
    return phrase;
}

struct phrase words_opening(struct phrase phrase)
{
    phrase.text[0] = words_capital((const char[]){phrase.text[0], '\0'}).text[0];
    return phrase;
}

struct brief words_peak_time(const struct report *report, const struct class_report *class_report)
{
    if (class_report->peak_ms == NO_TIME)
        return (struct brief){""};
    return civil_format(zone_local_ms(report->config->zone, class_report->peak_ms),
                        "on %Y-%m-%d at %H:%M");
}

struct phrase words_scope(const struct report *report)
{
    const struct config *config = report->config;
    struct phrase phrase = {""};

    words_say(&phrase, "%s to %s, %s. Sized by %s for %s",
              zone_minute(config->zone, report->shown.from_ms).text,
              zone_minute(config->zone, report->shown.to_ms).text, zone_name(config->zone),
              basis_names[config->model.basis],
              words_goal(config->model.goal.share, config->model.goal.within_ms).text);
    if (config->model.basis == BASIS_FORECAST && config->model.horizon_ms != WEEK_MS)
        words_say(&phrase, " over the next %s",
                  text_duration(civil_seconds(config->model.horizon_ms)).text);
    if (report->request.growth != 0)
        words_say(&phrase, ", with %+g%% requests", 100 * report->request.growth);
    words_say(&phrase, ".");
    return phrase;
}

struct phrase words_more_history(const struct report *report,
                                 const struct switch_report *switch_report)
{
    const int64_t before_ms = switch_report->observed.window.from_ms - switch_report->first_ms;
    struct phrase phrase = {""};

    if (before_ms < DAY_MS)
        return phrase;
    words_say(&phrase, "The log has %s before this window",
              text_duration(civil_seconds(before_ms)).text);
    if (switch_report->classes_before > 0)
        words_say(&phrase, ", and %s with no use in it",
                  vocabulary_count((int64_t)switch_report->classes_before,
                                   switch_report->words.class_word)
                      .text);
    words_say(&phrase, "; %s shows it all.",
              report->request.asked.from_ms == NO_TIME ? "--window all" : "an earlier --from");
    return phrase;
}

struct phrase words_history(const struct report *report, const struct switch_report *switch_report)
{
    struct phrase phrase = {""};

    if (switch_report->days_to_record > 0)
        words_say(&phrase, "The forecast has no record yet: that takes %.0f days of history.",
                  switch_report->days_to_record);
    words_join(&phrase, words_more_history(report, switch_report).text);
    return phrase;
}

struct phrase words_totals(const struct report *report, const struct switch_report *switch_report)
{
    const char *currency = report->config->currency;
    const struct known_costs *known = &switch_report->known_costs;
    struct phrase phrase = {""};

    if (switch_report->words.ports_add_up &&
        (switch_report->class_count > 1 || switch_report->budget != NO_PORTS)) {
        words_say(&phrase, "Total: %s advised",
                  vocabulary_count(switch_report->advised_total, switch_report->words.port).text);
        if (switch_report->current_total >= 0)
            words_say(&phrase, ", %s now", text_count(switch_report->current_total).text);
        words_say(&phrase, ".");
    }
    if (switch_report->budget != NO_PORTS)
        words_say(&phrase, " The budget of %s %s %s %s.", text_count(switch_report->budget).text,
                  switch_report->shortfall > 0 ? "is" : "leaves",
                  text_count(switch_report->shortfall + switch_report->spare).text,
                  switch_report->shortfall > 0 ? "short" : "spare");
    if (isnan(switch_report->cost_advised))
        return phrase;
    words_say(&phrase, "%sCost a year: %s as advised", *phrase.text ? " " : "",
              vocabulary_money(switch_report->cost_advised, currency).text);
    if (known->classes > 0 && known->uncounted == 0)
        words_say(&phrase, ", %s now", vocabulary_money(known->now, currency).text);
    if (!isnan(switch_report->max_cost))
        words_say(&phrase, ", of at most %s",
                  vocabulary_money(switch_report->max_cost, currency).text);
    words_say(&phrase, ".");
    if (known->classes > 0 && known->uncounted > 0)
        words_say(
            &phrase,
            " Leaving out %s whose count today is not known, it is %s as advised, and %s now.",
            vocabulary_count(known->uncounted, switch_report->words.class_word).text,
            vocabulary_money(known->advised, currency).text,
            vocabulary_money(known->now, currency).text);
    return phrase;
}
