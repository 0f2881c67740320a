#include "report/render/story.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "report/analysis/licensed.h"
#include "report/render/remedy_words.h"
#include "report/render/step_words.h"
#include "report/render/warning_text.h"

static struct brief ports(const struct story *story, int64_t count)
{
    return vocabulary_count(count, story->switch_report->words.port);
}

static struct brief requests(const struct story *story, int64_t count)
{
    return vocabulary_count(count, story->switch_report->words.request);
}

struct phrase story_name(const struct story *story)
{
    const struct vocabulary *words = &story->switch_report->words;
    struct phrase phrase = {""};

    if (story->report->switch_count > 1)
        words_say(&phrase, "%s ", words_switch(story->switch_report).text);
    words_say(&phrase, "%s %s", words->class_word, words_class(story->class_report).text);
    return phrase;
}

static void say_fates(struct phrase *phrase, const struct story *story)
{
    const struct class_report *class_report = story->class_report;
    const struct outcome_shares *observed = &class_report->observed;
    const int64_t refused = llround(observed->refused * (double)observed->requests);
    const struct brief promptly = words_promptly(class_report->rules.within_ms);

    if (class_source_keeps(class_report->source) == HISTORY_OF_COUNTS) {
        words_say(phrase, "the polls show at least %s", requests(story, observed->requests).text);
        return;
    }
    if (class_source_keeps(class_report->source) == HISTORY_OF_TOTALS) {
        words_say(phrase, "%s came", requests(story, observed->requests).text);
        if (observed->abandoned > 0)
            words_say(phrase, ", and %s gave up", text_percent(observed->abandoned).text);
        return;
    }
    if (observed->in_time == 1 && refused == 0 && observed->abandoned == 0) {
        words_say(phrase, "%s%s %s served %s", observed->requests > 1 ? "all " : "its ",
                  requests(story, observed->requests).text, observed->requests > 1 ? "were" : "was",
                  promptly.text);
        return;
    }
    if (refused > 0 && observed->hidden > 0)
        words_say(phrase, "about %s of %s (%s) were turned away, %swithout a line in the log",
                  text_count(refused).text, requests(story, observed->requests).text,
                  text_percent(observed->refused).text,
                  observed->hidden < observed->refused ? "most of them " : "");
    else if (refused > 0)
        words_say(phrase, "%s of %s (%s) %s refused", text_count(refused).text,
                  requests(story, observed->requests).text, text_percent(observed->refused).text,
                  refused == 1 ? "was" : "were");
    if (refused > 0 && !class_report->refuses)
        words_say(phrase, ", %s were served %s", text_percent(observed->in_time).text,
                  promptly.text);
    else if (refused == 0)
        words_say(phrase, "%s of %s were served %s", text_percent(observed->in_time).text,
                  requests(story, observed->requests).text, promptly.text);
    if (observed->abandoned > 0)
        words_say(phrase, ", and %s gave up", text_percent(observed->abandoned).text);
}

static void say_fullness(struct phrase *phrase, const struct story *story)
{
    const struct class_report *class_report = story->class_report;

    if (!(class_report->observed.time_full > 0)) {
        words_say(phrase, "; the peak was %s%s",
                  class_source_keeps(class_report->source) == HISTORY_OF_TOTALS ? "about " : "",
                  ports(story, class_report->peak_in_use).text);
        if (class_report->earlier_peak > class_report->peak_in_use)
            words_say(phrase, ", and %s before this window",
                      text_count(class_report->earlier_peak).text);
        words_say(phrase, ".");
        return;
    }
    words_say(phrase,
              class_report->observed.since_ms == NO_TIME
                  ? "; it was full %s of the time"
                  : "; it was full for %s of the whole window",
              class_report->observed.time_full < 0.001
                  ? "under 0.1%"
                  : text_percent(class_report->observed.time_full).text);
    if (class_report->current.ports == NO_PORTS && class_report->seeming_ports > 0)
        words_say(phrase, ", at %s", ports(story, class_report->seeming_ports).text);
    words_say(phrase, ".");
}

struct phrase story_happened(const struct story *story)
{
    const struct class_report *class_report = story->class_report;
    const struct outcome_shares *observed = &class_report->observed;
    struct phrase phrase = {""};

    if (observed->requests == 0 && story->switch_report->observed.total_s == 0) {
        words_say(&phrase, "None of this window was observed.");
        return phrase;
    }
    if (observed->requests == 0) {
        words_say(&phrase, "No %s came in %s", story->switch_report->words.request,
                  text_duration(story->switch_report->observed.total_s).text);
        if (MAX(class_report->peak_in_use, class_report->earlier_peak) > 0)
            words_say(&phrase, "; the peak%s was %s",
                      class_report->peak_in_use > 0 ? "" : " before that",
                      ports(story, class_report->peak_in_use > 0 ? class_report->peak_in_use
                                                                 : class_report->earlier_peak)
                          .text);
        words_say(
            &phrase,
            class_report->source->record_count == 0 ||
                    class_report->source->records[0]->longest_ms + class_report->peak_in_use == 0
                ? ", and it was never used in this log."
                : ".");
        return phrase;
    }
    if (observed->since_ms != NO_TIME)
        words_say(&phrase, "Since the change from %s on %.10s, ",
                  ports(story, class_report->former_ports).text,
                  zone_minute(story->report->config->zone, observed->since_ms).text);
    else if (class_report->former_ports != NO_PORTS)
        words_say(&phrase, "With the %s that it had, ",
                  ports(story, class_report->former_ports).text);
    say_fates(&phrase, story);
    say_fullness(&phrase, story);
    return words_opening(phrase);
}

static void say_counts(struct phrase *phrase, const struct story *story)
{
    const struct class_report *class_report = story->class_report;
    const uint32_t today = class_report->current.ports, advised = class_report->advised.ports;
    const double cost = today == NO_PORTS ? class_report->cost_advised : class_report->cost_change;

    if (today == NO_PORTS)
        words_say(phrase, "Provide %s", ports(story, advised).text);
    else if (advised == today)
        words_say(phrase, "Keep %s", ports(story, today).text);
    else
        words_say(phrase, "%s %s, from %s to %s", advised > today ? "Add" : "Free",
                  text_count(llabs((int64_t)advised - today)).text, text_count(today).text,
                  ports(story, advised).text);
    if (story->class_report->maxconn > 0)
        words_say(phrase, " (maxconn %u on %s%s)", story->class_report->maxconn,
                  class_report->servers > 1 ? "each of " : "",
                  vocabulary_count(class_report->servers, "server").text);
    if (fabs(cost) > 0)
        words_say(phrase, ", %s %s a year", cost > 0 ? "for" : "saving",
                  vocabulary_money(fabs(cost), story->report->config->currency).text);
}

static void say_reason(struct phrase *phrase, const struct story *story)
{
    const struct class_report *class_report = story->class_report;
    const uint32_t need = class_report->need[story->report->config->model.basis];

    if (class_report->advised.ports != class_report->wanted) {
        if (class_report->advised.ports == class_report->config->min &&
            class_report->advised.ports > class_report->wanted)
            words_join(phrase, "That is its min.");
    } else if (class_report->reason == REASON_NOISE) {
        words_say(phrase, " The forecast says %u, but chance alone could make that difference.",
                  need);
    } else if (class_report->reason == REASON_MET) {
        words_say(phrase,
                  " It has met its target so far, and only doubt about the future asks for %u.",
                  need);
    } else if (class_report->reason == REASON_USERS) {
        words_say(
            phrase,
            " That is all that its %s can hold at once, going by their past; newcomers would need "
            "more.",
            vocabulary_count(class_report->users > 0 ? class_report->users
                                                     : class_report->terminals,
                             story->switch_report->words.terminal)
                .text);
    } else if (class_report->names.active != NO_PORTS) {
        words_say(
            phrase, " Its seats are assigned by name, and %s asked for it.%s",
            vocabulary_count(class_report->names.active,
                             count_by_names[licensed_named_by(&class_report->source->licence)])
                .text,
            class_report->thin ? " Others may yet, so none is freed before three weeks." : "");
    } else if (class_report->reason == REASON_GROWTH) {
        words_say(phrase,
                  " It has met its target so far, but demand is growing: the forecast expects it "
                  "%.0f%% above the recent weeks.",
                  MAX(100 * class_report->forecast.rise, 1));
    } else if (class_report->reason == REASON_BUSIER &&
               class_report->forecast.odd_day_ms != NO_TIME &&
               class_report->forecast.without_odd <= class_report->current.ports) {
        words_join(phrase,
                   "It has met its target over the window; the reason to add is one surge.");
    } else if (class_report->reason == REASON_BUSIER) {
        words_join(phrase,
                   "It has met its target over the window, but not on its busiest recent or "
                   "earlier days, and the forecast expects more of those.");
    }
}

static void say_unsold(struct phrase *phrase, const struct class_source *source)
{
    if (source->package)
        words_say(phrase, "It comes with %s, and is not bought or freed alone.", source->package);
    else
        words_say(phrase, source->unsold == UNSOLD_LOCKED
                              ? "Its licences are node-locked, so there is no pool to size."
                              : "Its licence has no limit, so there is nothing to size.");
}

static void say_what_counts(struct phrase *phrase, const struct class_report *class_report)
{
    if (class_report->component)
        words_say(phrase, " Of its components, %s needs the most.", class_report->component);
    if (class_report->server_queues)
        words_join(phrase,
                   "Requests are tied to their servers, so each server's queue is sized alone.");
    if (class_report->source->holders.count_by > COUNT_BY_CHECKOUT && class_report->sized &&
        class_report->names.active == NO_PORTS)
        words_say(phrase, " Overlapping checkouts of one %s count once.",
                  count_by_names[class_report->source->holders.count_by]);
}

struct brief story_expected(const struct story *story, const struct outlook *outlook)
{
    return text_percent(class_expects(story->report, story->class_report, outlook));
}

struct phrase story_move(const struct story *story)
{
    const struct class_report *class_report = story->class_report;
    const uint32_t today = class_report->current.ports;
    const struct brief after = story_expected(story, &class_report->advised.outlook),
                       before = story_expected(story, &class_report->current.outlook);
    struct phrase phrase = {""};

    if (class_report->reason == REASON_UNSOLD)
        say_unsold(&phrase, class_report->source);
    if (class_report->advised.ports == NO_PORTS)
        return phrase;
    if (class_goes_by_the_hour(story->switch_report, class_report)) {
        words_say(&phrase,
                  "One count does not fit all hours: 'pacxd plan' gives the %s for each half hour.",
                  vocabulary_plural(story->switch_report->words.port).text);
        return phrase;
    }
    say_counts(&phrase, story);
    if (class_report->need_is_hidden) {
        words_say(&phrase, ", at least.");
        return phrase;
    }
    if (class_report->sized)
        words_say(&phrase, ": expect %s served %s", after.text,
                  words_promptly(class_report->rules.within_ms).text);
    if (class_falls_short(class_report, &class_report->advised.outlook))
        words_say(&phrase, ", under the target of %.6g%%", 100 * class_report->rules.target);
    if (class_report->sized && today != NO_PORTS && strcmp(before.text, after.text) != 0)
        words_say(&phrase, ", against %s with %s", before.text, text_count(today).text);
    words_say(&phrase, ".");
    say_reason(&phrase, story);
    say_what_counts(&phrase, class_report);
    if (class_report->sides)
        words_say(&phrase, " %s",
                  remedy_words_pool(class_report->sides, &story->switch_report->words,
                                    story->report->config->currency)
                      .text);
    return phrase;
}

struct phrase story_sureness(const struct story *story)
{
    const struct class_report *class_report = story->class_report;
    const struct track_record *record = &class_report->forecast.record;
    const bool guessed = class_report->demand.lost + class_report->demand.all.hidden > 0;
    struct phrase phrase = {""};

    if (!class_report->sized || class_report->need_is_hidden ||
        class_goes_by_the_hour(story->switch_report, class_report))
        return phrase;
    if (class_report->ports_low < class_report->ports_high && guessed)
        words_say(&phrase, "The need is between %s and %s, as the log cannot show %s.",
                  text_count(class_report->ports_low).text,
                  text_count(class_report->ports_high).text,
                  class_report->demand.all.hidden > 0 ? "how many were turned away"
                                                      : "how long the unserved would have stayed");
    if (story->report->config->model.basis != BASIS_FORECAST || record->count == 0 ||
        track_record_is_poor(record, class_report->rules.target)) /* a warning gives a poor one */
        return phrase;

    const char *blank = *phrase.text ? " " : "";
    if (class_report->rules.horizon != 7)
        words_say(&phrase, "%sThe same advice in the past would have served %s.", blank,
                  text_percent(record->achieved).text);
    else if (record->count == 1)
        words_say(&phrase, "%sThe last week's advice would have served %s.", blank,
                  text_percent(record->achieved).text);
    else
        words_say(&phrase, "%sThe last %zu weeks' advice would have served %s.", blank,
                  record->count, text_percent(record->achieved).text);
    return phrase;
}

struct phrase story_told(const struct story *story)
{
    struct phrase phrase = story_happened(story);

    words_join(&phrase, story_move(story).text);
    words_join(&phrase, step_words_partners(story->report, story->class_report).text);
    words_join(&phrase, story_sureness(story).text);
    return phrase;
}

struct phrase story_what_if(const struct story *story)
{
    const struct class_report *class_report = story->class_report;
    const struct outlook *outlook = &class_report->what_if.outlook;
    struct phrase phrase = {""};

    if (class_report->need_is_hidden) {
        words_say(&phrase, "Counts at a ceiling cannot show what %s would serve with %s.",
                  story_name(story).text, ports(story, class_report->what_if.ports).text);
        return phrase;
    }
    words_say(&phrase, "With %s, %s would serve %s %s, which %s the target of %.6g%%.",
              ports(story, class_report->what_if.ports).text, story_name(story).text,
              story_expected(story, outlook).text,
              words_promptly(class_report->rules.within_ms).text,
              class_falls_short(class_report, outlook) ? "misses" : "meets",
              100 * class_report->rules.target);
    return phrase;
}

static struct phrase tell_move(const struct report *report, const struct move *move, bool alone)
{
    const struct story story = {report, move->switch_report, move->class_report};
    struct phrase phrase = story_name(&story);

    words_say(&phrase, ": %s", story_told(&story).text);
    for (size_t i = 0; i < move->class_report->warnings.count; i++)
        if (alone || !move->class_report->warnings.list[i].gathered)
            words_join(&phrase, warning_text(&move->class_report->warnings, i).text);
    return phrase;
}

struct phrase story_of_move(const struct report *report, const struct move *move)
{
    return tell_move(report, move, true);
}

struct phrase story_of_listed_move(const struct report *report, const struct move *move)
{
    return tell_move(report, move, false);
}

bool story_is_notable(const struct story *story)
{
    const struct class_report *c = story->class_report;

    if (class_goes_by_the_hour(story->switch_report, c))
        return warnings_own_count(&c->warnings) > 0;
    return warnings_own_count(&c->warnings) > 0 || !c->observed.met_target || c->maxconn > 0 ||
           c->sides || (class_falls_short(c, &c->advised.outlook) && !c->thin);
}

struct phrase story_forecast(const struct story *story)
{
    const struct class_report *class_report = story->class_report;
    const int64_t retries = class_report->retries;
    const double doubt = class_report->forecast.spread + class_report->forecast.doubt;
    struct phrase phrase = {""};

    if (!class_report->sized)
        return phrase;
    if (retries > 0)
        words_say(&phrase, "%s within %s of the last %s folded into earlier requests. ",
                  vocabulary_count(retries, "try").text,
                  text_duration(civil_seconds(class_report->retry_gap_ms)).text,
                  retries == 1 ? "is" : "are");
    words_say(&phrase, "Replaying the window needs %s. The forecast, from %s, needs %u",
              ports(story, class_report->need[BASIS_REPLAY]).text,
              vocabulary_count((int64_t)class_report->forecast.history_days, "day").text,
              class_report->need[BASIS_FORECAST]);
    if (fabs(class_report->forecast.trend) >= 0.5)
        words_say(&phrase, "; it expects demand %.0f%% %s the recent weeks",
                  fabs(100 * class_report->forecast.rise),
                  class_report->forecast.rise > 0 ? "above" : "below");
    if (doubt >= 0.5)
        words_say(&phrase, "; %.0f of them %s for doubt, as %s", doubt, doubt < 1.5 ? "is" : "are",
                  class_report->forecast.spread > class_report->forecast.doubt
                      ? "demand moves from week to week"
                      : "the history is short");
    words_say(&phrase, ".");
    return phrase;
}

struct phrase story_evidence(const struct story *story)
{
    const struct class_report *class_report = story->class_report;
    struct phrase phrase = {""};

    if (class_report->evidence.ports != NO_PORTS)
        words_say(
            &phrase,
            "With %s %s%s, %s were served at once. Replay gives %s, and the steady model %s. ",
            class_report->current.ports == NO_PORTS ? "the" : "today's",
            ports(story, class_report->evidence.ports).text,
            class_report->current.ports == NO_PORTS ? " it seems to have" : "",
            text_percent(class_report->observed.at_once).text,
            text_percent(class_report->evidence.replay_no_wait).text,
            text_percent(class_report->evidence.steady_no_wait).text);
    if (class_report->leaving.ports != NO_PORTS)
        words_say(&phrase,
                  "%s left the queue, which puts patience at %s; with it, Erlang A asks for %s at "
                  "the average load.",
                  text_count(class_report->traffic.outcomes[OUTCOME_ABANDONED]).text,
                  text_duration(class_report->traffic.patience_s).text,
                  ports(story, class_report->leaving.ports).text);
    text_trim(phrase.text);
    return phrase;
}
