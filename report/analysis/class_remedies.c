#include "report/analysis/class_remedies.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/stop.h"
#include "models/remedies/named_seats.h"
#include "models/remedies/round_limits.h"
#include "models/sort.h"
#include "report/analysis/trial_reader.h"
#include "store/history/sessions.h"

/* A limit that touches more of the requests changes how everyone works, and is not proposed. */
#define MOST_TOUCHED 0.15

/* At a proxy, a request that is cut off has failed. */
#define MOST_TOUCHED_AT_A_PROXY 0.01

/* A saving of which less than this share was left on the second half is said to fade. */
#define LEAST_KEPT 0.5

enum {
    /* Sizing a proposal reads the history again. Those of one kind may read this many sessions. */
    SESSIONS_FOR_PROPOSALS = 400000,

    /* A class counts as at least this many sessions, since a forecast has a fixed cost too. */
    LEAST_SESSIONS = 1000,

    /* A session counts as this many where small requests pass, whose replay is that much slower. */
    PASSING_FACTOR = 20,
};

struct finder {
    const struct remedy_request *request;
    const struct class_source *source;
    struct db *db;
    struct remedies found;
    struct remedy buy;
    size_t proposals; /* of each kind, that may be sized */

    struct holders users;
    struct class_trial trial;
    struct trial first, second; /* its halves; they have no requests if either has too few */
    uint32_t second_ports;      /* that the second half needed */
};

/* What the remedies are ranked by. */
static double outlay_of(const struct finder *finder, double ports)
{
    return finder->source->config.price > 0 ? finder->source->config.price * ports : ports;
}

static struct remedy remedy_of(const struct finder *finder, enum remedy_kind kind,
                               struct allotment allotment, double other_costs)
{
    const double outlay = outlay_of(finder, allotment.ports) + other_costs;

    return (struct remedy){
        .kind = kind,
        .ports = allotment.ports,
        .cost = finder->source->config.price > 0 ? outlay : NAN,
        .chance = allotment.outlook.chance,
        .saving = kind == REMEDY_BUY ? 0 : 1 - outlay / outlay_of(finder, finder->buy.ports),
        .later_saving = NAN,
        .payers.words = *finder->request->words};
}

static void note_later(const struct finder *finder, struct remedy *remedy, double later_outlay)
{
    const uint32_t replayed = finder->request->sized->made->advice.sizing.need[BASIS_REPLAY];

    /* Renting needs no headroom for the unknown, so it is held against a count that has today's. */
    const double headroom =
        remedy->kind == REMEDY_OVERFLOW ? MAX((double)finder->buy.ports / replayed, 1) : 1;
    remedy->later_saving = 1 - later_outlay / outlay_of(finder, headroom * finder->second_ports);
    remedy->fades = remedy->later_saving < LEAST_KEPT * remedy->saving;
}

static struct resized size_under(const struct finder *finder, struct use_rules rules)
{
    struct class_source ruled = *finder->source;

    ruled.rules = rules;
    ruled.rules.users = finder->users;
    return switch_advice_resize(finder->request->sized, &ruled);
}

static struct remedy try_limit(const struct finder *finder, enum remedy_kind kind, int64_t limit)
{
    struct use_rules rules = finder->source->rules, own = {0};

    if (kind == REMEDY_MAX_HOLD)
        own.max_hold_ms = rules.max_hold_ms = limit;
    else
        own.max_per_user = rules.max_per_user = (uint32_t)limit;

    struct resized resized = size_under(finder, rules);
    struct remedy remedy = remedy_of(finder, kind, resized.meeting_target, 0);
    resized.effects.removed = 0; /* by a rule that is in force already */
    remedy.rule = rule_findings_of(&own, &resized.effects, finder->db,
                                   own.max_per_user > 0 ? finder->request->aliases : NULL,
                                   finder->request->words);
    remedy.rule.ports_if_back = kind == REMEDY_MAX_HOLD ? finder->buy.ports : NO_PORTS;
    remedy.affected = (double)(kind == REMEDY_MAX_HOLD ? remedy.rule.cut : remedy.rule.delayed) /
                      (double)MAX(remedy.rule.requests, 1);
    free(resized.effects.users);
    return remedy;
}

static void add_limit(struct finder *finder, struct remedy remedy)
{
    const uint32_t guess = (uint32_t)((1 - remedy.saving) * finder->second_ports);

    if (finder->second.demand.requests)
        note_later(finder, &remedy,
                   outlay_of(finder, round_limits_fewest(&finder->second, remedy.rule.max_hold_ms,
                                                         remedy.rule.max_per_user, guess)));
    rule_findings_warn(&remedy.rule, &remedy.payers);
    remedies_add(&finder->found, remedy);
}

/* Keeps the loosest limit that saves the most, and the loosest that saves anything. */
static void find_limits(struct finder *finder, enum remedy_kind kind, struct round_limits limits)
{
    struct remedy kept[2];
    size_t count = 0;

    for (size_t i = 0; i < limits.count && !stop_is_requested(); i++) {
        struct remedy tried = try_limit(finder, kind, limits.list[i]);
        if (tried.ports >= finder->buy.ports) {
            remedy_free(&tried);
            break;
        }

        const size_t place = count > 0 && tried.ports > kept[0].ports;
        while (count > place)
            remedy_free(&kept[--count]);
        kept[count++] = tried;
    }
    for (size_t i = 0; i < count; i++)
        add_limit(finder, kept[i]);
}

/* A seat is of no use to one who has left, or to a name that stands for many people. */
static bool *find_eligible(const struct finder *finder, const struct trial *trial, int64_t since_ms)
{
    bool *eligible = mem_array(trial->users + 1, sizeof *eligible);

    for (size_t i = 0; i < trial->demand.count; i++)
        if (trial->demand.requests[i].at_ms + trial->demand.requests[i].hold_ms >= since_ms)
            eligible[trial->demand.requests[i].terminal] = true;
    for (uint32_t user = 1; user <= trial->users; user++) {
        char *name = eligible[user]
                         ? sessions_terminal_name(finder->db, finder->trial.terminals[user])
                         : NULL;
        eligible[user] = !holder_names_is_shared(name);
        free(name);
    }
    return eligible;
}

static struct remedy try_named(const struct finder *finder, const struct named_set *set)
{
    struct use_rules rules = finder->source->rules;
    const uint32_t *before = rules.without;

    rules.without = mem_array(rules.without_count + set->count, sizeof *rules.without);
    if (before)
        memcpy(rules.without, before, rules.without_count * sizeof *before);
    for (size_t i = 0; i < set->count; i++)
        rules.without[rules.without_count++] = finder->trial.terminals[set->users[i]];
    qsort(rules.without, rules.without_count, sizeof *rules.without, sort_compare_uint32);

    struct resized resized = size_under(finder, rules);
    const struct rule_effects *today = &finder->request->sized->past->window.effects;
    struct remedy remedy = remedy_of(finder, REMEDY_NAMED, resized.meeting_target,
                                     finder->source->config.named_price * (double)set->count);
    remedy.affected = (double)(resized.effects.removed - today->removed) /
                      (double)MAX(resized.effects.before.requests - today->removed, 1);
    free(resized.effects.users);
    free(rules.without);
    return remedy;
}

static void name_users(const struct finder *finder, const struct named_set *set,
                       struct remedy *remedy)
{
    const struct demand *demand = &finder->trial.whole.demand;
    struct own_hold {
        int64_t until_ms;
        bool begun, several;
    } *holdings = mem_array(finder->trial.whole.users + 1, sizeof *holdings);

    for (const struct request *request = demand->requests;
         request < demand->requests + demand->count; request++) {
        struct own_hold *own = &holdings[request->terminal];
        if (request->growth != GROWTH_ADDED)
            *own = (struct own_hold){request->at_ms + request->hold_ms, true,
                                     own->several || request->units > 1 ||
                                         (own->begun && request->at_ms < own->until_ms)};
    }
    for (size_t i = 0; i < set->count; i++) {
        *MEM_APPEND(remedy->users, remedy->user_count) =
            aliases_read_user(finder->request->aliases, finder->db, finder->request->words,
                              finder->trial.terminals[set->users[i]]);
        remedy->users_with_several += holdings[set->users[i]].several;
    }
    free(holdings);
}

static void check_named(const struct finder *finder, struct named_question question,
                        struct remedy *remedy)
{
    bool *eligible = find_eligible(finder, &finder->first, NO_TIME);

    question.eligible = eligible;

    struct named_sets sets = named_seats_search(&finder->first, &question);
    note_later(finder, remedy,
               named_seats_cost(&finder->second, &question,
                                sets.list ? sets.list : &(struct named_set){0}, remedy->ports));
    named_sets_free(&sets);
    free(eligible);
}

static void find_named(struct finder *finder)
{
    const struct class_config *own = &finder->source->config;
    const struct sized_class *sized = finder->request->sized;
    bool *eligible = find_eligible(finder, &finder->trial.whole,
                                   sized->all->dates[sized->date].view.observed.window.from_ms);
    const struct named_question question = {own->price, own->named_price, own->min, eligible};
    struct named_sets sets = named_seats_search(&finder->trial.whole, &question);
    struct remedy best = finder->buy;
    const struct named_set *chosen = NULL;

    for (size_t i = 0; i < MIN(sets.count, finder->proposals) && !stop_is_requested(); i++) {
        const struct remedy tried = try_named(finder, &sets.list[i]);
        if (tried.cost < best.cost) {
            best = tried;
            chosen = &sets.list[i];
        }
    }
    if (chosen) {
        name_users(finder, chosen, &best);
        if (finder->second.demand.requests)
            check_named(finder, question, &best);
        remedies_add(&finder->found, best);
    }
    named_sets_free(&sets);
    free(eligible);
}

static void find_overflow(struct finder *finder)
{
    const struct class_config *own = &finder->source->config;
    const struct overflow_question question = {own->price, own->overflow_price, own->min};
    const struct overflow best =
        overflow_search(&finder->trial.whole, &question, finder->buy.ports);
    struct remedy remedy =
        remedy_of(finder, REMEDY_OVERFLOW, (struct allotment){best.owned, {1, 1, 0}}, best.rent);

    if (!(remedy.cost < finder->buy.cost))
        return;
    remedy.overflow = best;
    remedy.affected = best.rented_share;
    if (finder->second.demand.requests)
        note_later(finder, &remedy,
                   overflow_at(&finder->second, &question,
                               overflow_search(&finder->first, &question, finder->buy.ports).owned)
                       .cost);
    remedies_add(&finder->found, remedy);
}

static void read_trials(struct finder *finder)
{
    const struct sized_class *sized = finder->request->sized;
    const struct trial *whole = &finder->trial.whole;

    finder->trial = trial_reader_read(sized, finder->users.firsts ? &finder->users : NULL);
    finder->found.has_users = whole->users > 0;
    finder->first = trial_reader_half(sized, whole, FIRST_HALF);
    finder->second = trial_reader_half(sized, whole, SECOND_HALF);
    if (MIN(trial_requests(&finder->first), trial_requests(&finder->second)) >= ENOUGH_SESSIONS) {
        finder->second_ports =
            trial_fewest(&finder->second, NULL, sized->made->advice.sizing.need[BASIS_REPLAY]);
        return;
    }
    free(finder->second.demand.requests);
    finder->second.demand.requests = NULL;
}

/* Nobody would cut a telephone call short, or ration callers. */
static double most_touched(const struct vocabulary *words)
{
    return strcmp(words->request, "call") == 0 ? 0
           : words->format == FORMAT_HAPROXY   ? MOST_TOUCHED_AT_A_PROXY
                                               : MOST_TOUCHED;
}

static void search(struct finder *finder)
{
    const struct sized_class *sized = finder->request->sized;
    const struct class_config *own = &finder->source->config;
    const double touched = most_touched(finder->request->words);
    const bool limits_users = touched == MOST_TOUCHED;

    finder->users = finder->source->rules.users;
    if (limits_users || own->named_price > 0)
        finder->users = class_sources_holders(&sized->all->dates[sized->date].sources, finder->db,
                                              COUNT_BY_USER);
    read_trials(finder);

    const struct trial *whole = &finder->trial.whole;
    find_limits(finder, REMEDY_MAX_HOLD, round_limits_on_holds(whole, touched, finder->proposals));
    if (limits_users && whole->users > 0)
        find_limits(finder, REMEDY_MAX_PER_USER,
                    round_limits_per_user(whole, touched, finder->proposals));
    if (own->named_price > 0 && whole->users > 0 && !stop_is_requested())
        find_named(finder);
    if (own->overflow_price > 0 && !stop_is_requested())
        find_overflow(finder);
    free(finder->first.demand.requests);
    free(finder->second.demand.requests);
    trial_reader_free(&finder->trial);
}

/* Also takes the class's sessions from the allowance. */
static enum unsearched why_not_search(const struct finder *finder, int64_t sessions)
{
    const struct advice *advice = &finder->request->sized->made->advice;
    const struct class_config *own = &finder->source->config;
    int64_t *allowance = finder->request->allowance;
    const bool buys =
        own->ports == NO_PORTS ? !advice->observed.met_target : finder->buy.ports > own->ports;

    if (class_source_keeps(finder->source) != HISTORY_OF_EVENTS)
        return UNSEARCHED_AGGREGATES;
    if (finder->source->component_count > 0 || advice->names != NO_PORTS)
        return UNSEARCHED_LICENCE;
    if (!advice->sized || finder->buy.ports == 0 || (advice->thin && allowance))
        return UNSEARCHED_THIN;
    if (!allowance)
        return SEARCHED;
    if (!buys && own->price == 0)
        return UNSEARCHED_UNASKED;
    if (sessions > *allowance)
        return UNSEARCHED_LARGE;
    *allowance -= sessions;
    return SEARCHED;
}

/* What it costs to size the class again, in sessions. */
static int64_t work_of(const struct sized_class *sized)
{
    const struct view *view = &sized->all->dates[sized->date].view;
    const int64_t sessions = class_hours_sessions(
        &sized->history->hours, (struct span){view->history_from_ms, view->as_of_ms});

    return MAX(sessions * (sized->past->passing ? PASSING_FACTOR : 1), LEAST_SESSIONS);
}

struct remedies class_remedies_find(const struct remedy_request *request)
{
    const struct sized_class *sized = request->sized;
    const int64_t sessions = work_of(sized);
    struct finder finder = {
        .request = request,
        .source = sized->made->source,
        .db = sized->history->request.db,
        .found.span = trial_reader_span(sized),
        .proposals = (size_t)MIN(MAX(SESSIONS_FOR_PROPOSALS / sessions, 1), MOST_ROUND_LIMITS)};
    const struct allotment bought = switch_advice_meeting_target(sized, &sized->made->advice);

    if (bought.ports == NO_PORTS)
        return (struct remedies){.unsearched = UNSEARCHED_THIN};
    finder.buy = remedy_of(&finder, REMEDY_BUY, bought, 0);
    remedies_add(&finder.found, finder.buy);
    finder.found.unsearched = why_not_search(&finder, sessions);
    finder.found.thin = sized->made->advice.thin;
    if (finder.found.unsearched == SEARCHED)
        search(&finder);
    return finder.found;
}
