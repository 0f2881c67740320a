/*
 * A sentence is plain text with fields in braces:
 *
 *     {ports}            one of the site's own words; say_word() has them
 *     {peak:ports}       a figure in some form, here "3 licences"; say_figure() has the forms
 *     {count?1=was|were} the wording whose key is the figure, or else the last; they may nest
 */
#include "report/render/warning_text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define THIN_OUTCOME                                                                               \
    "{outcome?guess=so the count is a first guess|cut=but the budget or its max forces a "         \
    "cut|add=so the shortage is plain but its size is not|so no cut is advised, and no purchase}"
#define THIN_OUTCOMES                                                                              \
    "{guessed?all=so their counts are first guesses|none=so no cut is advised for them, and no "   \
    "purchase|so they keep their {ports}, or get a first guess}"
#define NAMES "{names:text}{unnamed?0=| and {unnamed:count} more}"
#define THIN_CAVEAT "the data is thin"

static const struct wording {
    const char *name, *sentence, *caveat;
} wordings[WARNING_CODES] = {
    [WARNING_RESERVED] = {"reserved",
                          "{count:requests} {count?1=was|were} refused because the idle {ports} "
                          "are reserved for others: release those before buying or cutting."},
    [WARNING_REFUSED_IDLE] =
        {"refused_idle", "{count:requests} {count?1=was|were} refused while {ports} stood idle: "
                         "some are reserved or out of service, or fewer than {ports:count} exist."},
    [WARNING_NEVER_FREE] =
        {"never_free",
         "{always?0={lately:ports} {lately?1=has|have} been out for over a week|{always:ports} "
         "{always?1=was|were} never free{lately?0=|, and {lately:count} more {lately?1=has|have} "
         "been out for over a week}}, held by {names?={holders:terminals}|{names:text}{unnamed?0=| "
         "and {unnamed:count} more}}. Without those it {saved?0=still |}needs "
         "{ports_without:ports}.",
         "it needs {ports_without:count} without those that have been out for over a week"},
    [WARNING_AT_CEILING] = {"at_ceiling",
                            "The count {known?1=reached all|stayed so often at} "
                            "{ports:ports}{known?1=| that this seems to be a limit}. "
                            "Counts do not show those who were turned away{queue?1=| or kept "
                            "waiting}, so it needs at least what is advised.",
                            "it was full, so the need is at least this"},
    [WARNING_IDLE_RESERVATIONS] =
        {"idle_reservations",
         "{count:ports} {count?1=was|were} reserved and idle at the last poll. The advice is for "
         "{ports} that anyone can take: release the reservations, or add them to it.",
         "the number leaves out idle reservations"},
    [WARNING_WITHOUT] =
        {"without",
         "It is sized without {users:terminals}, who made {share:share} of its {requests}.",
         "some users are left out"},
    [WARNING_MAX_HOLD] =
        {"max_hold",
         "A limit of {limit_s:duration} cuts {count:requests} ({share:share}) short, by "
         "{lost_hours:count} hours in all. The count assumes that they do not come "
         "back{ports_if_back?0=|; if they all do at once, it needs {ports_if_back:count}}.",
         "holds must end at {limit_s:duration}"},
    [WARNING_MAX_PER_USER] =
        {"max_per_user",
         "Under a limit of {limit:ports} each, {count:requests} ({share:share}) would wait for "
         "their own earlier ones, for {mean_s:duration} on average and {longest_s:duration} at "
         "most. They are those of {names?={users:terminals}|{names:text}{unnamed?0=| and "
         "{unnamed:count} more}}.",
         "nobody may hold more than {limit:count}"},
    [WARNING_OVER_USER_LIMIT] = {"over_user_limit",
                                 "{count:requests} alone {count?1=is|are} over the limit of "
                                 "{limit:count} each, which a server would refuse for good."},
    [WARNING_RULE_UNUSABLE] = {"rule_unusable", "A rule is not applied: {why:text}."},
    [WARNING_RULES_IDLE] = {"rules_idle", "The rules changed no request in the window."},
    [WARNING_OUTAGE] =
        {"outage",
         "Nobody was granted {label:text} for {length_s:duration} from {from:text}, and "
         "{count:requests} {count?1=was|were} denied as '{reason:text}'. More {ports} would not "
         "have helped. 'pacxd shortages' lists {outages?1=it|all {outages:count} outages}."},
    [WARNING_FROM_COUNTS] =
        {"from_counts",
         "This rests on polled counts. Each rise is taken for that many {requests}. Any that "
         "came and went between polls, were turned away, or waited uncounted are missed. Waits and "
         "holds are not known."},
    [WARNING_FROM_TOTALS] =
        {"from_totals",
         "This rests on totals by interval. Their {requests} are spread at random, with holds of "
         "the stated mean, so the peak is an estimate. Who waited is not known."},
    [WARNING_SILENT] = {"silent",
                        "No {request} has come since {date:text}. The advice is for its return; if "
                        "it is retired, it needs none.",
                        "it may have gone out of use"},
    [WARNING_SURGE] = {"surge",
                       "A one-off surge on {date:text} drives the advice: without that day it "
                       "needs {ports_without:ports}, not {ports:count}.",
                       "one surge drives the number"},
    [WARNING_FAR_ABOVE_PEAK] =
        {"far_above_peak",
         "{ports:ports} is far above the peak of {peak:count}, because {cause?steady=the steady "
         "model takes its rate to last|unserved=those who went unserved are counted, with holds "
         "that are a guess|queued=those who queued would all have been served together|earlier=the "
         "weeks before the window were busier|growth=demand is growing|swings=demand swings widely "
         "from week to week|the history is short}.",
         "the number is far above the peak"},
    [WARNING_REPLAY_DIFFERS] = {"replay_differs",
                                "A replay on its {ports:ports} serves {replayed:share} in time, "
                                "but {observed:share} were. The pool does not work as the replay "
                                "does, so the need may be {need?over=overstated|understated}.",
                                "a replay of today's ports is far from what happened"},
    [WARNING_UNDER_MAX] = {"under_max",
                           "Left under its target by its max: {chance:share}, not {target:share}, "
                           "which needs {ports:ports}.",
                           "its max leaves it under its target"},
    [WARNING_UNDER_BUDGET] = {"under_budget",
                              "Left under its target by the budget: {chance:share}, not "
                              "{target:share}, which needs {ports:ports}.",
                              "the budget leaves it under its target"},
    [WARNING_BASIS_MISFITS] = {"basis_misfits",
                               "It missed its target with {ports:ports}, so the {basis:text} basis "
                               "does not fit it; replay needs {replay:count}.",
                               "it is cut although it missed its target"},
    [WARNING_SLOWDOWN] =
        {"slowdown",
         "Holds grow with the number in use: requests take {longer:percent} longer when twice as "
         "many run. The backend is the limit, and more {ports} may not help.",
         "the backend slows down under load"},
    [WARNING_PORTS_VARY] =
        {"ports_vary",
         "Its {ports} vary or are shared, as waits began at many levels of use. This advice is for "
         "{ports} of its own at all hours; 'pacxd plan' gives each half hour's."},
    [WARNING_OVERLOAD] = {"overload",
                          "The load of {load:decimal} erlangs is more than {ports:ports} can "
                          "carry, so the queue grows until users leave."},
    [WARNING_POOR_RECORD] = {"poor_record",
                             "The forecast's record here is poor: its past advice would have "
                             "served {achieved:share}, where it promised {promised:share}.",
                             "the forecast's record is poor"},
    [WARNING_LICENCE_DOUBT] = {"licence_doubt", "The server may count its {ports} otherwise: "
                                                "{why:text}, on line {line:plain} of {file:text}."},
    [WARNING_SHARED_SEATS] =
        {"shared_seats",
         "If one user's checkouts on one host share a seat, it needs only {ports_by_holder:ports}, "
         "not {ports:count}. DUP_GROUP on its line of the licence file settles that: give "
         "licence_file, or count_by.",
         "it needs only {ports_by_holder:count} if a user's checkouts on one host share a seat"},
    [WARNING_SHARING_APPROXIMATED] =
        {"sharing_approximated",
         "Line {line:plain} of {file:text} shares seats by display or by vendor string, which the "
         "log does not show. They are counted by {count_by:text}, so the need may be understated."},
    [WARNING_NAMES_STOPPED] = {"names_stopped",
                               "{count:count} named {kind:text}{count?1= has|s have} stopped using "
                               "it{names?=|: {names:text}{unnamed?0=| and {unnamed:count} more}}."},
    [WARNING_SOME_NAMED] = {"some_named",
                            "{named:count} of its {ports} are assigned by name, which the log does "
                            "not show. They are sized here as if they floated."},
    [WARNING_SOME_LOCKED] = {"some_locked",
                             "It also has node-locked {ports}, which are not in today's count. If "
                             "their hosts' checkouts are in this log, the need is overstated."},
    [WARNING_OLDER_VERSIONS] = {"older_versions",
                                "{older:count} of its {ports:ports} cannot serve its newest "
                                "version, and the log does not show which version was asked for."},
    [WARNING_LICENCE_NOT_IN_FORCE] =
        {"licence_not_in_force",
         "The licence file has no line for it that is in force at the window's end."},
    [WARNING_LICENCE_NOT_LISTED] =
        {"licence_not_listed", "It is not in the licence file, so today's count is not known."},
    [WARNING_LICENCE_PART_EXPIRES] =
        {"licence_part_expires",
         "{expiring:count} of its {ports:ports} expire on {date:text}, and the others later."},
    [WARNING_MEMBER_MISSING] = {"member_missing",
                                "{of?pool=The pool includes|Its members are} {class:text}, which "
                                "is not in the log: check its spelling."},
    [WARNING_OVERUSE] = {"overuse", "Use reached {peak:ports}, above the {ports:count} configured: "
                                    "check the configuration, and look for lost lines."},
    [WARNING_CUT_SESSIONS] = {"cut_sessions",
                              "{count:count} of {sessions:count} sessions had no end reported; "
                              "each counts until it was known to be over."},
    [WARNING_ORPHANS] = {"orphans",
                         "{count:count} reported end{count?1=|s} had no start in the log, so the "
                         "use and the need are understated; an earlier log may have them."},
    [WARNING_DOUBLED_CALLS] =
        {"doubled_calls",
         "{count:requests} began while the agent still seemed to have another, as when a transfer "
         "through a Local channel is not logged, so talk times and the need are overstated."},
    [WARNING_NO_REQUEST] = {"no_request",
                            "No {request} in the window, which is too little data to size "
                            "it{outcome?guess=|, " THIN_OUTCOME "}.",
                            THIN_CAVEAT},
    [WARNING_NONE_COMPLETED] = {"none_completed",
                                "{count:requests} but no completed session, which is too little "
                                "data to size it{outcome?guess=|, " THIN_OUTCOME "}.",
                                THIN_CAVEAT},
    [WARNING_FEW_SESSIONS] = {"few_sessions",
                              "Thin data: {count:count} completed session{count?1= is|s are} too "
                              "few to go by, " THIN_OUTCOME ".",
                              THIN_CAVEAT},
    [WARNING_UNDER_A_DAY] = {"under_a_day",
                             "Thin data: {watched_s:duration} is too short to show the load of a "
                             "whole day, " THIN_OUTCOME ".",
                             THIN_CAVEAT},
    [WARNING_BURSTY] = {"bursty", "Arrivals are bursty, {dispersion:decimal} times as variable as "
                                  "random ones, so the average basis understates the need."},
    [WARNING_LONG_HOLDS] = {"long_holds", "Holds are long, {mean_hold_s:duration} on average, so "
                                          "the busiest 30 minutes overstate the need."},
    [WARNING_SEVERAL_PORTS] = {"several_ports", "Requests take up to {ports:ports} each, so the "
                                                "average and busiest bases are approximate."},
    [WARNING_NO_TERMINALS] =
        {"no_terminals", "The log names no terminals, so the population is taken as infinite."},
    [WARNING_PORT_LIMIT] = {"port_limit",
                            "The {basis:text} basis reaches the limit of {limit:plain} ports."},

    [WARNING_ONE_USER] = {"one_user",
                          "One {terminal}, {name:text}, accounts for {share:share} of the hours "
                          "of use. The need is mostly theirs, so ask about their plans first."},

    [WARNING_SEVERAL_THIN] = {"several_thin",
                              "Thin data: {count:classes} (" NAMES
                              ") have too few completed sessions to go by, " THIN_OUTCOMES ".",
                              THIN_CAVEAT " for {count:classes}"},
    [WARNING_SEVERAL_UNDER_A_DAY] = {"several_under_a_day",
                                     "Thin data: {watched_s:duration} is too short to show the "
                                     "load of a whole day on {count:classes} (" NAMES
                                     "), " THIN_OUTCOMES ".",
                                     THIN_CAVEAT},
    [WARNING_SEVERAL_VARY] =
        {"several_vary",
         "The {ports} of {count:classes} (" NAMES
         ") vary or are shared, as waits began at many levels of use. The advice is for {ports} of "
         "their own at all hours; 'pacxd plan' gives each half hour's."},

    [WARNING_LICENCE_MISSING] =
        {"licence_missing",
         "No licence was read, so today's counts and shared seats are not known: {why:text}."},
    [WARNING_LICENCE_UNREAD] =
        {"licence_unread",
         "A line of the licence file gives no {ports} here, because it was not understood: "
         "{line:text}{others?0=|. So do {others:count} more, which 'pacxd check' lists}."},
    [WARNING_GREEDY] = {"greedy", "The allocation is past the optimal allocator's limit of size, "
                                  "so the greedy one made it."},
    [WARNING_OVER_BUDGET] = {"over_budget",
                             "Infeasible: the least {ports} that carry the load are "
                             "{shortfall:count} more than the budget of {budget:plain}."},
    [WARNING_OVER_COST] = {"over_cost", "Infeasible: the least {ports} that carry the load cost "
                                        "{shortfall:money} more than max_cost."},
    [WARNING_SINGLE_LINES] =
        {"single_lines",
         "{count:count} lines have one channel each. If a call may take any of them, size them as "
         "one pool: --pool 'trunks=*', or includes: in the configuration."},
    [WARNING_GAPS] =
        {"gaps", "{cause?down=The feed was down for|unread=No log covers|The feed was down, or no "
                 "log was read, for} {gap_s:duration} in {count:count} gap{count?1=|s}, which is "
                 "not observed time{observed_s?0=|, so rates are over {observed_s:duration}}."},
    [WARNING_ODD_SILENCE] =
        {"odd_silence",
         "Nothing is logged from {from:text} to {to:text}, though those hours had at least "
         "{fewest:count} {requests} in other weeks. They count as quiet. If a log is missing, "
         "import it; if the site was shut, put the days in the calendar."},
    [WARNING_UNDER_A_WEEK] =
        {"under_a_week",
         "Thin data: {watched_s:duration} is too short to show the load of a whole week."},
    [WARNING_UNDER_HORIZON] =
        {"under_horizon", "The history of {history_s:duration} is shorter than the horizon of "
                          "{horizon_s:duration}, so it cannot show the busy seasons of the rest."},
    [WARNING_CLASSLESS_ORPHANS] = {"classless_orphans",
                                   "{count:count} reported end{count?1=|s} had no start in the "
                                   "log, so the use and the need are understated."},
    [WARNING_STRAYS] = {"strays",
                        "{count:count} event{count?1= is|s are} dated far {where:text} the others, "
                        "{last?=on {first:text}|from {first:text} to {last:text}}, and left out."},

    [WARNING_SAME_LOG] = {"same_log",
                          "The switches {first:text} and {second:text} seem to hold the same log, "
                          "so its advice is given twice; 'pacxd forget --switch' removes one."},
    [WARNING_EMPTY_SWITCH] = {"empty_switch", "Switch {switch:text} has no session in the window; "
                                              "--to or --window can reach its history."},
    [WARNING_UNSEEN_SWITCH] =
        {"unseen_switch",
         "The configured switch {switch:text} has no events, so its ports are not used. The log "
         "has a switch named {logged:text}; a feed's switch: key sets the name."},
    [WARNING_NETWORK_LIMIT] = {"network_limit",
                               "The network is past the limit of {switches:plain} switches or "
                               "{paths:plain} paths, so some paths are left out."},

    [WARNING_PLAN_ERRATIC] =
        {"erratic", "The weeks are too unlike to foretell one another. The plan only fits the "
                    "past, with {added:percent} more load, and may well serve less than it says."},
    [WARNING_PLAN_UNTRIED] =
        {"untried",
         "The history is short: with {observed_s:duration} observed, the plan could not be tried "
         "on another week, so {added:percent} is added to the load. Four weeks are better."},
    [WARNING_PLAN_SHORT_HISTORY] = {"short_history",
                                    "The history is short: {days:count} day{days?1= shows|s show} "
                                    "little of how weeks differ. Four weeks are better."},
    [WARNING_PLAN_UNSEEN] = {"unseen_hours", "{share:percent} of the week was never observed, and "
                                             "is planned like the other days and hours."},
    [WARNING_PLAN_FEW_SESSIONS] =
        {"rough",
         "The plan rests on only {count:count} completed session{count?1=|s}, and is rough."},
    [WARNING_PLAN_SILENT_DAYS] =
        {"silent_days", "{count:count} day{count?1=|s} had far fewer {requests} than usual for the "
                        "weekday, and {count?1=is|are} left out as closed or not logged: "
                        "{dates:text}{unnamed?0=| and {unnamed:count} more}."},
    [WARNING_PLAN_BUSY_DAYS] =
        {"busy_days",
         "{count:count} day{count?1=|s} had far more {requests} than usual for the "
         "weekday, and {count?1=is|are} left out: {dates:text}{unnamed?0=| and "
         "{unnamed:count} more}. If another such day is coming, put it in the calendar."},
    [WARNING_PLAN_UNKNOWN_DEMAND] =
        {"unknown_demand", "The calendar gives no demand for {date:text}, and no past day of that "
                           "name shows one. It is planned as usual; give it a demand like 180%."},
    [WARNING_PLAN_STALE] = {"stale", "The history ends {days:count} days before the plan begins."},
    [WARNING_PLAN_BOUNDED] = {"bounded",
                              "No interval gets over {bound:ports}, which is all that its "
                              "{terminals} can hold at once. Newcomers would need more."},
    [WARNING_PLAN_TOO_BUSY] = {"over_occupancy",
                               "Some intervals are over the max_occupancy of "
                               "{max_occupancy:percent}, as they can have no more {ports}."},
    [WARNING_PLAN_HORIZON] = {"horizon", "The horizon is {days:count} days, but a plan covers 8 "
                                         "weeks at most."},
    [WARNING_PLAN_DAY_UNUSED] = {"day_unused", "--day {date:text} is in neither the history nor "
                                               "the plan, and changes nothing."},
    [WARNING_PLAN_RISE] =
        {"rise",
         "The {requests} rose by {rise:percent} a week, and the plan expects that to go on."},
    [WARNING_PLAN_AT_MAX] = {"at_max", "The plan misses the target, with a max of {max:ports}."},
    [WARNING_PLAN_MISSES] =
        {"misses_target",
         "The plan misses the target: too many {requests} came at times that had none in other "
         "weeks. Give the {class} a min, or use a longer --interval."},
};

/* A part of a sentence. */
struct part {
    const char *text;
    size_t length;
};

struct speaker {
    struct phrase phrase;
    const struct warnings *warnings;
    const struct warning *warning;
};

static bool is(struct part part, const char *word)
{
    return strlen(word) == part.length && strncmp(part.text, word, part.length) == 0;
}

/* Takes the start of `rest`, up to the first of some characters that is not within inner braces. */
static struct part take_until(struct part *rest, const char *stops)
{
    struct part first = {rest->text, 0};

    for (int32_t depth = 0;
         first.length < rest->length && (depth > 0 || !strchr(stops, first.text[first.length]));
         first.length++)
        depth += (first.text[first.length] == '{') - (first.text[first.length] == '}');

    const size_t taken = MIN(first.length + 1, rest->length);
    *rest = (struct part){rest->text + taken, rest->length - taken};
    return first;
}

static struct brief say_word(const struct vocabulary *words, struct part name)
{
    const char *word = is(name, "ports")                               ? words->port
                       : is(name, "terminals") || is(name, "terminal") ? words->terminal
                       : is(name, "class")                             ? words->class_word
                                                                       : words->request;
    struct brief brief = vocabulary_plural(word);

    if (is(name, "class") || is(name, "request") || is(name, "terminal"))
        snprintf(brief.text, sizeof brief.text, "%s", word);
    return brief;
}

static struct brief say_figure(const struct warnings *warnings, double number, struct part form)
{
    const struct vocabulary *words = &warnings->words;
    struct brief brief;

    if (is(form, "ports") || is(form, "requests") || is(form, "terminals"))
        return vocabulary_count(llround(number), is(form, "ports")      ? words->port
                                                 : is(form, "requests") ? words->request
                                                                        : words->terminal);
    if (is(form, "classes"))
        return vocabulary_count(llround(number), words->class_word);
    if (is(form, "count"))
        return text_count(llround(number));
    if (is(form, "share"))
        return text_percent(number);
    if (is(form, "duration"))
        return text_duration(number);
    if (is(form, "money"))
        return vocabulary_money(number, warnings->currency);
    if (is(form, "percent"))
        snprintf(brief.text, sizeof brief.text, "%.0f%%", 100 * number);
    else
        snprintf(brief.text, sizeof brief.text, "%.*f", is(form, "decimal"), number);
    return brief;
}

static struct part choose(const struct figure *figure, struct part choices)
{
    char number[32];

    snprintf(number, sizeof number, "%g", figure->number);
    for (const char *end = choices.text + choices.length;;) {
        struct part choice = take_until(&choices, "|");
        if (choice.text + choice.length == end ||
            is(take_until(&choice, "="), figure->text ? figure->text : number))
            return choice;
    }
}

static void say(struct speaker *speaker, struct part rest)
{
    while (rest.length > 0) {
        const struct part plain = take_until(&rest, "{");
        words_say(&speaker->phrase, "%.*s", (int)plain.length, plain.text);
        if (rest.length == 0)
            return;

        struct part field = take_until(&rest, "}");
        const struct part name = take_until(&field, ":?");
        const struct figure *figure = speaker->warning->figures,
                            *end = figure + speaker->warning->figure_count;
        while (figure < end && !is(name, figure->name))
            figure++;
        if (name.text[name.length] == '}')
            words_say(&speaker->phrase, "%s", say_word(&speaker->warnings->words, name).text);
        else if (figure == end)
            abort(); /* the table names a figure that the analysis does not give */
        else if (name.text[name.length] == '?')
            say(speaker, choose(figure, field));
        else
            words_say(&speaker->phrase, "%s",
                      figure->text ? figure->text
                                   : say_figure(speaker->warnings, figure->number, field).text);
    }
}

static struct phrase phrase_of(const struct warnings *warnings, size_t place, const char *text)
{
    struct speaker speaker = {{""}, warnings, &warnings->list[place]};

    say(&speaker, (struct part){text, strlen(text)});
    return speaker.phrase;
}

struct phrase warning_text(const struct warnings *warnings, size_t place)
{
    return phrase_of(warnings, place, wordings[warnings->list[place].code].sentence);
}

struct phrase warning_caveat(const struct warnings *warnings, size_t place)
{
    const struct warning *warning = &warnings->list[place];

    return phrase_of(warnings, place,
                     warning->severity == SEVERITY_GRAVE ? wordings[warning->code].caveat : "");
}

json_t *warning_texts_json(const struct warnings *warnings)
{
    json_t *list = json_array();

    for (size_t i = 0; i < warnings->count; i++)
        json_array_append_new(list, json_text(warning_text(warnings, i).text));
    return list;
}

json_t *warning_json(const struct warnings *warnings, size_t place)
{
    static const char *const severities[] = {"note", "warning", "grave"};
    const struct warning *warning = &warnings->list[place];
    json_t *figures = json_object();

    for (const struct figure *figure = warning->figures;
         figure < warning->figures + warning->figure_count; figure++)
        json_object_set_new(figures, figure->name,
                            figure->text ? json_text(figure->text) : json_figure(figure->number));
    return json_pack("{ss ss so so so*}", "code", wordings[warning->code].name, "severity",
                     severities[warning->severity], "figures", figures, "text",
                     json_text(warning_text(warnings, place).text), "gathered_as",
                     warning->gathered ? json_text(wordings[warning->gathers_as].name) : NULL);
}

json_t *warning_details_json(json_t *list, const struct warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++)
        json_array_append_new(list, warning_json(warnings, i));
    return list;
}
