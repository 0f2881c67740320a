#include "daemon/alerts.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/hash.h"
#include "common/memory.h"
#include "daemon/publish/alert.h"

#define STALLED_AFTER_MS (30 * SECOND_MS)
#define REJECT_PERIOD_MS (5 * MINUTE_MS)
#define WITHIN_LIMITS_MS HOUR_MS

enum {
    SURGE_LEAST = 20, /* rejects in a period, and one line in five */
    SURGE_ONE_IN = 5,
    CALM_ONE_IN = 20,
};

enum trouble {
    TROUBLE_DOWN,
    TROUBLE_SILENT,
    TROUBLE_REJECTS,
    TROUBLE_STORE,
    TROUBLE_LIMIT,
    TROUBLES,
};
static const char *const trouble_names[TROUBLES + 1] = {"feed_down", "feed_silent", "rejects",
                                                        "store", "limit"};

/* A feed, or, under the name "", the store. */
struct subject {
    bool raised[TROUBLES];
    int64_t period_ms;      /* when this period of counting rejects began */
    int64_t lines, rejects; /* the feed's counts then */
    UT_hash_handle hh;
    char name[];
};

struct alerts {
    struct publisher *publisher;
    struct subject *subjects;
    const struct config *config; /* during alerts_tend() */
};

static struct subject *subject_of(struct alerts *alerts, const char *name)
{
    struct subject *subject;

    HASH_FIND_STR(alerts->subjects, name, subject);
    if (!subject) {
        subject = mem_array(1, sizeof *subject + strlen(name) + 1);
        subject->period_ms = NO_TIME;
        memcpy(subject->name, name, strlen(name) + 1);
        HASH_ADD_STR(alerts->subjects, name, subject);
    }
    return subject;
}

struct alerts *alerts_new(struct db *db, struct publisher *publisher)
{
    struct alerts *alerts = mem_array(1, sizeof *alerts);
    size_t count;
    char **keys = outbox_raised_alerts(db, &count);

    alerts->publisher = publisher;
    for (size_t i = 0; i < count; i++) {
        char *name = keys[i];
        const int32_t trouble = text_find(trouble_names, strsep(&name, " "));

        if (trouble >= 0 && name)
            subject_of(alerts, name)->raised[trouble] = true;
        free(keys[i]);
    }
    free(keys);
    return alerts;
}

void alerts_free(struct alerts *alerts)
{
    HASH_FREE_ALL(alerts->subjects, free);
    free(alerts);
}

/* Does nothing if the alert is in that state already. */
PRINTF_LIKE(5, 6)
static void set(struct alerts *alerts, struct subject *subject, enum trouble trouble, bool raised,
                const char *format, ...)
{
    char text[800], key[96];
    va_list arguments;

    if (subject->raised[trouble] == raised)
        return;
    subject->raised[trouble] = raised;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    snprintf(key, sizeof key, "%s %s", trouble_names[trouble], subject->name);
    alert_send(alerts->publisher, alerts->config, key,
               (struct notice){.type = raised ? NOTICE_ALERT : NOTICE_RECOVERY,
                               .alert = trouble_names[trouble],
                               .feed = *subject->name ? subject->name : NULL,
                               .text = text});
}

static void watch_state(struct alerts *alerts, struct subject *subject,
                        const struct feed_config *feed, const struct feed_health *health)
{
    const int64_t state_ms = clock_steady_ms() - health->since_ms;
    const int64_t silent_ms = clock_steady_ms() - health->last_line_ms;
    const bool silent = feed->silent_after_ms > 0 && silent_ms >= feed->silent_after_ms;

    if (health->state == FEED_DOWN && feed->down_after_ms > 0 && state_ms >= feed->down_after_ms)
        set(alerts, subject, TROUBLE_DOWN, true, "Feed %s has been down for %s: %s.", feed->name,
            text_duration(civil_seconds(state_ms)).text, health->detail);
    if (health->state != FEED_UP)
        return;
    set(alerts, subject, TROUBLE_DOWN, false, "Feed %s is up again.", feed->name);
    if (silent && state_ms >= MIN(feed->silent_after_ms, MINUTE_MS)) /* time to send a backlog */
        set(alerts, subject, TROUBLE_SILENT, true, "Feed %s has sent no line for %s.", feed->name,
            text_duration(civil_seconds(silent_ms)).text);
    else if (!silent && health->lines > 0)
        set(alerts, subject, TROUBLE_SILENT, false, "Feed %s is sending lines again.", feed->name);
}

static void watch_rejects(struct alerts *alerts, struct subject *subject,
                          const struct feed_health *health)
{
    if (subject->period_ms < health->started_ms) { /* the feed's counts have started again */
        subject->period_ms = health->started_ms;
        subject->lines = subject->rejects = 0;
    }
    const int64_t lines = health->lines - subject->lines,
                  rejects = health->rejects - subject->rejects;
    if (rejects >= SURGE_LEAST && rejects * SURGE_ONE_IN >= lines)
        set(alerts, subject, TROUBLE_REJECTS, true,
            "Feed %s: %s of the last %s lines were rejected; the last reason is: %s.",
            subject->name, text_count(rejects).text, text_count(lines).text, health->reject_reason);
    if (clock_steady_ms() - subject->period_ms < REJECT_PERIOD_MS)
        return;
    if (rejects * CALM_ONE_IN < lines)
        set(alerts, subject, TROUBLE_REJECTS, false, "Feed %s: its lines are understood again.",
            subject->name);
    subject->period_ms = clock_steady_ms();
    subject->lines = health->lines;
    subject->rejects = health->rejects;
}

static void watch_store(struct alerts *alerts, const struct writer_status *writer)
{
    struct subject *store = subject_of(alerts, "");
    const int64_t stalled_ms = clock_wall_ms() - writer->stalled_ms;

    if (writer->stalled_ms == NO_TIME)
        set(alerts, store, TROUBLE_STORE, false, "The database is being written again.");
    else if (stalled_ms >= STALLED_AFTER_MS)
        set(alerts, store, TROUBLE_STORE, true,
            "The database could not be written for %s: %s. Lines are held back.",
            text_duration(civil_seconds(stalled_ms)).text, writer->failure.text);
    if (store->period_ms == NO_TIME)
        store->period_ms = clock_steady_ms();
    if (clock_steady_ms() - (writer->refusal ? writer->refused_ms : store->period_ms) >=
        WITHIN_LIMITS_MS)
        set(alerts, store, TROUBLE_LIMIT, false, "No event has passed a limit for an hour.");
    else if (writer->refusal)
        set(alerts, store, TROUBLE_LIMIT, true, "Events are being rejected: %s.", writer->refusal);
}

void alerts_tend(struct alerts *alerts, const struct config *config, const struct feed_set *feeds,
                 const struct writer_status *writer)
{
    alerts->config = config;
    watch_store(alerts, writer);
    for (size_t i = 0; i < config->feed_count; i++) {
        const struct feed_health health = feed_set_health(feeds, i);
        struct subject *subject = subject_of(alerts, config->feeds[i].name);

        if (!writer->paused) /* or it is pacxd that is not reading */
            watch_state(alerts, subject, &config->feeds[i], &health);
        watch_rejects(alerts, subject, &health);
    }
    for (struct subject *subject = alerts->subjects; subject; subject = subject->hh.next)
        for (enum trouble trouble = 0; trouble < TROUBLE_STORE; trouble++)
            if (subject->raised[trouble] && !config_feed(config, subject->name))
                set(alerts, subject, trouble, false, "Feed %s is no longer configured.",
                    subject->name);
}
