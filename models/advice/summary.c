#include "models/advice/summary.h"

#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "models/sort.h"

/* With less of the demand guessed than this, no other guess would change the need. */
#define GUESSED_SHARE 0.002

enum {
    MOST_USES = 512 /* of a part; a busy proxy has a terminal for each client */
};

/* Gives the sample the ports that it really had. They are the caller's to free. */
static struct ports_change *correct_ports(struct class_log *log, const struct in_use *use,
                                          enum digest_kind kind)
{
    struct ports_change *ports = mem_array(log->ports_count + 1, sizeof *ports);
    size_t count = log->ports_count;

    for (size_t i = 0; i < count; i++)
        ports[i] = log->ports[i];
    if (count > 1 && ports[count - 1].since_ms == END_OF_TIME &&
        use->lasting_peak > ports[count - 2].ports) {
        count--;
        ports[count - 1].ports = ports[count].ports;
    }
    log->ports = ports;
    log->ports_count = count;

    const struct ports_change found =
        kind == DIGEST_WINDOW ? in_use_find_change(use, log) : (struct ports_change){NO_TIME, 0};
    if (found.since_ms != NO_TIME) {
        ports[1] = (struct ports_change){found.since_ms, ports[count - 1].ports};
        ports[0] = found;
        log->ports_count = 2;
    }
    return ports;
}

static void read_ports(struct digest *digest, const struct class_log *log, const struct in_use *use)
{
    const size_t count = log->ports_count;

    digest->has_ports = count > 0;
    digest->change = (struct ports_change){NO_TIME, NO_PORTS};
    if (count > 1 && log->ports[count - 1].since_ms > log->window.from_ms)
        digest->change =
            (struct ports_change){log->ports[count - 1].since_ms, log->ports[count - 2].ports};
    digest->seeming_ports =
        digest->facts.ceiling > 0 ? digest->facts.ceiling : in_use_seeming_ports(use, log);
    if (count > 0 || digest->seeming_ports > 0)
        digest->full_ms =
            in_use_full_ms(use, log, (uint32_t)MIN(digest->seeming_ports, LIMIT_PORTS));
    if (count > 0)
        digest->overuse = in_use_overuse(use, &log->ports[count - 1], count > 1);
}

static void keep_edges(struct digest *digest, const struct demand *demand, struct span window)
{
    size_t count = 0;

    for (size_t i = 0; i < demand->count && demand->requests[i].at_ms < window.from_ms + BUSIEST_MS;
         i++)
        if (demand->requests[i].scored)
            *MEM_APPEND(digest->edges_ms, count) = demand->requests[i].at_ms;
    digest->head_count = count;
    for (size_t i = 0; i < demand->count; i++)
        if (demand->requests[i].at_ms >= window.to_ms - BUSIEST_MS && demand->requests[i].scored)
            *MEM_APPEND(digest->edges_ms, count) = demand->requests[i].at_ms;
    digest->tail_count = count - digest->head_count;
}

static void keep_heaviest(struct digest *digest, size_t most)
{
    if (digest->use_count <= most)
        return;

    uint64_t *sorted_ms = mem_array(digest->use_count, sizeof *sorted_ms);
    size_t kept = 0;
    for (size_t i = 0; i < digest->use_count; i++)
        sorted_ms[i] = (uint64_t)digest->uses[i].port_ms;
    sort_by_bits(sorted_ms, digest->use_count, 0);
    for (size_t i = 0; i < digest->use_count; i++) /* all that tie with the last one go */
        if ((uint64_t)digest->uses[i].port_ms > sorted_ms[digest->use_count - most - 1])
            digest->uses[kept++] = digest->uses[i];
    digest->uses = mem_resize(digest->uses, digest->use_count = kept, sizeof *digest->uses);
    free(sorted_ms);
}

static void read_terminals(struct digest *digest, const struct class_log *log,
                           enum digest_kind kind)
{
    const struct terminal_use *uses = digest->uses = terminals_use(log, &digest->use_count);

    if (uses) {
        digest->seen_from = uses[0].terminal / 64;
        digest->seen_words = uses[digest->use_count - 1].terminal / 64 + 1 - digest->seen_from;
        digest->seen = mem_array(digest->seen_words, sizeof *digest->seen);
        for (size_t i = 0; i < digest->use_count; i++)
            digest->seen[uses[i].terminal / 64 - digest->seen_from] |=
                (uint64_t)(uses[i].requests > 0) << uses[i].terminal % 64;
        if (kind == DIGEST_PART)
            keep_heaviest(digest, MOST_USES);
    }
    digest->could_hold = kind == DIGEST_WINDOW ? terminals_could_hold(log) : INT64_MAX;
    digest->stuck = terminals_find_stuck(log, &digest->stuck_count);
}

static struct demand demand_for(const struct class_log *log, const struct in_use *use,
                                const struct digest_rules *rules, enum guess guess)
{
    struct demand_rules leaning = rules->demand;
    struct demand_facts unused;

    leaning.guess = guess;
    return demand_of(log, use, &leaning, &unused);
}

static void try_guesses(struct digest *digest, const struct class_log *log,
                        const struct in_use *use, const struct digest_rules *rules)
{
    const struct demand_facts *facts = &digest->facts;

    if (facts->hidden == 0 && (double)facts->lost <= GUESSED_SHARE * (double)facts->all.requests)
        return;
    for (enum guess guess = 0; guess < COUNT_OF(digest->needs); guess++) {
        const struct demand demand = demand_for(log, use, rules, guess);
        digest->needs[guess] =
            (double)facts->all.requests * replay_ports_for(&demand, rules->target);
        free(demand.requests);
    }
}

void digest_of(struct digest *digest, const struct class_log *logged,
               const struct digest_rules *rules)
{
    struct class_log log = *logged;
    const struct in_use use = in_use_of(&log);
    struct ports_change *ports = correct_ports(&log, &use, rules->kind);

    *digest = (struct digest){.peak = use.peak,
                              .sessions = (int64_t)log.count,
                              .port_hours = port_hours_of(&use, log.zone)};

    struct demand demand = demand_of(&log, &use, &rules->demand, &digest->facts);
    digest->refuses = demand.refuses;
    if (rules->kind != DIGEST_EARLIER) {
        digest->sums = estimate_sums(&log, &demand);
        read_ports(digest, &log, &use);
        read_terminals(digest, &log, rules->kind);
        signs_read(&digest->signs, &log, &use);
        try_guesses(digest, &log, &use, rules);
    }
    if (rules->kind == DIGEST_PART)
        keep_edges(digest, &demand, log.window);
    if (rules->with_chart)
        chart_data_draw(digest->chart_data = chart_data_new(log.window), &log, &use);
    free(use.list);
    if (rules->growth != 0)
        demand_grow(&demand, log.window, rules->growth);
    digest->days = days_replay(&demand, log.zone, class_log_ports_at(&log, END_OF_TIME));
    if (rules->kind == DIGEST_WINDOW)
        digest->demand = demand;
    else
        free(demand.requests);
    free(ports);
}

static void add_fates(struct fates *total, const struct fates *more)
{
    total->requests += more->requests;
    total->at_once += more->at_once;
    total->in_time += more->in_time;
    total->refused += more->refused;
    total->abandoned += more->abandoned;
}

static void add_facts(struct demand_facts *total, const struct demand_facts *more)
{
    add_fates(&total->all, &more->all);
    add_fates(&total->recent, &more->recent);
    total->lost += more->lost;
    total->hidden += more->hidden;
    total->reserved += more->reserved;
    total->refused_idle += more->refused_idle;
    total->retry_gap_ms = MAX(total->retry_gap_ms, more->retry_gap_ms);
    total->ceiling = more->ceiling > 0 ? more->ceiling : total->ceiling;
    if (more->habits.known)
        total->habits = more->habits;
}

/* The busiest half hour may lie across the join. The total keeps the tail of its last part. */
static void add_edges(struct digest *total, const struct digest *later)
{
    const size_t count = total->tail_count + later->head_count;
    int64_t *joined_ms = mem_array(count, sizeof *joined_ms);
    struct traffic_sums join = {0};

    for (size_t i = 0; i < count; i++)
        joined_ms[i] =
            i < total->tail_count ? total->edges_ms[i] : later->edges_ms[i - total->tail_count];
    join.busiest_requests = estimate_busiest(joined_ms, count, END_OF_TIME, &join.busiest_ms);
    estimate_add(&total->sums, &join);
    free(joined_ms);
    total->edges_ms =
        mem_resize(total->edges_ms, total->tail_count = later->tail_count, sizeof *total->edges_ms);
    for (size_t i = 0; i < later->tail_count; i++)
        total->edges_ms[i] = later->edges_ms[later->head_count + i];
}

static void add_uses(struct digest *total, const struct digest *more)
{
    struct terminal_use *uses = mem_array(total->use_count + more->use_count, sizeof *uses);
    size_t count = 0;

    for (size_t i = 0, j = 0; i < total->use_count || j < more->use_count;) {
        const struct terminal_use *next =
            j == more->use_count ||
                    (i < total->use_count && total->uses[i].terminal <= more->uses[j].terminal)
                ? &total->uses[i++]
                : &more->uses[j++];
        struct terminal_use *use =
            &uses[count > 0 && uses[count - 1].terminal == next->terminal ? count - 1 : count++];
        *use = (struct terminal_use){
            next->terminal, use->requests + next->requests, use->connects + next->connects,
            use->connected_ms + next->connected_ms, use->port_ms + next->port_ms};
    }
    free(total->uses);
    total->uses = uses;
    total->use_count = count;
    keep_heaviest(total, 8 * MOST_USES);
}

/* A total's bits begin with terminal 0. */
static void add_seen(struct digest *total, const struct digest *more)
{
    const size_t words = more->seen_from + more->seen_words;

    if (words > total->seen_words) {
        total->seen = mem_resize(total->seen, words, sizeof *total->seen);
        memset(total->seen + total->seen_words, 0,
               (words - total->seen_words) * sizeof *total->seen);
        total->seen_words = words;
    }
    for (size_t i = 0; i < more->seen_words; i++)
        total->seen[more->seen_from + i] |= more->seen[i];
}

void digest_add(struct digest *total, const struct digest *later)
{
    if (total->port_hours.month_count == 0 || later->change.since_ms != NO_TIME)
        total->change = later->change;
    free(total->stuck);
    total->stuck = mem_copy(later->stuck, later->stuck_count * sizeof *later->stuck);
    total->stuck_count = later->stuck_count;
    total->could_hold = later->could_hold;
    days_append(&total->days, &later->days);
    port_hours_add_levels(&total->port_hours, &later->port_hours);
    port_hours_add_months(&total->port_hours, &later->port_hours);
    total->peak = MAX(total->peak, later->peak);
    add_facts(&total->facts, &later->facts);
    estimate_add(&total->sums, &later->sums);
    add_edges(total, later);
    total->overuse = MAX(total->overuse, later->overuse);
    total->seeming_ports = later->seeming_ports > 0 ? later->seeming_ports : total->seeming_ports;
    total->sessions += later->sessions;
    total->has_ports |= later->has_ports;
    total->full_ms += later->full_ms;
    for (size_t i = 0; i < COUNT_OF(total->needs); i++)
        total->needs[i] += later->needs[i];
    total->refuses |= later->refuses;
    signs_add(&total->signs, &later->signs);
    if (total->chart_data && later->chart_data)
        chart_data_add(total->chart_data, later->chart_data);
    add_uses(total, later);
    add_seen(total, later);
}

void digest_free(struct digest *digest)
{
    days_free(&digest->days);
    port_hours_free(&digest->port_hours);
    free(digest->edges_ms);
    free(digest->chart_data);
    free(digest->uses);
    free(digest->seen);
    free(digest->stuck);
    free(digest->demand.requests);
    *digest = (struct digest){0};
}

int64_t digest_terminals(const struct digest *digest)
{
    int64_t count = 0;

    for (size_t i = 0; i < digest->seen_words; i++)
        count += __builtin_popcountll(digest->seen[i]);
    return count;
}
