#include "daemon/feeds/intake.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"

#define COMPLAINT_INTERVAL_MS (10 * MINUTE_MS)

enum {
    /* A switch that empties its buffer of old records does not pause for this long. */
    QUIET_US = 2000000,
    /* After this many rejects and no event, the feed's format is wrong and not its line noisy. */
    REJECTS_BEFORE_ADVICE = 10,
};

static void advise_learning(struct intake *intake)
{
    const struct feed_config *config = intake->config;

    if (intake->event_lines == 0 && !intake_catches_up(config) &&
        ++intake->rejects_before_any_event == REJECTS_BEFORE_ADVICE)
        log_warning("feed %s: no line is understood, but all are kept; if they are a telephone "
                    "switch's records, run 'pacxd learn -c FILE --feed %s --rejects' once there "
                    "are some dozens",
                    config->name, config->name);
}

void intake_take_reading(void *context, const struct line *line, const struct reading *reading)
{
    struct intake *intake = context;

    if (reading->remark)
        log_info("feed %s: %s", intake->config->name, reading->remark);
    if (reading->verdict == VERDICT_REJECT) {
        intake->reject_reason = reading->reason;
        intake_complain(intake, "rejected '%.*s': %s; the view rejects has all such lines",
                        (int)text_fit(line->text, 100), line->text, reading->reason);
        advise_learning(intake);
    }
    if (line->not_utf8 && reading->verdict == VERDICT_EVENTS && !intake->told_of_encoding) {
        intake->told_of_encoding = true;
        log_warning("feed %s: a line " LINES_NOT_UTF8, intake->config->name);
    }
    intake->event_lines += reading->verdict == VERDICT_EVENTS;

    const struct feed_counts counts = intake->batch.counts;
    if (intake->known)
        known_lines_add(intake->known, &intake->batch, line, reading);
    else
        batch_add(&intake->batch, line, reading);
    if (reading->lineless)
        intake->batch.counts = counts;
}

void intake_start(struct intake *intake, const struct feed_config *config, const char *database,
                  struct writer *writer, struct bookmark *bookmark)
{
    const int64_t now_ms = clock_steady_ms();

    *intake = (struct intake){
        .config = config,
        .database = database,
        .batch = {.writer = writer, .feed = config->name, .source = {DELIVERY_STREAM, NULL}},
        .bookmark = bookmark,
        .health = {.since_ms = now_ms,
                   .started_ms = now_ms,
                   .last_line_ms = now_ms,
                   .behind = intake_catches_up(config)}};
    if (config->source == SOURCE_FILE) {
        intake->batch.source =
            (struct delivery_source){DELIVERY_FOLLOWED, format_names[config->parser.format]};
        batch_name_file(&intake->batch, config->path, &config->parser);
    }
    if (bookmark->last_line_ms > 0)
        intake->health.last_line_ms -= MAX(clock_wall_ms() - bookmark->last_line_ms, 0);
    intake->parser =
        parser_new(&config->parser, config->source == SOURCE_FILE ? ORIGIN_FOLLOWED : ORIGIN_STREAM,
                   intake_take_reading, intake);
    if (bookmark->parser_state)
        parser_restore(intake->parser, bookmark->parser_state);
    pthread_mutex_init(&intake->mutex, NULL);
}

static void record_drops(struct intake *intake)
{
    char reason[100];

    snprintf(reason, sizeof reason, "%" PRId64 " line%s dropped: the buffer was full",
             intake->dropped, text_plural(intake->dropped));
    log_warning("feed %s: %s", intake->config->name, reason);
    batch_add_gap(&intake->batch, (struct span){intake->dropping_since_ms, clock_wall_ms()},
                  reason);
    intake->batch.counts.dropped += intake->dropped;
    intake->dropped = 0;
}

void intake_rest(struct intake *intake)
{
    if (clock_real_us() - intake->heard_us < QUIET_US || parser_is_holding(intake->parser))
        return;
    parser_release_calls(intake->parser, clock_wall_ms());
    intake_submit(intake, "");
}

void intake_end(struct intake *intake)
{
    /* A file's next leg will still be there after a restart, and a stream's will not. */
    if (intake->config->source != SOURCE_FILE) {
        parser_release_calls(intake->parser, END_OF_TIME);
        intake_submit(intake, "");
    }
    if (intake->dropped > 0) {
        record_drops(intake);
        intake_submit(intake, "");
    }
    pthread_mutex_destroy(&intake->mutex);
    known_lines_free(intake->known);
    parser_free(intake->parser);
    batch_free(&intake->batch);
}

void intake_begin(struct intake *intake, int64_t written_ms)
{
    const enum source_kind source = intake->config->source;

    intake->room = source == SOURCE_SERIAL || source == SOURCE_UDP
                       ? writer_status(intake->batch.writer).room
                       : SIZE_MAX;
    if (intake->dropped > 0 && intake->room > 0)
        record_drops(intake);
    intake->heard_us = clock_real_us();
    parser_set_time(intake->parser, clock_wall_ms(), written_ms);
}

void intake_drop(struct intake *intake, int64_t lines, int64_t since_ms)
{
    if (intake->dropped == 0) {
        intake->dropping_since_ms = since_ms;
        intake_complain(intake, "the buffer is full, so lines are being dropped");
    }
    intake->dropped += lines;
}

void intake_take_line(void *context, const struct line *line)
{
    static const struct reading fragment = {.verdict = VERDICT_REJECT, .reason = PARSER_CUT_OFF};
    struct intake *intake = context;
    struct error never; /* only a saved log can fail */

    if (intake->room == 0) {
        intake_drop(intake, 1, clock_wall_ms());
        return;
    }
    intake->room--;
    if (intake->cut_short && line->end == LINE_UNENDED)
        intake_take_reading(intake, line, &fragment);
    else
        parser_read(intake->parser, line, &never);
}

void intake_submit(struct intake *intake, const char *position)
{
    const struct feed_counts *counts = &intake->batch.counts;
    struct bookmark *bookmark = intake->bookmark;

    if (counts->lines == 0 && counts->dropped == 0 && intake->batch.size == 0 && !*position)
        return;
    pthread_mutex_lock(&intake->mutex);
    intake->health.lines += counts->lines;
    intake->health.rejects += counts->rejects;
    intake->health.reject_reason = intake->reject_reason;
    if (counts->lines > 0)
        intake->health.last_line_ms = clock_steady_ms();
    pthread_mutex_unlock(&intake->mutex);
    if (counts->lines > 0)
        bookmark->last_line_ms = clock_wall_ms();
    if (*position) {
        free(bookmark->position);
        bookmark->position = mem_string(position);
    }
    free(bookmark->parser_state);
    bookmark->parser_state = parser_save(intake->parser);
    batch_add_bookmark(&intake->batch, position, bookmark->parser_state);
    batch_submit(&intake->batch);
}

struct state_change {
    enum feed_state state;
    int64_t since_ms;
    bool sender_lost;
    char feed[68], detail[sizeof((struct feed_health *)0)->detail];
};

static void store_state(struct store *store, void *data)
{
    const struct state_change *change = data;
    const uint32_t feed = store_feed(store, change->feed);

    feeds_set_state(store_db(store), feed, change->state, change->since_ms, change->detail);
    feeds_set_sender_lost(store_db(store), feed, change->sender_lost);
}

PRINTF_LIKE(4, 0)
static void set_state(struct intake *intake, enum feed_state state, int64_t since_ms,
                      const char *format, va_list arguments)
{
    struct feed_health *health = &intake->health;
    struct state_change change = {
        .state = state, .since_ms = since_ms, .sender_lost = intake->bookmark->peer_lost};

    snprintf(change.feed, sizeof change.feed, "%s", intake->config->name);
    vsnprintf(change.detail, sizeof change.detail, format, arguments);
    if (state == health->state && strcmp(change.detail, health->detail) == 0)
        return;
    (state == FEED_UP ? log_info : log_warning)("feed %s: %s", change.feed, change.detail);
    pthread_mutex_lock(&intake->mutex);
    if (state != health->state)
        health->since_ms = clock_steady_ms();
    health->state = state;
    memcpy(health->detail, change.detail, sizeof health->detail);
    pthread_mutex_unlock(&intake->mutex);
    writer_call(intake->batch.writer, store_state, &change, sizeof change);
}

void intake_up(struct intake *intake, int64_t since_ms, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    set_state(intake, FEED_UP, since_ms, format, arguments);
    va_end(arguments);
}

void intake_down(struct intake *intake, int64_t since_ms, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    set_state(intake, FEED_DOWN, since_ms, format, arguments);
    va_end(arguments);
}

void intake_caught_up(struct intake *intake)
{
    pthread_mutex_lock(&intake->mutex);
    intake->health.behind = false;
    pthread_mutex_unlock(&intake->mutex);
}

void intake_complain(struct intake *intake, const char *format, ...)
{
    const int64_t now_ms = clock_steady_ms();
    struct complaint *last = intake->complaints;
    char text[512];
    va_list arguments;

    while (last->format && last->format != format &&
           last + 1 < intake->complaints + COUNT_OF(intake->complaints))
        last++;
    if (last->format && now_ms < last->next_ms)
        return;
    *last = (struct complaint){format, now_ms + COMPLAINT_INTERVAL_MS};
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    log_warning("feed %s: %s", intake->config->name, text);
}

bool intake_allows(struct intake *intake, const struct sockaddr *peer)
{
    const struct feed_config *config = intake->config;

    for (size_t i = 0; i < config->allowed_count; i++)
        if (network_contains(&config->allowed[i], peer))
            return true;
    if (config->allowed_count > 0)
        intake_complain(intake, "refused %s, which is not in the allow list",
                        address_host(peer).text);
    return config->allowed_count == 0;
}

struct feed_health intake_health(struct intake *intake)
{
    pthread_mutex_lock(&intake->mutex);
    const struct feed_health health = intake->health;
    pthread_mutex_unlock(&intake->mutex);
    return health;
}
