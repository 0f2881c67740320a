#include "models/demand/demand.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* For each guess, the factors on the holds of lost requests and on the rate of hidden ones. */
static const struct leaning {
    double hold, hidden;
} leanings[GUESSES] = {[GUESS_LIKELY] = {1, 1}, [GUESS_LEAST] = {0.5, 0}, [GUESS_MOST] = {2, 2}};

struct maker {
    const struct class_log *log;
    const struct in_use *use;
    size_t step; /* of `use`, at the request in hand */
    const struct demand_settings *settings;
    struct patience patience;
    enum guess guess;
    struct holds holds;
    struct random random;
};

static bool is_recent(const struct class_log *log, int64_t at_ms)
{
    return log->ports_count <= 1 || at_ms >= log->ports[log->ports_count - 1].since_ms;
}

static void count_fate(struct fates *fates, const struct tries *tries, int64_t within_ms)
{
    const bool served = tries->last->connected_ms != NO_TIME;

    fates->requests++;
    fates->at_once += served && tries->waited_ms == 0;
    fates->in_time += served && tries->waited_ms <= within_ms;
    fates->refused += tries->first->outcome == OUTCOME_REFUSED;
    fates->abandoned += tries->first->outcome == OUTCOME_ABANDONED;
}

static void count_facts(struct maker *maker, const struct tries *tries, struct demand_facts *facts)
{
    const struct session *first = tries->first;

    count_fate(&facts->all, tries, maker->settings->within_ms);
    if (is_recent(maker->log, first->requested_ms))
        count_fate(&facts->recent, tries, maker->settings->within_ms);
    facts->lost += tries->lost;
    if (first->outcome != OUTCOME_REFUSED)
        return;

    const uint32_t ports = class_log_ports_at(maker->log, first->requested_ms);
    facts->reserved += first->port != 0 && first->port == maker->log->reserved_port;
    facts->refused_idle +=
        ports != NO_PORTS &&
        in_use_at(maker->use, &maker->step, first->requested_ms) + first->units <= ports;
}

/* For a session that was in progress at the log's start, this is only what was left of it. */
static int64_t hold_ms(struct maker *maker, const struct tries *tries, int64_t back_ms)
{
    const struct session *last = tries->last;
    const int64_t start_ms = MAX(last->connected_ms, maker->log->start_ms);

    if (last->outcome == OUTCOME_COMPLETED)
        return last->ended_ms - start_ms;
    if (last->outcome == OUTCOME_OPEN)
        return MAX(maker->log->open_until_ms - start_ms, 0);

    const struct session *like =
        holds_draw(&maker->holds, last->terminal, last->requested_ms, &maker->random);
    const int64_t drawn_ms = like ? like->ended_ms - like->connected_ms : 0;
    if (last->connected_ms != NO_TIME)
        return MAX(MAX(last->connected_ms + drawn_ms, last->ended_ms) - start_ms, 0);
    return MIN(llround((double)drawn_ms * leanings[maker->guess].hold),
               MAX(back_ms - tries->first->requested_ms, 0));
}

static void give_patience(struct maker *maker, const struct tries *tries, struct request *request)
{
    const struct patience *patience = &maker->patience;
    const bool untested = tries->waited_ms == 0 && !tries->lost;

    request->leaves = true;
    if (maker->settings->no_queue ||
        (untested && patience->at_once > 0 && random_uniform(&maker->random) < patience->at_once))
        request->patience_ms = 0;
    else if (tries->lost)
        request->patience_ms = tries->waited_ms;
    else if (patience->mean_ms > 0)
        request->patience_ms =
            tries->waited_ms + llround(random_exponential(&maker->random, patience->mean_ms));
    else
        request->leaves = false;
}

static void make_requests(struct maker *maker, const struct folded *folded, struct demand *demand,
                          struct demand_facts *facts)
{
    const struct class_log *log = maker->log;

    for (size_t i = 0; i < demand->count; i++) {
        const struct tries tries = retries_read(log, &folded[i]);
        const int64_t at_ms = log->sessions[folded[i].first].requested_ms;
        struct request *request = &demand->requests[i];
        if (maker->patience.known || tries.last->outcome != OUTCOME_COMPLETED)
            maker->random = random_for(at_ms, i);
        *request =
            (struct request){.at_ms = MAX(at_ms, log->start_ms),
                             .hold_ms = hold_ms(maker, &tries, folded[i].back_ms),
                             .units = tries.last->units,
                             .port = tries.last->connected_ms != NO_TIME ? tries.last->port : 0,
                             .terminal = tries.last->terminal,
                             .scored = class_log_scores(log, at_ms)};
        if (tries.last->connected_ms != NO_TIME)
            request->held_ms = MAX(log->start_ms - tries.last->connected_ms, 0);
        give_patience(maker, &tries, request);
        if (request->scored)
            count_facts(maker, &tries, facts);
    }
}

static void put_back_hidden(struct maker *maker, const struct hidden_rates *rates,
                            struct demand *demand, struct demand_facts *facts)
{
    const struct demand hidden =
        hidden_draw(maker->log, maker->use, rates, leanings[maker->guess].hidden, &maker->holds);

    for (size_t i = 0; i < hidden.count; i++) {
        const struct request *request = &hidden.requests[i];
        facts->all.hidden += request->scored;
        facts->recent.hidden += request->scored && is_recent(maker->log, request->at_ms);
    }
    demand_merge(demand, hidden);
}

struct demand demand_of(const struct class_log *log, const struct in_use *use,
                        const struct demand_settings *settings, const struct habits *habits,
                        enum guess guess, struct demand_facts *facts)
{
    struct demand demand = {
        .within_ms = settings->within_ms, .passing = habits->passing, .polled = settings->polled};
    struct folded *folded = retries_fold(log, habits->retry_gap_ms, &demand.count);
    struct maker maker = {.log = log,
                          .use = use,
                          .settings = settings,
                          .patience = habits->patience.known
                                          ? habits->patience
                                          : habits_patience(log, folded, demand.count),
                          .guess = guess,
                          .holds = holds_of(log)};

    demand.refuses = settings->no_queue || maker.patience.refuses;
    demand.requests = mem_resize(NULL, demand.count + 1, sizeof *demand.requests);
    make_requests(&maker, folded, &demand, facts);
    free(folded);
    if (habits->hidden.ceiling > 0)
        put_back_hidden(&maker, &habits->hidden, &demand, facts);
    holds_free(&maker.holds);
    return demand;
}

static void add_fates(struct fates *total, const struct fates *more)
{
    total->requests += more->requests;
    total->at_once += more->at_once;
    total->in_time += more->in_time;
    total->refused += more->refused;
    total->abandoned += more->abandoned;
    total->hidden += more->hidden;
}

void demand_add_facts(struct demand_facts *total, const struct demand_facts *more)
{
    add_fates(&total->all, &more->all);
    add_fates(&total->recent, &more->recent);
    total->lost += more->lost;
    total->reserved += more->reserved;
    total->refused_idle += more->refused_idle;
}
