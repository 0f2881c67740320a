/* One simulated class, gathered into the sessions that the models take. */
#ifndef PACXD_TESTS_UNIT_TRAFFIC_H
#define PACXD_TESTS_UNIT_TRAFFIC_H

#include "models/demand/demand.h"
#include "models/demand/estimate.h"
#include "models/queueing/simulator.h"
#include "tests/unit/unit.h"

/* The sample points at the rest, so a recording is not moved. */
struct recording {
    struct class_log log;
    struct session *sessions;
    struct spans hours;
    struct zone *zone;
};

/* Takes over sessions that are in order of arrival, all within the window. */
static inline struct recording *recording_of(struct session *sessions, size_t count,
                                             int64_t length_ms)
{
    struct recording *recording = mem_array(1, sizeof *recording);
    const struct span window = {0, length_ms};
    struct error error;

    recording->sessions = sessions;
    recording->zone = zone_load("UTC", &error);
    spans_add(&recording->hours, window);
    recording->log = (struct class_log){.sessions = sessions,
                                        .count = count,
                                        .window = window,
                                        .open_until_ms = length_ms,
                                        .hours = &recording->hours,
                                        .zone = recording->zone};
    return recording;
}

static inline void recording_free(struct recording *recording)
{
    free(recording->sessions);
    free(recording->hours.list);
    zone_free(recording->zone);
    free(recording);
}

/* Each session is a request: nothing is folded or put back. */
static inline struct demand demand_in(const struct recording *recording)
{
    const struct in_use use = in_use_of(&recording->log);
    struct demand_facts facts = {0};
    const struct demand demand = demand_of(&recording->log, &use, &(struct demand_settings){0},
                                           &(struct habits){0}, GUESS_LIKELY, &facts);

    free(use.list);
    return demand;
}

static inline struct traffic traffic_in(const struct recording *recording)
{
    const struct demand demand = demand_in(recording);
    const struct traffic_sums sums = estimate_sums(&recording->log, &demand, 0);

    free(demand.requests);
    return estimate_traffic(&sums, civil_seconds(recording->log.window.to_ms));
}

static inline double no_wait_in(const struct recording *recording)
{
    double at_once = 0;

    for (size_t i = 0; i < recording->log.count; i++)
        at_once += recording->sessions[i].connected_ms == recording->sessions[i].requested_ms;
    return at_once / (double)recording->log.count;
}

static inline struct session session_of(int64_t at_ms, int64_t wait_ms, int64_t hold_ms,
                                        uint32_t units)
{
    return (struct session){at_ms, at_ms + wait_ms,  at_ms + wait_ms + hold_ms,
                            0,     units & 0xffffff, OUTCOME_COMPLETED,
                            0};
}

static inline void note_in_session(struct session *session, const struct simulated_event *event)
{
    static const uint8_t outcomes[EVENT_KINDS] = {OUTCOME_OPEN, OUTCOME_WAITING, OUTCOME_COMPLETED,
                                                  OUTCOME_ABANDONED, OUTCOME_REFUSED};

    session->outcome = outcomes[event->kind];
    if (event->kind == EVENT_CONNECT)
        session->connected_ms = event->at_ms;
    else if (event->kind != EVENT_QUEUE)
        session->ended_ms = event->at_ms;
}

/* A class that names no terminals has an infinite population. */
static inline struct recording *record(struct simulated_class of, int64_t length_ms, uint64_t seed)
{
    struct recording *recording = recording_of(NULL, 0, length_ms);
    struct scenario scenario = {.classes = &of,
                                .class_count = 1,
                                .finite = of.terminals > 0,
                                .zone = recording->zone,
                                .length_ms = length_ms};
    struct simulated_event event;

    scenario.terminals = of.terminals = scenario.finite ? of.terminals : 2000;
    of.burst = MAX(of.burst, 1);
    for (size_t i = 0; i < 24; i++)
        scenario.hourly[i] = scenario.daily[i % 7] = 1;

    struct simulator *simulator = simulator_new(&scenario, seed);
    size_t *places = mem_array(scenario.terminals + 1, sizeof *places); /* from 1; 0 is idle */
    while (simulator_next(simulator, &event)) {
        size_t *place = &places[event.terminal];
        if (*place == 0) {
            *MEM_APPEND(recording->sessions, recording->log.count) =
                (struct session){event.at_ms, NO_TIME, NO_TIME, event.terminal, 1, 0, 0};
            *place = recording->log.count;
        }
        note_in_session(&recording->sessions[*place - 1], &event);
        if (event.kind != EVENT_CONNECT && event.kind != EVENT_QUEUE)
            *place = 0;
    }
    recording->log.sessions = recording->sessions;
    simulator_free(simulator);
    free(places);
    return recording;
}

#endif
