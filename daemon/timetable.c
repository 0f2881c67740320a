#include "daemon/timetable.h"

#include "common/clock.h"

#define RETRY_MS MINUTE_MS
#define CATCH_UP_MS (10 * MINUTE_MS)

int64_t timetable_due_ms(const struct timetable *timetable)
{
    return timetable->next_ms(&timetable->config->schedule, timetable->config->zone,
                              timetable->served_ms);
}

static void start_from_now(struct timetable *timetable)
{
    timetable->served_ms = clock_wall_ms();
    writer_call(timetable->writer, timetable->store_served, &timetable->served_ms,
                sizeof timetable->served_ms);
}

/* Neither a first start nor a new schedule has missed a job. */
void timetable_configure(struct timetable *timetable, struct config *config, struct writer *writer)
{
    const int64_t now_ms = clock_wall_ms();
    const bool is_off = timetable->next_ms(&config->schedule, config->zone, now_ms) == END_OF_TIME;

    timetable->writer = writer;
    if (is_off && timetable->served_ms != NO_TIME) {
        timetable->served_ms = NO_TIME;
        writer_call(writer, timetable->store_served, &timetable->served_ms,
                    sizeof timetable->served_ms);
    } else if (!is_off && (timetable->served_ms == NO_TIME ||
                           (timetable->config && timetable->served_ms < now_ms &&
                            timetable_due_ms(timetable) > now_ms))) {
        start_from_now(timetable);
    }
    if (is_off)
        timetable->requested = timetable->waiting = false;
    config_release(timetable->config);
    timetable->config = config_hold(config);
}

bool timetable_take(struct timetable *timetable, const struct writer_status *writer,
                    bool feeds_behind)
{
    if (clock_steady_ms() < timetable->retry_ms)
        return false;
    if (feeds_behind && !timetable->requested &&
        clock_wall_ms() - timetable->started_ms < CATCH_UP_MS)
        return false;
    if (timetable->served_ms > clock_wall_ms() + DAY_MS) /* the clock was wrong, or is now */
        start_from_now(timetable);
    if (!timetable->waiting &&
        (timetable->requested || timetable_due_ms(timetable) <= clock_wall_ms())) {
        timetable->waiting = true;
        timetable->ticket = writer_status(timetable->writer).submitted;
    }
    if (!timetable->waiting || writer->committed < timetable->ticket)
        return false;
    timetable->requested = timetable->waiting = false;
    return true;
}

void timetable_request(struct timetable *timetable)
{
    timetable->requested = true;
    timetable->waiting = false;
}

void timetable_retry(struct timetable *timetable)
{
    timetable->retry_ms = clock_steady_ms() + RETRY_MS;
    timetable->requested = true;
}
