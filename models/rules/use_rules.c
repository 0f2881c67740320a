#include "models/rules/use_rules.h"

#include <stdlib.h>

#include "common/memory.h"
#include "models/demand/estimate.h"
#include "models/heap.h"
#include "models/sort.h"

static struct offered offered_by(const struct demand *demand)
{
    int64_t *arrivals_ms = mem_resize(NULL, demand->count + 1, sizeof *arrivals_ms), unused_ms;
    struct offered offered = {0};

    for (const struct request *request = demand->requests;
         request < demand->requests + demand->count; request++) {
        if (!request->scored)
            continue;
        arrivals_ms[offered.requests++] = request->at_ms;
        offered.hold_ms += (double)request->hold_ms;
        offered.port_ms += (double)request->hold_ms * request->units;
    }
    offered.busiest_requests = estimate_busiest(arrivals_ms, (size_t)offered.requests, &unused_ms);
    free(arrivals_ms);
    return offered;
}

static void leave_out(const struct use_rules *rules, struct demand *demand,
                      struct rule_effects *effects)
{
    size_t kept = 0;

    for (size_t i = 0; i < demand->count; i++) {
        const uint32_t user = holders_of(&rules->users, demand->requests[i].terminal);
        if (bsearch(&user, rules->without, rules->without_count, sizeof user, sort_compare_uint32))
            effects->removed += demand->requests[i].scored;
        else
            demand->requests[kept++] = demand->requests[i];
    }
    demand->count = kept;
}

static void end_holds(int64_t max_hold_ms, struct demand *demand, struct rule_effects *effects)
{
    for (struct request *request = demand->requests; request < demand->requests + demand->count;
         request++) {
        const int64_t left_ms = MAX(max_hold_ms - request->held_ms, 0);
        if (request->hold_ms <= left_ms)
            continue;
        effects->cut += request->scored;
        if (request->scored)
            effects->cut_port_ms += (double)(request->hold_ms - left_ms) * request->units;
        request->hold_ms = left_ms;
    }
}

/* One user's sessions, as their requests are served in turn. */
struct own_queue {
    uint32_t user;
    struct heap ends;
    int64_t ports, front_ms;
};

static int64_t start_in_turn(struct own_queue *queue, uint32_t limit, const struct request *request)
{
    int64_t start_ms = MAX(request->at_ms, queue->front_ms);

    while (queue->ends.count > 0 &&
           (queue->ends.items[0].key <= start_ms || queue->ports + request->units > limit)) {
        const struct heap_item first = heap_pop(&queue->ends);
        start_ms = MAX(start_ms, first.key);
        queue->ports -= first.value;
    }
    heap_push(&queue->ends,
              (struct heap_item){MIN(start_ms + request->hold_ms, END_OF_TIME), 0, request->units});
    queue->ports += request->units;
    return queue->front_ms = start_ms;
}

static void count_delay(struct rule_effects *effects, uint32_t user, int64_t delay_ms)
{
    if (!effects->users || effects->users[effects->user_count - 1].user != user)
        MEM_APPEND(effects->users, effects->user_count)->user = user;
    effects->users[effects->user_count - 1].requests++;
    effects->users[effects->user_count - 1].waited_ms += (double)delay_ms;
    effects->delayed++;
    effects->delayed_ms += (double)delay_ms;
    effects->longest_delay_ms = MAX(effects->longest_delay_ms, delay_ms);
}

/* Gives each request's start under the limit. The array is the caller's. */
static int64_t *find_starts(const struct use_rules *rules, const struct demand *demand,
                            struct rule_effects *effects)
{
    uint64_t *order = mem_resize(NULL, demand->count + 1, sizeof *order);
    int64_t *starts_ms = mem_resize(NULL, demand->count + 1, sizeof *starts_ms);
    struct own_queue queue = {0};

    for (size_t i = 0; i < demand->count; i++)
        order[i] = (uint64_t)holders_of(&rules->users, demand->requests[i].terminal) << 32 | i;
    sort_by_bits(order, demand->count, 32);
    for (size_t i = 0; i < demand->count; i++) {
        const uint32_t user = (uint32_t)(order[i] >> 32), place = (uint32_t)order[i];
        const struct request *request = &demand->requests[place];
        if (user != queue.user) {
            queue.ends.count = 0;
            queue = (struct own_queue){user, queue.ends, 0, NO_TIME};
        }
        starts_ms[place] =
            user == 0 ? request->at_ms : start_in_turn(&queue, rules->max_per_user, request);
        effects->oversize += request->scored && user != 0 && request->units > rules->max_per_user;
        if (request->scored && starts_ms[place] > request->at_ms)
            count_delay(effects, user, starts_ms[place] - request->at_ms);
    }
    heap_free(&queue.ends);
    free(order);
    return starts_ms;
}

static void limit_users(const struct use_rules *rules, const struct class_log *log,
                        struct demand *demand, struct rule_effects *effects)
{
    int64_t *starts_ms = find_starts(rules, demand, effects);
    struct demand delayed = {0};
    size_t kept = 0;

    for (size_t i = 0; i < demand->count; i++) {
        struct request request = demand->requests[i];
        if (starts_ms[i] == request.at_ms) {
            demand->requests[kept++] = request;
        } else if (starts_ms[i] < log->window.to_ms) {
            request.scored = starts_ms[i] >= log->window.from_ms && request.held_ms == 0 &&
                             spans_contain(log->hours, request.at_ms);
            request.at_ms = starts_ms[i];
            *MEM_APPEND(delayed.requests, delayed.count) = request;
        }
    }
    demand->count = kept;
    if (delayed.requests) /* each request begins with its time */
        qsort(delayed.requests, delayed.count, sizeof *delayed.requests, mem_compare_int64);
    demand_merge(demand, delayed);
    free(starts_ms);
}

struct rule_effects use_rules_apply(const struct use_rules *rules, const struct class_log *log,
                                    struct demand *demand)
{
    struct rule_effects effects = {0};

    if (!use_rules_any(rules))
        return effects;
    effects.before = offered_by(demand);
    if (rules->without_count > 0)
        leave_out(rules, demand, &effects);
    if (rules->max_hold_ms > 0)
        end_holds(rules->max_hold_ms, demand, &effects);
    if (rules->max_per_user > 0)
        limit_users(rules, log, demand, &effects);
    effects.after = offered_by(demand);
    return effects;
}

static void add_offered(struct offered *total, const struct offered *more)
{
    total->requests += more->requests;
    total->busiest_requests = MAX(total->busiest_requests, more->busiest_requests);
    total->hold_ms += more->hold_ms;
    total->port_ms += more->port_ms;
}

static void add_users(struct rule_effects *total, const struct rule_effects *more)
{
    struct delayed_user *users = mem_array(total->user_count + more->user_count, sizeof *users);
    size_t count = 0;

    for (size_t i = 0, j = 0; i < total->user_count || j < more->user_count;) {
        const bool own = j == more->user_count ||
                         (i < total->user_count && total->users[i].user <= more->users[j].user);
        const struct delayed_user next = own ? total->users[i++] : more->users[j++];
        count += count == 0 || users[count - 1].user != next.user;
        users[count - 1].user = next.user;
        users[count - 1].requests += next.requests;
        users[count - 1].waited_ms += next.waited_ms;
    }
    free(total->users);
    total->users = users;
    total->user_count = count;
}

void rule_effects_add(struct rule_effects *total, const struct rule_effects *more)
{
    add_offered(&total->before, &more->before);
    add_offered(&total->after, &more->after);
    total->removed += more->removed;
    total->cut += more->cut;
    total->cut_port_ms += more->cut_port_ms;
    total->delayed += more->delayed;
    total->oversize += more->oversize;
    total->longest_delay_ms = MAX(total->longest_delay_ms, more->longest_delay_ms);
    total->delayed_ms += more->delayed_ms;
    if (more->user_count > 0)
        add_users(total, more);
}
