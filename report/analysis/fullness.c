#include "report/analysis/fullness.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/stop.h"
#include "report/analysis/class_shortages.h"
#include "report/analysis/pools.h"
#include "report/analysis/scope.h"
#include "store/history/activity.h"
#include "store/ingest/feeds.h"

#define CALM_MS MINUTE_MS

/* A log of whole sessions is awaited no longer, or one long session would put off a recovery. */
#define LONGEST_LAG_MS (15 * MINUTE_MS)

/* These divide `full_after`. */
enum {
    LULL_PARTS = 10,   /* a port changes hands, or a queue is empty for a moment */
    REFUSAL_PARTS = 2, /* how long a refusal counts; so one alone is never enough */
};

enum {
    HOLDERS_NAMED = 3
};

/* A moment at which use changes, in ports. */
struct step {
    int64_t at_ms;
    int32_t in_use, waiting, refused;
};

struct look {
    struct db *db;
    const struct config *config;
    struct refusal *refusals;
    size_t refusal_count;

    /* Of one switch. */
    bool whole_sessions;
    int64_t now_ms;

    /* Of one class. */
    struct span span;
    struct step *steps;
    size_t step_count;
    int64_t lag_ms;
    struct session_list sessions; /* that it had in use */
};

static int64_t after_ms_of(const struct config *config, const struct class_config *class_config)
{
    return class_config->full_after_ms == SITES_OWN_MS ? config->full_after_ms
                                                       : class_config->full_after_ms;
}

static int64_t longest_after_ms(const struct config *config)
{
    int64_t longest_ms = config->full_after_ms;

    for (size_t s = 0; s < config->switch_count; s++)
        for (size_t c = 0; c < config->switches[s].class_count; c++)
            longest_ms = MAX(longest_ms, config->switches[s].classes[c].full_after_ms);
    return longest_ms;
}

bool fullness_is_watched(const struct config *config)
{
    return longest_after_ms(config) > 0;
}

static int64_t look_back_ms(int64_t after_ms)
{
    return after_ms + after_ms / REFUSAL_PARTS + CALM_MS + LONGEST_LAG_MS;
}

/* An end of NO_TIME has not come. */
static void add_steps(struct look *look, struct span span, int32_t in_use, int32_t waiting)
{
    const int64_t to_ms = span.to_ms == NO_TIME ? END_OF_TIME : span.to_ms;

    if (to_ms <= MAX(span.from_ms, look->span.from_ms))
        return;
    *MEM_APPEND(look->steps, look->step_count) = (struct step){span.from_ms, in_use, waiting, 0};
    *MEM_APPEND(look->steps, look->step_count) = (struct step){to_ms, -in_use, -waiting, 0};
}

static void add_shortages(struct look *look, const struct class_record *record)
{
    struct session_list waits = {0};

    activity_waits(look->db, record->id, look->span.from_ms, &waits);
    for (size_t i = 0; i < waits.count; i++) {
        const struct session *session = &waits.list[i];
        const int64_t left_ms =
            session->connected_ms == NO_TIME ? session->ended_ms : session->connected_ms;

        add_steps(look, (struct span){session->requested_ms, left_ms}, 0,
                  (int32_t)MAX(session->units, 1));
        if (look->whole_sessions && session->ended_ms != NO_TIME)
            look->lag_ms =
                MAX(look->lag_ms, MIN(session->ended_ms - session->requested_ms, LONGEST_LAG_MS));
    }
    free(waits.list);
    for (size_t i = 0; i < look->refusal_count; i++)
        if (look->refusals[i].class_id == record->id &&
            look->refusals[i].at_ms >= look->span.from_ms)
            *MEM_APPEND(look->steps, look->step_count) = (struct step){
                look->refusals[i].at_ms, 0, 0, (int32_t)MAX(look->refusals[i].units, 1)};
}

static void add_use(struct look *look, const struct class_record *record,
                    const struct holders *holders)
{
    struct session_list sessions = {0};

    sessions_read_in_progress(look->db, record, look->span.from_ms, &sessions);
    sessions_read(look->db, record->id, look->span, &sessions);
    if (!sessions.list)
        return;

    /* Each session begins with its arrival. */
    qsort(sessions.list, sessions.count, sizeof *sessions.list, mem_compare_int64);
    sessions.count = holders_join(holders, sessions.list, sessions.count);
    for (size_t i = 0; i < sessions.count; i++) {
        if (sessions.list[i].connected_ms == NO_TIME)
            continue;
        add_steps(look, (struct span){sessions.list[i].connected_ms, sessions.list[i].ended_ms},
                  (int32_t)sessions.list[i].units, 0);
        sessions_append(&look->sessions, sessions.list[i]);
    }
    free(sessions.list);
}

/* A refusal is judged by what is in use after the other steps of its moment. */
static int by_time(const void *left, const void *right)
{
    const struct step *a = left, *b = right;

    return a->at_ms != b->at_ms ? (a->at_ms > b->at_ms) - (a->at_ms < b->at_ms)
                                : (a->refused > b->refused) - (a->refused < b->refused);
}

/* The least in use at which a refusal of so many ports is for want of them. */
static int64_t refusing_level(const struct look *look, uint32_t ports, int64_t in_use,
                              int64_t units)
{
    if (look->whole_sessions)
        return 0;
    return ports == NO_PORTS ? MAX(in_use, 1) : ports - units + 1;
}

static struct spans find_short_spans(const struct look *look, const struct fullness *fullness)
{
    /* Where no port is seen to come back, a refusal says less about the time after it. */
    const int64_t counts_ms =
        fullness->after_ms / (look->whole_sessions ? LULL_PARTS : REFUSAL_PARTS);
    /* A queue's ports are all its agents, and callers wait because too few of them are at work. */
    const bool staffed = strcmp(fullness->words.port, "agent") == 0;
    const uint32_t known_ports = staffed ? NO_PORTS : fullness->ports;
    const int64_t ports = look->whole_sessions || known_ports == NO_PORTS ? 0 : known_ports;
    int64_t in_use = 0, waiting = 0, level = 0, refusing_until_ms = NO_TIME;
    struct spans spans = {0};

    for (size_t i = 0; i < look->step_count && look->steps[i].at_ms < look->now_ms; i++) {
        const struct step *step = &look->steps[i];
        const int64_t next_ms =
            i + 1 < look->step_count ? MIN(step[1].at_ms, look->now_ms) : look->now_ms;

        in_use += step->in_use;
        waiting += step->waiting;

        const int64_t least = refusing_level(look, known_ports, in_use, step->refused);
        if (step->refused > 0 && in_use >= least) {
            level = least;
            refusing_until_ms = step->at_ms + counts_ms;
        }

        const int64_t until_ms = waiting > 0 && in_use + waiting > ports ? next_ms
                                 : in_use >= level ? MIN(next_ms, refusing_until_ms)
                                                   : NO_TIME;
        if (until_ms > step->at_ms)
            spans_add(&spans, (struct span){step->at_ms, until_ms});
    }
    return spans;
}

/* The last short spans, as far back as only lulls part them. There must be one. */
static struct span last_spell(const struct spans *spans, int64_t lull_ms)
{
    size_t first = spans->count - 1;

    while (first > 0 && spans->list[first].from_ms - spans->list[first - 1].to_ms <= lull_ms)
        first--;
    return (struct span){spans->list[first].from_ms, spans->list[spans->count - 1].to_ms};
}

static void count_people(const struct look *look, struct span span, struct fullness *fullness)
{
    for (size_t i = 0; i < look->step_count; i++) {
        const struct step *step = &look->steps[i];

        fullness->waited += step->waiting > 0 && step->at_ms <= span.to_ms;
        fullness->waited -= step->waiting < 0 && step->at_ms <= span.from_ms;
        fullness->refused +=
            step->refused > 0 && step->at_ms >= span.from_ms && step->at_ms <= span.to_ms;
    }
}

static void judge(const struct look *look, const struct spans *spans, struct fullness *fullness)
{
    const int64_t after_ms = fullness->after_ms, lull_ms = after_ms / LULL_PARTS;
    const int64_t calm_ms = MIN(after_ms, CALM_MS);
    const struct span lately = {look->now_ms - look->lag_ms - calm_ms, look->now_ms};

    if (spans->count == 0 || 2 * spans_within_ms(spans, lately) < calm_ms)
        return;

    const struct span spell = last_spell(spans, lull_ms);
    const struct span asked = {spell.to_ms - after_ms, spell.to_ms};
    fullness->state =
        spell.from_ms <= asked.from_ms && spans_within_ms(spans, asked) >= after_ms - lull_ms
            ? FULLNESS_FULL
            : FULLNESS_UNSURE;
    fullness->until_ms = spell.to_ms;
    count_people(look, asked, fullness);
}

static void look_at_class(struct look *look, const struct class_source *source,
                          struct fullness *fullness)
{
    look->span = (struct span){look->now_ms - look_back_ms(fullness->after_ms), look->now_ms + 1};
    look->steps = NULL;
    look->step_count = 0;
    look->lag_ms = 0;
    look->sessions = (struct session_list){0};
    for (size_t i = 0; i < source->record_count; i++)
        add_shortages(look, source->records[i]);
    if (!look->steps)
        return;
    for (size_t i = 0; i < source->record_count && !look->whole_sessions; i++)
        add_use(look, source->records[i], &source->holders);
    qsort(look->steps, look->step_count, sizeof *look->steps, by_time);

    struct spans spans = find_short_spans(look, fullness);
    judge(look, &spans, fullness);
    if (fullness->state == FULLNESS_FULL)
        fullness->holders = class_shortages_name(
            look->db, &(struct aliases){0}, &fullness->words,
            holdings_at(look->sessions.list, look->sessions.count, fullness->until_ms - 1),
            HOLDERS_NAMED);
    free(look->sessions.list);
    free(spans.list);
    free(look->steps);
}

/* What is happening now comes from the configured feeds, whatever was imported. */
static void note_feed(void *context, const char *name, const char *kept_format UNUSED)
{
    struct look *look = context;
    const struct feed_config *feed = config_feed(look->config, name);

    if (!feed)
        return;

    const enum format_id format = feed->parser.format;
    look->whole_sessions |=
        format == FORMAT_HAPROXY || format == FORMAT_CSV || format == FORMAT_IPOFFICE;
}

static bool is_unobserved(struct db *db, uint32_t switch_id, int64_t now_ms)
{
    size_t count;

    free(history_gaps(db, switch_id, (struct span){now_ms, now_ms + 1}, &count));
    return count > 0;
}

static void look_at_switch(struct look look, const struct class_record *records, size_t same,
                           struct fullness **list, size_t *count)
{
    const struct vocabulary words = vocabulary_of(look.db, look.config, records);
    const bool unobserved = is_unobserved(look.db, records->switch_id, look.now_ms);
    struct class_sources sources = pools_list(
        &(struct switch_classes){
            look.db, look.config, records, same,
            civil_floor(zone_local_ms(look.config->zone, look.now_ms), DAY_MS)},
        NULL, 0);

    look.now_ms = MAX(look.now_ms, records->last_ms); /* its clock may be ahead */
    feeds_visit_formats(look.db, records->switch_id, note_feed, &look);
    for (size_t i = 0; i < sources.count && !stop_is_requested(); i++) {
        const struct class_source *source = &sources.list[i];
        const int64_t after_ms = after_ms_of(look.config, &source->config);

        /* A package is full when a component is, and groups of trunks log no refusals. */
        if (after_ms == 0 || source->component_count > 0 || source->config.members)
            continue;

        struct fullness *fullness = MEM_APPEND(*list, *count);
        *fullness = (struct fullness){.switch_name = mem_string(records->switch_name),
                                      .class_name = mem_string(source->config.label),
                                      .words = words,
                                      .ports = source->config.ports,
                                      .after_ms = after_ms,
                                      .state = unobserved ? FULLNESS_UNSURE : FULLNESS_CALM};
        if (!unobserved)
            look_at_class(&look, source, fullness);
    }
    class_sources_free(&sources);
}

struct fullness *fullness_read(struct db *db, const struct config *config, int64_t now_ms,
                               size_t *count)
{
    struct look look = {.db = db, .config = config, .now_ms = now_ms};
    struct fullness *list = NULL;
    size_t record_count;
    struct class_record *records = history_classes(db, &record_count);

    *count = 0;
    look.refusals =
        activity_refusals(db, now_ms - look_back_ms(longest_after_ms(config)), &look.refusal_count);
    for (size_t first = 0, same; first < record_count; first += same) {
        same = classes_of_switch(&records[first], record_count - first);
        look_at_switch(look, &records[first], same, &list, count);
    }
    free(look.refusals);
    history_free_classes(records, record_count);
    return list;
}

void fullness_free(struct fullness *list, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        free(list[i].switch_name);
        free(list[i].class_name);
        named_holdings_free(&list[i].holders);
    }
    free(list);
}
