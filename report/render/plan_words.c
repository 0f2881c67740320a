#include "report/render/plan_words.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"

struct brief plan_words_day(int64_t local_ms)
{
    const struct date date = civil_date(local_ms);
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%.3s %d %.3s", civil_weekdays[civil_weekday(local_ms)],
             date.day, civil_months[date.month - 1]);
    return brief;
}

struct brief plan_words_amount(double amount)
{
    struct brief brief = text_count(llround(amount));

    if (amount > 0 && amount < 0.05)
        return (struct brief){"<0.1"};
    if (amount < 9.95 && amount != round(amount))
        snprintf(brief.text, sizeof brief.text, "%.1f", amount);
    return brief;
}

struct brief plan_words_hours(double rounded)
{
    const int64_t tenths = llround(10 * rounded);
    struct brief brief;

    snprintf(brief.text, sizeof brief.text, "%.40s.%d", text_count(tenths / 10).text,
             (int32_t)(tenths % 10));
    return brief;
}

struct brief plan_words_total(double rounded)
{
    return rounded == round(rounded) ? text_count(llround(rounded)) : plan_words_hours(rounded);
}

struct brief plan_words_share(double share)
{
    struct brief brief = {"-"};

    if (share >= 0.9995)
        return (struct brief){">99.9%"};
    if (!isnan(share))
        snprintf(brief.text, sizeof brief.text, share < 0.975 ? "%.0f%%" : "%.1f%%", 100 * share);
    return brief;
}

struct phrase plan_words_span(const struct site_plan *site)
{
    struct phrase phrase = {""};

    words_say(&phrase, "%s to %s %s, in intervals of %s.",
              zone_minute(site->zone, site->span.from_ms).text,
              zone_minute(site->zone, site->span.to_ms).text, zone_name(site->zone),
              text_duration(civil_seconds(site->request.interval_ms)).text);
    if (site->request.growth != 0)
        words_say(&phrase, " Planned for %.6g%% %s traffic.", 100 * fabs(site->request.growth),
                  site->request.growth > 0 ? "more" : "less");
    return phrase;
}

struct phrase plan_words_class(const struct site_plan *site, const struct class_plan *each)
{
    struct phrase phrase = {""};

    words_say(&phrase, "%s %s", words_capital(each->words.class_word).text, each->label);
    if (each->name)
        words_say(&phrase, " (%s)", each->name);
    if (strcmp(site->classes[0].switch_name, site->classes[site->class_count - 1].switch_name) != 0)
        words_say(&phrase, " on %s %s", each->words.switch_word, each->switch_name);
    return phrase;
}

struct phrase plan_words_need(const struct site_plan *site, const struct class_plan *each)
{
    const struct plan_totals totals = plan_totals_whole(site, each);
    struct phrase phrase = {""};

    words_say(&phrase,
              "%s %s-hour%s, with %s at the peak, should serve %s of about %s %s; the "
              "target is %.6g%%.",
              plan_words_total(totals.rounded.port_hours).text, each->words.port,
              totals.rounded.port_hours == 1 ? "" : "s",
              vocabulary_count(totals.peak, each->words.port).text,
              plan_words_share(totals.in_time).text,
              vocabulary_count(MAX(llround(totals.exact.requests), 1), each->words.request).text,
              words_promptly(each->goal.within_ms).text, 100 * each->goal.share);
    if (totals.exact.requests == 0) {
        phrase = (struct phrase){""};
        words_say(&phrase, "No %s is expected.", each->words.request);
        return phrase;
    }
    if (totals.peak > 0)
        words_say(&phrase, " Occupancy is %s", plan_words_share(totals.occupancy).text);
    if (totals.peak > 0 && each->max_occupancy > 0)
        words_say(&phrase, ", with a cap of %.6g%% on each interval", 100 * each->max_occupancy);
    if (totals.peak > 0)
        words_say(&phrase, ".");
    if (site->request.shrinkage > 0)
        words_say(&phrase, " Roster %s hours, to allow for %.6g%% shrinkage.",
                  plan_words_total(totals.rounded.rostered_hours).text,
                  100 * site->request.shrinkage);
    if (each->classes_apart > 1)
        words_say(&phrase, " Planned apart, its %s need %s %s-hours.",
                  vocabulary_count((int64_t)each->classes_apart, each->words.class_word).text,
                  plan_words_total(each->port_hours_apart).text, each->words.port);
    return phrase;
}

struct phrase plan_words_roster(const struct site_plan *site, const struct class_plan *each)
{
    const struct plan_totals totals = plan_totals_whole(site, each);
    struct phrase phrase = {""};

    if (!each->plan.roster)
        return phrase;
    words_say(&phrase, "The roster has %s %s-hours, against the plan's %s",
              plan_words_total(totals.rounded.given_hours).text, each->words.port,
              plan_words_total(totals.rounded.port_hours).text);
    if (each->spell_count > 0)
        words_say(&phrase, ": it is %s short in some intervals, and has %s idle in others",
                  plan_words_total(totals.rounded.short_hours).text,
                  plan_words_total(totals.rounded.idle_hours).text);
    words_say(&phrase, ".");
    if (!isnan(totals.given_in_time))
        words_say(&phrase, " It should serve %s %s.", plan_words_share(totals.given_in_time).text,
                  words_promptly(each->goal.within_ms).text);
    if (!isnan(totals.achieved))
        words_say(&phrase, " Replayed on the %s that came, it served %s.",
                  vocabulary_count(llround(totals.exact.real_requests), each->words.request).text,
                  plan_words_share(totals.achieved).text);
    return phrase;
}

static void say_dates(struct phrase *phrase, int64_t first, int64_t last, const char *name)
{
    words_say(phrase, "%s", plan_words_day(first * DAY_MS).text);
    if (last > first)
        words_say(phrase, " to %s", plan_words_day(last * DAY_MS).text);
    if (name)
        words_say(phrase, " (%s)", name);
}

static void say_coming_days(struct phrase *phrase, const struct class_plan *each)
{
    const struct known_day *days = each->known;

    for (size_t first = 0, last = 0; first < each->known_count; first = ++last) {
        while (last + 1 < each->known_count && days[last + 1].date == days[last].date + 1 &&
               days[last + 1].name == days[first].name &&
               days[last + 1].demand == days[first].demand)
            last++;
        words_say(phrase, first == 0 ? "The calendar puts " : "; ");
        say_dates(phrase, days[first].date, days[last].date, days[first].name);
        words_say(phrase, " at %.0f%%%s%s", 100 * days[first].demand,
                  first == 0 ? " of the usual" : "",
                  days[first].origin == DEMAND_LEARNT ? ", going by past days of that name" : "");
    }
    if (each->known_count > 0)
        words_say(phrase, ".");
}

static void say_past_days(struct phrase *phrase, const struct class_plan *each)
{
    const struct past_day *days = each->plan.left_out;
    const char *const *names = each->left_out_names;
    size_t told = 0;

    for (size_t first = 0, last = 0; first < each->plan.left_out_count; first = ++last) {
        if (days[first].kind != DAY_KNOWN)
            continue;
        while (last + 1 < each->plan.left_out_count && days[last + 1].kind == DAY_KNOWN &&
               days[last + 1].date == days[last].date + 1 && names[last + 1] == names[first])
            last++;
        words_say(phrase, told++ > 0      ? "; "
                          : *phrase->text ? " It leaves out of the history "
                                          : "The calendar leaves out of the history ");
        say_dates(phrase, days[first].date, days[last].date, names[first]);
        if (last == first && !isnan(days[first].demand))
            words_say(phrase, ", which had %.0f%% of the usual", 100 * days[first].demand);
    }
    if (told > 0)
        words_say(phrase, ".");
}

struct phrase plan_words_calendar(const struct class_plan *each)
{
    struct phrase phrase = {""};

    say_coming_days(&phrase, each);
    say_past_days(&phrase, each);
    return phrase;
}

struct phrase plan_words_pooling(const struct class_plan *each)
{
    struct phrase phrase = {""};

    words_say(&phrase,
              "%s follow the load: the %s times their length. Loads that differ by no more than "
              "chance are averaged, so intervals with different forecasts can get the same %s and "
              "the same share in time.",
              words_capital(vocabulary_plural(each->words.port).text).text,
              vocabulary_plural(each->words.request).text,
              vocabulary_plural(each->words.port).text);
    return phrase;
}

struct phrase plan_words_grounds(const struct site_plan *site, const struct class_plan *each)
{
    const struct plan *plan = &each->plan;
    const struct brief worst = text_percent(plan->worst_week), best = text_percent(plan->best_week);
    struct phrase phrase = {""};

    words_say(&phrase, "From %s between %s and %s. Replayed%s%s, ",
              vocabulary_count(plan->past_requests, each->words.request).text,
              zone_minute(site->zone, each->history.from_ms).text,
              zone_minute(site->zone, each->history.to_ms).text,
              plan->tried ? " on a plan made from the other weeks" : "",
              each->some_leave ? "" : " with nobody giving up");
    words_say(&phrase, "%s served %s", plan->tried ? "each week" : "the plan", worst.text);
    if (strcmp(worst.text, best.text) != 0)
        words_say(&phrase, " to %s", best.text);
    words_say(&phrase, " in time.");
    return phrase;
}
