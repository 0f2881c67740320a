#include "report/analysis/lessons.h"

#include <stdlib.h>

#include "common/memory.h"
#include "store/history/class_ports.h"
#include "store/marks.h"

/*
 * Without cookies, only a request that had to queue shows that it was tied to its server. So a
 * small share of such requests is enough to take them all for tied.
 */
#define LEAST_PINNED_SHARE 0.02

enum {
    SESSIONS_TO_LEARN_FROM = 50000, /* more would take longer, and tell nothing new */
    POLLED_TO_LEARN_FROM =
        1000, /* counts show no habits, but only the level at which some queued */
};

_Static_assert(NO_PORTS == UINT32_MAX, "as class_ports_history() takes it");

/* Ports that are configured, but were never recorded, get a change at END_OF_TIME. */
static void load_ports(struct log_reader *reader, const char *switch_name, const char *label,
                       uint32_t configured)
{
    reader->ports =
        class_ports_history(reader->db, switch_name, label, configured, &reader->ports_count);
    if (configured != NO_PORTS &&
        (reader->ports_count == 0 || reader->ports[reader->ports_count - 1].ports != configured))
        *MEM_APPEND(reader->ports, reader->ports_count) =
            (struct ports_change){END_OF_TIME, configured};
}

/*
 * If more were in use than the last recorded ports, then those were wrong, and the configured ones
 * hold in their place. And the log may show a change that nobody recorded.
 */
static void correct_ports(struct log_reader *reader, struct class_log *log,
                          const struct in_use *use)
{
    const size_t count = reader->ports_count;

    if (count > 1 && reader->ports[count - 1].since_ms == END_OF_TIME &&
        use->lasting_peak > reader->ports[count - 2].ports) {
        reader->ports[count - 2].ports = reader->ports[count - 1].ports;
        log->ports_count = --reader->ports_count;
    }

    const struct ports_change found = in_use_find_change(use, log);
    if (found.since_ms == NO_TIME)
        return;

    const struct ports_change both[] = {
        found, {found.since_ms, reader->ports[reader->ports_count - 1].ports}};
    free(reader->ports);
    log->ports = reader->ports = mem_copy(both, sizeof both);
    log->ports_count = reader->ports_count = COUNT_OF(both);
}

static void learn_of_log(struct lessons *lessons, size_t place, struct span span,
                         const struct demand_settings *settings)
{
    struct log_reader *reader = &lessons->readers[place];
    struct session_list carried = log_reader_in_progress(reader, span.from_ms);
    int64_t unused_ms = NO_TIME;
    struct class_log log = log_reader_read(reader, &(struct log_span){span.from_ms, span, NO_TIME},
                                           &carried, &unused_ms);
    const struct in_use use = in_use_of(&log);

    struct demand_settings own = *settings;

    /* Two jobs of one user are never one request. */
    for (size_t r = 0; r < reader->record_count && own.retry_gap_ms == RETRY_GAP_LEARNT_MS; r++)
        if (marks_has_jobs(reader->db, reader->records[r]->id, span))
            own.retry_gap_ms = 0;
    correct_ports(reader, &log, &use);
    if (place > 0 || lessons->count == 1)
        lessons->habits[place] = habits_learn(&log, &use, &own);
    if (place == 0) {
        const uint32_t ceiling = lessons->habits[0].hidden.ceiling;
        lessons->seeming_ports = ceiling > 0 ? ceiling : in_use_seeming_ports(&use, &log);
        lessons->servers = settings->has_servers ? named_ports_serving_together(&log) : 0;
        lessons->server_queues =
            lessons->servers > 1 &&
            marks_pinned_share(reader->db, reader->records[0]->id, span) >= LEAST_PINNED_SHARE;
        lessons->stuck = stuck_find(&log, &lessons->stuck_count);
    }
    free(use.list);
    free(carried.list);
    log_reader_free_log(&log);
}

/* Members that each had ports of their own were full apart, so their demand is made apart. */
static bool has_members_apart(const struct class_source *source)
{
    for (size_t r = 0; r < source->record_count; r++)
        if (source->record_ports[r] == NO_PORTS)
            return false;
    return source->record_count > 1;
}

struct lessons lessons_learn(const struct log_reader *like, const struct class_source *source,
                             const struct class_hours *hours, struct span window,
                             const struct demand_settings *settings)
{
    const size_t count = 1 + (has_members_apart(source) ? source->record_count : 0);
    const int64_t from_ms =
        MIN(class_hours_reach_ms(hours, window,
                                 settings->polled ? POLLED_TO_LEARN_FROM : SESSIONS_TO_LEARN_FROM),
            MAX(window.to_ms - HOUR_MS, window.from_ms));
    struct lessons lessons = {mem_array(count, sizeof *lessons.readers),
                              mem_array(count, sizeof *lessons.habits), .count = count};

    for (size_t i = 0; i < count; i++) {
        struct log_reader *reader = &lessons.readers[i];
        *reader = *like;
        reader->records = i == 0 ? source->records : &source->records[i - 1];
        reader->record_count = i == 0 ? source->record_count : 1;
        reader->filter = &source->filter;
        reader->holders = &source->holders;
        load_ports(reader, i == 0 ? source->switch_name : source->records[i - 1]->switch_name,
                   i == 0 ? source->config.label : source->records[i - 1]->name,
                   i == 0 ? source->config.ports : source->record_ports[i - 1]);
        learn_of_log(&lessons, i, (struct span){from_ms, window.to_ms}, settings);
    }
    return lessons;
}

void lessons_free(struct lessons *lessons)
{
    for (size_t i = 0; i < lessons->count; i++)
        free(lessons->readers[i].ports);
    free(lessons->readers);
    free(lessons->habits);
    free(lessons->stuck);
}

struct class_past lessons_as_past(const struct lessons *lessons, struct span window)
{
    const struct log_reader *whole = lessons->readers;
    const size_t count = whole->ports_count;
    struct class_past past = {
        .servers = lessons->servers,
        .server_queues = lessons->server_queues,
        .has_ports = count > 0,
        .seeming_ports = lessons->seeming_ports,
        .change = {NO_TIME, NO_PORTS},
        .stuck = mem_copy(lessons->stuck, lessons->stuck_count * sizeof *lessons->stuck),
        .stuck_count = lessons->stuck_count};

    for (size_t i = 0; i < lessons->count; i++) {
        past.retry_gap_ms = MAX(past.retry_gap_ms, lessons->habits[i].retry_gap_ms);
        past.passing |= lessons->habits[i].passing;
        past.some_leave |= lessons->habits[i].patience.mean_ms > 0;
    }
    if (count > 1 && whole->ports[count - 1].since_ms > window.from_ms)
        past.change =
            (struct ports_change){whole->ports[count - 1].since_ms, whole->ports[count - 2].ports};
    return past;
}
