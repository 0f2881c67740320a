#include "report/analysis/log_reader.h"

#include <arpa/inet.h>
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/demand/retries.h"
#include "models/sort.h"
#include "store/history/class_ports.h"
#include "store/history/sessions.h"

/* A withheld number stands for many callers, and a client's address for all behind it. */
static bool is_shared(const char *name)
{
    static const char *const withheld[] = {
        "anonymous", "<anonymous>", "unknown", "<unknown>", "withheld", "restricted",
        "private",   "unavailable", "blocked", "hidden",    "none",     "null",
        "n/a",       "unix",        "-",       "0",         NULL};
    struct in6_addr address;

    return !name || text_find(withheld, label_plain(name)) >= 0 ||
           inet_pton(AF_INET, name, &address) == 1 || inet_pton(AF_INET6, name, &address) == 1;
}

/* The models ask only about terminals that failed, or that hold a port still. */
static void find_shared(struct db *db, struct class_log *log)
{
    uint32_t *terminals = NULL;
    size_t count = 0;

    for (const struct session *session = log->sessions; session < log->sessions + log->count;
         session++)
        if (session->terminal != 0 && session->outcome != OUTCOME_COMPLETED)
            *MEM_APPEND(terminals, count) = session->terminal;
    if (!terminals)
        return;
    qsort(terminals, count, sizeof *terminals, sort_compare_uint32);
    for (size_t i = 0, last = 0; i < count; last = terminals[i++]) {
        if (terminals[i] == last)
            continue;

        char *name = sessions_terminal_name(db, terminals[i]);
        if (is_shared(name))
            terminals[log->shared_count++] = terminals[i];
        free(name);
    }
    log->shared = terminals;
}

static void add_repeat(void *context, int64_t at_ms, uint32_t terminal)
{
    struct class_log *log = context;
    struct repeat *repeats = (struct repeat *)log->repeats;

    *MEM_APPEND(repeats, log->repeat_count) = (struct repeat){at_ms, terminal};
    log->repeats = repeats;
}

/* The few open sessions, or a pool's other classes, follow a long run that is in order already. */
static void merge_from(struct session_list *sessions, size_t first)
{
    size_t sorted = first;

    while (sorted < sessions->count &&
           (sorted == first ||
            sessions->list[sorted - 1].requested_ms <= sessions->list[sorted].requested_ms))
        sorted++;

    size_t rest = sessions->count - sorted;
    if (rest == 0)
        return;

    struct session *others = mem_copy(sessions->list + sorted, rest * sizeof *others);
    qsort(others, rest, sizeof *others, mem_compare_int64); /* each begins with its arrival */
    for (size_t to = sessions->count; rest > 0;)
        sessions->list[--to] = sorted > first && sessions->list[sorted - 1].requested_ms >
                                                     others[rest - 1].requested_ms
                                   ? sessions->list[--sorted]
                                   : others[--rest];
    free(others);
}

struct session_list sample_in_progress(const struct sample_source *from, int64_t time_ms)
{
    struct session_list sessions = {0};

    for (size_t r = 0; r < from->source->record_count; r++)
        sessions_read_in_progress(from->db, from->source->records[r], time_ms, &sessions);
    merge_from(&sessions, 0);
    sessions_settle_ties(sessions.list, sessions.count);
    return sessions;
}

static void read_sessions(const struct sample_source *from, struct class_log *log,
                          struct session_list *sessions)
{
    for (size_t r = 0; r < from->source->record_count; r++) {
        const uint32_t id = from->source->records[r]->id;
        const size_t first = sessions->count;
        sessions_read(from->db, id, log->window, sessions);
        if (sessions->count == first)
            continue;
        merge_from(sessions, first);
        sessions_visit_repeats(from->db, id, sessions->list + first, sessions->count - first,
                               log->window.to_ms, add_repeat, log);
    }
    merge_from(sessions, 0);
}

static size_t keep_completed(struct session *sessions, size_t count, int64_t as_of_ms)
{
    size_t kept = 0;

    for (size_t i = 0; i < count; i++)
        if (sessions[i].outcome == OUTCOME_COMPLETED ||
            (sessions[i].outcome == OUTCOME_OPEN && as_of_ms != END_OF_TIME))
            sessions[kept++] = sessions[i];
    return kept;
}

struct ports_change *sample_load_ports(const struct sample_source *from, size_t *count)
{
    const struct class_config *own = &from->source->config;
    struct ports_change *ports =
        class_ports_history(from->db, from->source->switch_name, own->label, count);

    if (own->ports != NO_PORTS && (*count == 0 || ports[*count - 1].ports != own->ports))
        *MEM_APPEND(ports, *count) = (struct ports_change){END_OF_TIME, own->ports};
    return ports;
}

struct class_log sample_load(const struct sample_source *from, struct span span, int64_t as_of_ms)
{
    struct session_list carried = sample_in_progress(from, span.from_ms);
    int64_t latest_ms;
    const struct class_log log = sample_load_next(from, span, as_of_ms, &carried, &latest_ms);

    free(carried.list);
    return log;
}

struct class_log sample_load_next(const struct sample_source *from, struct span span,
                                  int64_t as_of_ms, struct session_list *carried,
                                  int64_t *latest_ms)
{
    struct class_log log = {.window = span,
                            .hours = &from->observed->hours,
                            .zone = from->config->zone,
                            .gaps = &from->observed->gaps};
    struct session_list all = *carried;

    read_sessions(from, &log, &all);

    struct session *sessions = all.list ? all.list : mem_array(1, sizeof *sessions);
    *carried = (struct session_list){0};
    *latest_ms = NO_TIME;
    for (; log.count < all.count; log.count++) {
        const struct session *session = &sessions[log.count];
        *latest_ms = MAX(*latest_ms, MAX(session->connected_ms, session->ended_ms));
        if (session->ended_ms == NO_TIME || session->ended_ms > span.to_ms)
            sessions_append(carried, *session);
    }
    sessions_settle_ties(carried->list, carried->count);
    sessions_as_of(sessions, log.count, as_of_ms);
    sessions_settle_ties(sessions, log.count);
    log.sessions = sessions;
    log.ports = sample_load_ports(from, &log.ports_count);
    log.reserved_port = sessions_port_number(from->db, PORT_RESERVED);
    find_shared(from->db, &log);
    if (from->choice == SESSIONS_COMPLETED)
        log.count = keep_completed(sessions, log.count, as_of_ms);
    else if (from->choice == SESSIONS_NOT_STUCK)
        log.count = terminals_drop_stuck(&log, sessions);
    return log;
}

void sample_free(struct class_log *log)
{
    free((struct session *)log->sessions);
    free((struct repeat *)log->repeats);
    free((uint32_t *)log->shared);
    free((struct ports_change *)log->ports);
    *log = (struct class_log){0};
}

struct demand_rules sample_demand_rules(const struct sample_source *from)
{
    const struct model_config *model = &from->config->model;
    const struct class_config *own = &from->source->config;

    return (struct demand_rules){
        .retry_gap_ms = model->retry_gap_ms,
        .finds_hidden = model->hidden_demand && from->choice != SESSIONS_COMPLETED,
        .no_queue = !model->queue || !own->queue,
        .within_ms =
            own->goal.within_ms != MODELS_OWN_MS ? own->goal.within_ms : model->goal.within_ms};
}

struct sizing_rules sample_sizing_rules(const struct sample_source *from, double patience_s)
{
    const struct model_config *model = &from->config->model;
    const struct class_config *own = &from->source->config;
    const struct demand_rules demand = sample_demand_rules(from);
    const int64_t patience_ms =
        own->patience_ms != MODELS_OWN_MS ? own->patience_ms : model->patience_ms;
    const int64_t last_local_ms =
        zone_local_ms(from->config->zone, from->observed->window.to_ms - 1);

    return (struct sizing_rules){
        .target = own->goal.share > 0 ? own->goal.share : model->goal.share,
        .within_ms = demand.within_ms,
        .criterion = model->criterion,
        .rate = model->rate,
        .patience_s = patience_ms != PATIENCE_MEASURED_MS ? civil_seconds(patience_ms)
                      : isnan(patience_s)                 ? 0
                                                          : patience_s,
        .no_queue = demand.no_queue,
        .horizon =
            MAX((double)model->horizon_ms / DAY_MS, 7), /* a shorter one would need the weekday */
        .end = civil_floor(last_local_ms, DAY_MS) / DAY_MS + 1};
}
