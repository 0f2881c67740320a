#include "daemon/publish/publisher.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/hash.h"
#include "common/log.h"
#include "common/memory.h"
#include "daemon/publish/alertmanager.h"
#include "daemon/publish/standing.h"
#include "daemon/runtime/task.h"

#define FIRST_DELAY_MS (2 * SECOND_MS)
#define LONGEST_DELAY_MS HOUR_MS
#define GIVE_UP_AFTER_MS (3 * DAY_MS)

enum {
    MOST_QUEUED = 1000, /* for one webhook */
    REFUSALS = 3,       /* of the message itself, before it stops holding up the others */
};

struct message {
    struct delivery delivery;
    uint64_t ticket;
    struct message *prev, *next;
};

/* One webhook's queue. Its first message is the one being tried. */
struct channel {
    struct publisher *publisher;
    char *name;
    struct message *messages;
    size_t count;
    int64_t rested_ms; /* by the steady clock, when the rate limit allows the next */
    int64_t repeat_ms; /* likewise, when its standing alerts are due */
    int64_t ahead_ms;  /* of the receiver's clock */
    bool repeat_failed;
    struct channel *next;

    /* Of the attempt under way. */
    struct task *task;
    struct config *config;
    struct post_result result;
    struct delivery repeat; /* what is being sent, if it has a body */
};

struct publisher {
    struct event_base *base;
    struct writer *writer;
    struct config *config;
    struct channel *channels;
    struct standing *standing;
    _Atomic bool stopping;
};

static const struct webhook_config *webhook_of(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->webhook_count; i++)
        if (strcmp(config->webhooks[i].name, name) == 0)
            return &config->webhooks[i];
    return NULL;
}

static struct channel *channel_of(struct publisher *publisher, const char *name)
{
    struct channel *channel;

    LL_FOREACH (publisher->channels, channel)
        if (strcmp(channel->name, name) == 0)
            return channel;
    channel = mem_array(1, sizeof *channel);
    *channel = (struct channel){.publisher = publisher, .name = mem_string(name)};
    LL_PREPEND(publisher->channels, channel);
    return channel;
}

static struct channel *enqueue(struct publisher *publisher, const struct delivery *delivery,
                               uint64_t ticket)
{
    struct channel *channel = channel_of(publisher, delivery->webhook);
    struct message *message = mem_array(1, sizeof *message);

    *message = (struct message){.delivery = *delivery, .ticket = ticket};
    if (channel->repeat_ms == 0) /* the first message has just told all there is */
        channel->repeat_ms = clock_steady_ms() + ALERTMANAGER_REPEAT_MS;
    DL_APPEND(channel->messages, message);
    channel->count++;
    return channel;
}

static void dequeue(struct channel *channel, struct message *message)
{
    DL_DELETE(channel->messages, message);
    channel->count--;
    free(message->delivery.body);
    free(message);
}

static void store_progress(struct store *store, void *delivery)
{
    outbox_save(store_db(store), delivery);
}

static void record(struct channel *channel, struct message *message)
{
    struct delivery progress = message->delivery;

    progress.body = NULL;
    writer_call(channel->publisher->writer, store_progress, &progress, sizeof progress);
    if (!progress.pending)
        dequeue(channel, message);
}

static void give_up(struct channel *channel, struct message *message, const char *cause)
{
    struct delivery *delivery = &message->delivery;

    snprintf(delivery->last_error, sizeof delivery->last_error, "given up: %.180s", cause);
    log_error("webhook %s: %s is %s", channel->name, delivery->message_id, delivery->last_error);
    delivery->pending = false;
    record(channel, message);
}

static void plan_retry(struct channel *channel, struct message *message, const struct style *style)
{
    const struct post_result *result = &channel->result;
    struct delivery *delivery = &message->delivery;
    const int64_t now_ms = clock_wall_ms();
    const int64_t growing_ms = FIRST_DELAY_MS << MIN(delivery->attempts - 1, 20U);
    const int64_t longest_ms = style->expires ? ALERTMANAGER_REPEAT_MS : LONGEST_DELAY_MS;
    const int64_t delay_ms = MAX(MIN(growing_ms, longest_ms), result->retry_after_ms);
    const bool refused = result->status == 400 || result->status == 413 || result->status == 422;

    if (result->gone || (delivery->attempts >= REFUSALS &&
                         (refused || now_ms - delivery->created_ms > GIVE_UP_AFTER_MS))) {
        give_up(channel, message, result->cause);
        return;
    }
    log_warning("webhook %s: %s; trying again in %s", channel->name, result->cause,
                text_duration(civil_seconds(delay_ms)).text);
    memcpy(delivery->last_error, result->cause, sizeof delivery->last_error);
    delivery->due_ms = now_ms + delay_ms;
    record(channel, message);
}

static void attempt(void *context)
{
    struct channel *channel = context;

    channel->result =
        post_send_timed(webhook_of(channel->config, channel->name),
                        channel->repeat.body ? &channel->repeat : &channel->messages->delivery,
                        &channel->ahead_ms, &channel->publisher->stopping);
}

/* Only the first of a run of failures is logged. */
static void on_repeated(void *context)
{
    struct channel *channel = context;

    channel->task = NULL;
    config_release(channel->config);
    free(channel->repeat.body);
    channel->repeat.body = NULL;
    if (!channel->result.delivered && !channel->repeat_failed && !channel->publisher->stopping)
        log_warning("webhook %s: %s; the alerts that hold are tried again each minute",
                    channel->name, channel->result.cause);
    channel->repeat_failed = !channel->result.delivered;
}

static void on_attempted(void *context)
{
    struct channel *channel = context;
    struct message *message = channel->messages;
    struct delivery *delivery = &message->delivery;
    const struct style *style = style_of(webhook_of(channel->config, channel->name)->style);

    channel->rested_ms = clock_steady_ms() + style->spacing_ms;
    channel->task = NULL;
    config_release(channel->config);
    if (channel->result.status == 0 && channel->publisher->stopping)
        return;
    delivery->attempts++;
    if (!channel->result.delivered) {
        plan_retry(channel, message, style);
        return;
    }
    log_info("webhook %s: delivered the %s", channel->name, delivery->type);
    delivery->delivered_ms = clock_wall_ms();
    delivery->pending = false;
    record(channel, message);
}

static bool is_due(const struct channel *channel, const struct writer_status *writer)
{
    const struct message *first = channel->messages;
    const int64_t ahead_ms = first->delivery.due_ms - clock_wall_ms();

    /* No delay is longer than a day, unless the clock was set back. */
    return (ahead_ms <= 0 || ahead_ms > DAY_MS) && clock_steady_ms() >= channel->rested_ms &&
           (first->ticket <= writer->committed || writer->stalled_ms != NO_TIME);
}

static void start(struct channel *channel, void (*done)(void *context))
{
    struct publisher *publisher = channel->publisher;

    channel->config = config_hold(publisher->config);
    channel->task = task_start(publisher->base, TASK_PROMPT, attempt, done, channel);
}

static void repeat_standing(struct channel *channel)
{
    channel->repeat_ms = clock_steady_ms() + ALERTMANAGER_REPEAT_MS;
    channel->repeat.body =
        standing_body(channel->publisher->standing, channel->name, clock_wall_ms());
    if (!channel->repeat.body)
        return;
    post_name(&channel->repeat);
    start(channel, on_repeated);
}

void publisher_tend(struct publisher *publisher, const struct writer_status *writer)
{
    struct channel *channel;

    LL_FOREACH (publisher->channels, channel) {
        if (channel->task)
            continue;
        while (channel->messages && !webhook_of(publisher->config, channel->name))
            give_up(channel, channel->messages, "the webhook is no longer configured");
        if (channel->messages && is_due(channel, writer))
            start(channel, on_attempted);
        else if (!channel->messages && clock_steady_ms() >= channel->repeat_ms)
            repeat_standing(channel);
    }
}

struct posting {
    struct job job;
    struct job *cause;
    char *standing; /* if the messages change them */
    size_t count;
    struct delivery deliveries[];
};

static void apply_posting(struct job *job, struct store *store)
{
    struct posting *posting = (struct posting *)job;

    posting->cause->apply(posting->cause, store);
    for (size_t i = 0; i < posting->count; i++)
        outbox_save(store_db(store), &posting->deliveries[i]);
    if (posting->standing)
        standing_store(store_db(store), posting->standing);
}

static void finish_posting(struct job *job, bool committed)
{
    struct posting *posting = (struct posting *)job;

    if (posting->cause->finish)
        posting->cause->finish(posting->cause, committed);
    free(posting->cause);
    free(posting->standing);
    for (size_t i = 0; i < posting->count; i++)
        free(posting->deliveries[i].body);
}

void publisher_queue(struct publisher *publisher, const struct delivery *deliveries, size_t count,
                     struct job *cause)
{
    struct posting *posting = mem_array(1, sizeof *posting + count * sizeof *deliveries);

    *posting = (struct posting){{apply_posting, finish_posting, 0, NULL}, cause, NULL, count};
    for (size_t i = 0; i < count; i++) {
        const struct webhook_config *webhook = webhook_of(publisher->config, deliveries[i].webhook);

        posting->deliveries[i] = deliveries[i];
        posting->deliveries[i].body = mem_string(deliveries[i].body);
        if (webhook && style_of(webhook->style)->expires)
            standing_note(publisher->standing, &deliveries[i]);
    }
    posting->standing = standing_take_change(publisher->standing);

    const uint64_t ticket = writer_submit(publisher->writer, &posting->job);
    for (size_t i = 0; i < count; i++) {
        struct channel *channel = enqueue(publisher, &deliveries[i], ticket);

        struct message *second = channel->messages->next;

        if (second && channel->count > MOST_QUEUED)
            give_up(channel, second, "too many newer messages are waiting");
    }
}

struct publisher *publisher_new(struct event_base *base, struct db *db)
{
    struct publisher *publisher = mem_array(1, sizeof *publisher);
    size_t count;
    struct delivery *pending = outbox_pending(db, &count);

    publisher->base = base;
    for (size_t i = 0; i < count; i++)
        enqueue(publisher, &pending[i], 0);
    free(pending);
    publisher->standing = standing_new(db);
    for (size_t i = 0; standing_webhook(publisher->standing, i); i++)
        channel_of(publisher, standing_webhook(publisher->standing, i))->repeat_ms = NO_TIME;
    return publisher;
}

static void store_standing(struct store *store, void *change)
{
    standing_store(store_db(store), change);
}

void publisher_configure(struct publisher *publisher, struct config *config, struct writer *writer)
{
    struct channel *channel;

    LL_FOREACH (publisher->channels, channel)
        if (publisher->config && channel->messages && !channel->task)
            channel->messages->delivery.due_ms = clock_wall_ms();
    config_release(publisher->config);
    publisher->config = config_hold(config);
    publisher->writer = writer;
    standing_configure(publisher->standing, config);

    char *change = standing_take_change(publisher->standing);
    if (change)
        writer_call(writer, store_standing, change, strlen(change) + 1);
    free(change);
}

void publisher_free(struct publisher *publisher)
{
    struct channel *channel, *next;

    publisher->stopping = true;
    LL_FOREACH_SAFE (publisher->channels, channel, next) {
        task_finish(channel->task);
        while (channel->messages)
            dequeue(channel, channel->messages);
        free(channel->name);
        free(channel);
    }
    standing_free(publisher->standing);
    config_release(publisher->config);
    free(publisher);
}
