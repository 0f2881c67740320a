/* What every format is turned into: events, and the sessions they are paired into. */
#ifndef PACXD_COMMON_EVENT_H
#define PACXD_COMMON_EVENT_H

#include <stdbool.h>
#include <stdint.h>

#include "common/civil.h"

/* The values of both enums are kept in the database. */
enum event_kind {
    EVENT_CONNECT,
    EVENT_QUEUE,
    EVENT_DISCONNECT,
    EVENT_ABANDON,
    EVENT_BUSY,
    EVENT_RESTART,
    EVENT_KINDS, /* of those above, which every format has and which are paired into sessions */

    /* For a reason that more ports would not cure, which is its `port`. It makes no session. */
    EVENT_DENIED = EVENT_KINDS,
};

enum outcome {
    OUTCOME_WAITING,
    OUTCOME_OPEN,
    OUTCOME_COMPLETED,
    OUTCOME_ABANDONED,
    OUTCOME_REFUSED,
    OUTCOME_CUT, /* its end was never reported */
    OUTCOMES,
};

extern const char *const event_kind_names[EVENT_KINDS + 1];
const char *event_kind_name(enum event_kind kind); /* of a denial too */
extern const char *const outcome_names[OUTCOMES + 1];

/* How an event finds its session. store/ingest/pairing.c has the rules. */
enum pairing {
    PAIR_BY_TERMINAL, /* a terminal or a port holds one session */
    PAIR_BY_ID,       /* by class and id */
    PAIR_OLDEST,      /* a terminal holds a class many times over; `id` names who serves it */
    PAIR_WHOLE,       /* the line told a whole session */
};

/*
 * One decoded report. Labels are clean UTF-8, and "" where the line gave none.
 *
 * With PAIR_WHOLE, `at_ms` is the arrival and `kind` is how the session ended: DISCONNECT after
 * `wait_ms` and `hold_ms` (cut, if the hold is NO_TIME), ABANDON after `wait_ms`, or BUSY. With
 * PAIR_BY_ID the two are what the line states of the session so far, or NO_TIME. With PAIR_OLDEST,
 * a CONNECT with a hold of 0 tells of a port that is held already, as at the start of a rotated
 * log.
 */
struct log_event {
    int64_t at_ms, wait_ms, hold_ms;
    const char *switch_name, *terminal, *class_name, *port, *id;
    uint32_t units;
    enum event_kind kind;
    enum pairing pairing;
};

/* One request from arrival to end, as the models see it. */
struct session {
    int64_t requested_ms;
    int64_t connected_ms, ended_ms; /* NO_TIME if it has not */
    uint32_t terminal;              /* a number for its name; 0 if it has none */
    uint32_t units : 24;
    uint32_t outcome : 8; /* enum outcome */
    uint32_t port;        /* a number for its name; 0 if it has none */
};

/* A session that has not ended lasts until END_OF_TIME. */
static inline int64_t session_end_ms(const struct session *session)
{
    return session->ended_ms == NO_TIME ? END_OF_TIME : session->ended_ms;
}

/* A class has these ports from a time on. */
struct ports_change {
    int64_t since_ms;
    uint32_t ports;
};

/* The port of a request that was refused because the free ones are kept for others. */
#define PORT_RESERVED "reserved"

/* Why a request was denied. Any other reason is kept by its server's code, like "error -92". */
enum denial_reason {
    DENIED_EXPIRED,
    DENIED_NOT_STARTED,
    DENIED_NOT_SERVED, /* the server has no licence for the feature */
    DENIED_INVALID,    /* its licence has a bad key, or is for another host */
    DENIED_EXCLUDED, /* from here on, the reason lies with who asked or with what they asked for */
    DENIED_USER_LIMIT,
    DENIED_VERSION,
    DENIAL_REASONS,
};

extern const char *const denial_reason_names[DENIAL_REASONS + 1];

/* Whether anyone who asked would have been denied for this reason. */
bool denial_meets_everyone(const char *reason);

/* A whole session needs no id to be paired by, so its `id` may be a mark. See store/marks.h. */
#define MARK_JOB "job"       /* a request of its own, and never another's retry */
#define MARK_PINNED "pinned" /* only the server that is its port could serve it */

/* The number that the database keeps for an id; 0 for none. */
int64_t event_key(const char *id);

/* When the line that told this event was written. */
int64_t event_told_ms(const struct log_event *event);

/* How many rows of the `events` view it stands for. */
uint32_t event_rows(const struct log_event *event);

/* The time spent in the queue, or NO_TIME while that is not known. */
int64_t session_wait_ms(const struct session *session);

#endif
