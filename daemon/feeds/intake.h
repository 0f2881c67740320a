/*
 * What every live feed does with its lines: parse them, hand them to the writer, and keep the
 * feed's state. One thread uses an intake; any may ask for its health.
 */
#ifndef PACXD_DAEMON_FEEDS_INTAKE_H
#define PACXD_DAEMON_FEEDS_INTAKE_H

#include <pthread.h>

#include "config/config.h"
#include "daemon/feeds/known_lines.h"

/* Times are by the steady clock. The counts are since the feed was started. */
struct feed_health {
    enum feed_state state; /* FEED_UNUSED until its first attempt is over */
    int64_t since_ms, started_ms;
    int64_t last_line_ms; /* also from before it was started; or the start, if it never had one */
    bool behind;          /* a file that has not been read to its end yet */
    int64_t lines, rejects;
    const char *reject_reason; /* the last */
    char detail[300];
};

struct intake {
    const struct feed_config *config;
    const char *database;
    struct parser *parser;
    struct batch batch;
    struct bookmark *bookmark; /* as last submitted */
    struct known_lines *known; /* of the file that is being followed; or NULL */
    bool cut_short;            /* a line with no end is a fragment, whatever the parser thinks */

    int64_t event_lines; /* how many lines have given events */

    /* The intake's own. */
    size_t room;
    int64_t heard_us; /* the last line, by the real clock */
    int64_t rejects_before_any_event;
    bool told_of_encoding;
    int64_t dropped, dropping_since_ms;
    struct complaint {
        const char *format;
        int64_t next_ms;
    } complaints[8];
    const char *reject_reason;
    pthread_mutex_t mutex;
    struct feed_health health;
};

void intake_start(struct intake *intake, const struct feed_config *config, const char *database,
                  struct writer *writer, struct bookmark *bookmark);
void intake_end(struct intake *intake);

/*
 * Lines go to intake_take_line() between these two. A serial or UDP feed drops those for which the
 * buffer has no room. `position` is a followed file's, or "".
 */
void intake_begin(struct intake *intake, int64_t written_ms);
void intake_take_line(void *intake, const struct line *line);
void intake_submit(struct intake *intake, const char *position);

/* For a source that makes its own readings, in place of intake_take_line(). */
void intake_take_reading(void *intake, const struct line *line, const struct reading *reading);

/* Whether a feed has a thread of its own, and finds what it missed while pacxd was not running. */
static inline bool intake_catches_up(const struct feed_config *config)
{
    return config->source == SOURCE_FILE || config->source == SOURCE_PROMETHEUS;
}

/* Call now and then. Once the feed is quiet, it stores the calls that can have no further leg. */
void intake_rest(struct intake *intake);

/* Counts lines that were lost since a time. They become a gap when the buffer next has room. */
void intake_drop(struct intake *intake, int64_t lines, int64_t since_ms);

/* Both log and store a change of state. An outage is a gap between their times. */
void intake_up(struct intake *intake, int64_t since_ms, const char *format, ...) PRINTF_LIKE(3, 4);
void intake_down(struct intake *intake, int64_t since_ms, const char *format, ...)
    PRINTF_LIKE(3, 4);

void intake_caught_up(struct intake *intake);

/* Logs a warning, unless the feed has had one of that format in the last ten minutes. */
void intake_complain(struct intake *intake, const char *format, ...) PRINTF_LIKE(2, 3);

/* Whether the feed's allow list lets a peer in. It complains if not. */
bool intake_allows(struct intake *intake, const struct sockaddr *peer);

struct feed_health intake_health(struct intake *intake);

#endif
