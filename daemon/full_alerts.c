#include "daemon/full_alerts.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/hash.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/stop.h"
#include "daemon/publish/alert.h"
#include "daemon/runtime/task.h"
#include "report/analysis/fullness.h"
#include "report/render/shortage_words.h"

/* In the store, this is followed by the switch, a line end, which no label has, and the class. */
#define STORED_AS "full "

#define IDLE_LOOK_MS (10 * SECOND_MS) /* without new lines, only the time can change the answer */

enum {
    REST_FACTOR = 19 /* looking takes a twentieth of a core at most */
};

/* A class that has had an alert. */
struct subject {
    bool raised, seen;
    int64_t recovered_ms;
    UT_hash_handle hh;
    char key[];
};

struct full_alerts {
    struct event_base *base;
    struct publisher *publisher;
    struct config *config;
    struct subject *subjects;
    struct task *task;
    uint64_t generation; /* that the last look began at */
    int64_t next_ms;     /* by the steady clock */
    bool owed;           /* the configuration has changed */

    /* The task's, while there is one. */
    struct config *task_config;
    struct fullness *found;
    size_t found_count;
    int64_t rested_us;
    bool failing;
};

static struct subject *add_subject(struct full_alerts *alerts, const char *key)
{
    struct subject *subject = mem_array(1, sizeof *subject + strlen(key) + 1);

    subject->recovered_ms = NO_TIME;
    memcpy(subject->key, key, strlen(key) + 1);
    HASH_ADD_STR(alerts->subjects, key, subject);
    return subject;
}

/* Turns the alert on or off. */
static void flip(struct full_alerts *alerts, struct subject *subject, const char *text)
{
    char *class_name = mem_string(subject->key + strlen(STORED_AS));
    char *switch_name = strsep(&class_name, "\n");

    subject->raised = !subject->raised;
    subject->recovered_ms = subject->raised ? NO_TIME : clock_wall_ms();
    alert_send(alerts->publisher, alerts->config, subject->key,
               (struct notice){.type = subject->raised ? NOTICE_ALERT : NOTICE_RECOVERY,
                               .alert = "full",
                               .switch_name = switch_name,
                               .class_name = class_name,
                               .text = text});
    free(switch_name);
}

static struct phrase sentence_of(const struct fullness *fullness, const struct zone *zone)
{
    const struct phrase holders = shortage_words_holders(&fullness->holders, fullness->until_ms,
                                                         zone, fullness->holders.count);
    const struct vocabulary *words = &fullness->words;
    struct phrase phrase = {""};

    words_say(&phrase, "%c%s %s on %s", toupper(*words->class_word), words->class_word + 1,
              fullness->class_name, fullness->switch_name);
    if (fullness->state == FULLNESS_CALM) {
        words_say(&phrase, " is no longer short of %s.", vocabulary_plural(words->port).text);
        return phrase;
    }
    words_say(&phrase, " has had no %s to spare for %s:", words->port,
              text_duration(civil_seconds(fullness->after_ms)).text);
    if (fullness->waited > 0)
        words_say(&phrase, " %s waited%s", vocabulary_count(fullness->waited, words->request).text,
                  fullness->refused > 0 ? ", and" : ".");
    if (fullness->refused > 0 || fullness->waited == 0)
        words_say(&phrase, " %s %s refused.",
                  vocabulary_count(fullness->refused, words->request).text,
                  fullness->refused == 1 ? "was" : "were");
    if (fullness->ports != NO_PORTS)
        words_say(&phrase, " It has %s.", vocabulary_count(fullness->ports, words->port).text);
    if (*holders.text)
        words_say(&phrase, " Held longest by %s.", holders.text);
    return phrase;
}

/* A late line about a spell that is over does not raise its alert again. */
static void follow(struct full_alerts *alerts, const struct fullness *fullness)
{
    char *key = mem_printf(STORED_AS "%s\n%s", fullness->switch_name, fullness->class_name);
    const bool full = fullness->state == FULLNESS_FULL;
    struct subject *subject;

    HASH_FIND_STR(alerts->subjects, key, subject);
    if (!subject && full)
        subject = add_subject(alerts, key);
    free(key);
    if (!subject)
        return;
    subject->seen = true;
    if (subject->raised ? fullness->state == FULLNESS_CALM
                        : full && fullness->until_ms > subject->recovered_ms)
        flip(alerts, subject, sentence_of(fullness, alerts->config->zone).text);
}

static void end_unwatched(struct full_alerts *alerts)
{
    for (struct subject *subject = alerts->subjects; subject; subject = subject->hh.next) {
        if (subject->raised && !subject->seen) {
            const char *names = subject->key + strlen(STORED_AS), *end = strchr(names, '\n');
            char *text =
                mem_printf("The alert for %s on %.*s is withdrawn: it is no longer watched.",
                           end + 1, (int)(end - names), names);

            flip(alerts, subject, text);
            free(text);
        }
        subject->seen = false;
    }
}

static void look(void *context)
{
    struct full_alerts *alerts = context;
    const int64_t began_us = clock_real_us();
    struct error error;
    struct db *db = db_open_reader(alerts->task_config->database, &error);

    if (db)
        alerts->found =
            fullness_read(db, alerts->task_config, clock_wall_ms(), &alerts->found_count);

    const bool failed = !db || !db_check(db, &error);
    if (failed && !alerts->failing)
        log_error("cannot tell which classes are full: %s", error.text);
    alerts->failing = failed;
    db_close(db);
    alerts->rested_us = clock_real_us() + REST_FACTOR * (clock_real_us() - began_us);
}

static void on_looked(void *context)
{
    struct full_alerts *alerts = context;

    if (!alerts->failing && !alerts->owed && !stop_is_requested()) {
        for (size_t i = 0; i < alerts->found_count; i++)
            follow(alerts, &alerts->found[i]);
        end_unwatched(alerts);
    }
    fullness_free(alerts->found, alerts->found_count);
    config_release(alerts->task_config);
    alerts->found = NULL;
    alerts->found_count = 0;
    alerts->task = NULL;
}

void full_alerts_tend(struct full_alerts *alerts, const struct writer_status *writer,
                      bool feeds_behind)
{
    /* While lines are held back, those who seem to wait may have been served long ago. */
    if (alerts->task || feeds_behind || writer->paused || writer->stalled_ms != NO_TIME ||
        clock_real_us() < alerts->rested_us)
        return;
    if (!alerts->owed && alerts->generation == writer->generation &&
        clock_steady_ms() < alerts->next_ms)
        return;
    alerts->owed = false;
    alerts->generation = writer->generation;
    alerts->next_ms = clock_steady_ms() + IDLE_LOOK_MS;
    if (!fullness_is_watched(alerts->config)) {
        end_unwatched(alerts);
        return;
    }
    alerts->task_config = config_hold(alerts->config);
    alerts->task = task_start(alerts->base, TASK_BACKGROUND, look, on_looked, alerts);
}

struct full_alerts *full_alerts_new(struct event_base *base, struct db *db,
                                    struct publisher *publisher)
{
    struct full_alerts *alerts = mem_array(1, sizeof *alerts);
    size_t count;
    char **keys = outbox_raised_alerts(db, &count);

    alerts->base = base;
    alerts->publisher = publisher;
    for (size_t i = 0; i < count; i++) {
        if (text_starts(keys[i], STORED_AS) && strchr(keys[i], '\n'))
            add_subject(alerts, keys[i])->raised = true;
        free(keys[i]);
    }
    free(keys);
    return alerts;
}

void full_alerts_configure(struct full_alerts *alerts, struct config *config)
{
    config_release(alerts->config);
    alerts->config = config_hold(config);
    alerts->owed = true;
}

void full_alerts_free(struct full_alerts *alerts)
{
    task_finish(alerts->task);
    HASH_FREE_ALL(alerts->subjects, free);
    config_release(alerts->config);
    free(alerts);
}
