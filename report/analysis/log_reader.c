#include "report/analysis/log_reader.h"

#include <stdlib.h>

#include "common/memory.h"
#include "models/sort.h"
#include "report/analysis/aggregate_reader.h"
#include "report/analysis/holder_names.h"
#include "report/analysis/members.h"
#include "store/history/sessions.h"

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
        if (holder_names_is_shared(name))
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

struct session_list log_reader_in_progress(const struct log_reader *reader, int64_t time_ms)
{
    struct session_list sessions = {0};

    for (size_t r = 0; r < reader->record_count; r++)
        sessions_read_in_progress(reader->db, reader->records[r], time_ms, &sessions);
    merge_from(&sessions, 0);
    sessions_settle_ties(sessions.list, sessions.count);
    return sessions;
}

static void read_sessions(const struct log_reader *reader, struct class_log *log,
                          struct session_list *sessions)
{
    for (size_t r = 0; r < reader->record_count; r++) {
        const uint32_t id = reader->records[r]->id;
        const size_t first = sessions->count;
        held_sessions_read(reader->held, reader->db, id,
                           (struct span){log->start_ms, log->window.to_ms}, sessions);
        if (sessions->count == first)
            continue;
        merge_from(sessions, first);
        sessions_visit_repeats(reader->db, id, sessions->list + first, sessions->count - first,
                               log->window.to_ms, add_repeat, log);
    }
    merge_from(sessions, 0);
}

/*
 * Sessions that stand in for counts or totals are made afresh for each log, with those in progress,
 * so they are never carried. They have no holders to join. Returns the sessions with them added.
 */
static struct session *add_made(const struct log_reader *reader, struct class_log *log,
                                struct session *sessions, int64_t *latest_ms)
{
    struct session_list made = {0};

    for (size_t r = 0; r < reader->record_count; r++)
        if (reader->records[r]->keeps != HISTORY_OF_EVENTS)
            aggregate_reader_read(reader->db, reader->records[r],
                                  (struct span){log->start_ms, log->window.to_ms}, reader->as_of_ms,
                                  &made, latest_ms);
    if (!made.list)
        return sessions;
    sessions_as_of(made.list, made.count, reader->as_of_ms);
    made.count = members_filter(reader->filter, made.list, made.count);
    for (size_t i = 0; i < log->count; i++)
        sessions_append(&made, sessions[i]);
    free(sessions);
    merge_from(&made, 0);
    sessions_settle_ties(made.list, log->count = made.count);
    return made.list;
}

/* Of a session that was open at a time in the past, it was not known yet how it would end. */
static size_t keep_completed(struct session *sessions, size_t count, int64_t as_of_ms)
{
    size_t kept = 0;

    for (size_t i = 0; i < count; i++)
        if (sessions[i].outcome == OUTCOME_COMPLETED ||
            (sessions[i].outcome == OUTCOME_OPEN && as_of_ms != END_OF_TIME))
            sessions[kept++] = sessions[i];
    return kept;
}

struct class_log log_reader_read(const struct log_reader *reader, const struct log_span *span,
                                 struct session_list *carried, int64_t *latest_ms)
{
    struct class_log log = {.start_ms = span->start_ms,
                            .window = span->window,
                            .open_until_ms = span->window.to_ms,
                            .hours = &reader->observed->hours,
                            .zone = reader->zone,
                            .gaps = &reader->observed->gaps,
                            .ports = reader->ports,
                            .ports_count = reader->ports_count,
                            .reserved_port = reader->reserved_port};
    struct session_list all = *carried;

    read_sessions(reader, &log, &all);

    struct session *sessions = all.list ? all.list : mem_array(1, sizeof *sessions);
    *carried = (struct session_list){0};
    for (; log.count < all.count; log.count++) {
        const struct session *session = &sessions[log.count];
        *latest_ms = MAX(*latest_ms, MAX(session->connected_ms, session->ended_ms));
        if (session->requested_ms < span->next_start_ms &&
            (session->ended_ms == NO_TIME || session->ended_ms > span->next_start_ms))
            sessions_append(carried, *session);
    }
    sessions_settle_ties(carried->list, carried->count);
    sessions_as_of(sessions, log.count, reader->as_of_ms);
    sessions_settle_ties(sessions, log.count);
    log.count = members_filter(reader->filter, sessions, log.count);
    log.count = holders_join(reader->holders, sessions, log.count);
    log.sessions = sessions = add_made(reader, &log, sessions, latest_ms);
    find_shared(reader->db, &log);
    if (reader->choice == SESSIONS_COMPLETED)
        log.count = keep_completed(sessions, log.count, reader->as_of_ms);
    return log;
}

void log_reader_free_log(struct class_log *log)
{
    free((struct session *)log->sessions);
    free((struct repeat *)log->repeats);
    free((uint32_t *)log->shared);
}
