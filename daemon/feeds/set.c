#include "daemon/feeds/set.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/hash.h"
#include "common/memory.h"
#include "daemon/feeds/source.h"
#include "daemon/runtime/sockets.h"
#include "store/history/zones.h"

static const struct source *const sources[SOURCE_KINDS] = {
    [SOURCE_SERIAL] = &source_dial,   [SOURCE_CONNECT] = &source_dial,
    [SOURCE_LISTEN] = &source_listen, [SOURCE_UDP] = &source_udp,
    [SOURCE_FILE] = &source_file,     [SOURCE_PROMETHEUS] = &source_prometheus,
};

struct feed {
    struct config *whole_config; /* the configuration that it was started by */
    const struct feed_config *config;
    int socket;
    struct intake intake;
    void *own;
};

/* The last bookmark of each name, since the database may lag behind a feed that was just stopped.
 */
struct shelf {
    struct bookmark bookmark;
    char *name;
    struct shelf *next;
};

struct feed_set {
    struct event_base *base;
    struct feed **feeds;
    size_t count;
    struct shelf *shelves;
};

static struct bookmark *bookmark_of(struct feed_set *set, const char *name)
{
    struct shelf *shelf;

    LL_FOREACH (set->shelves, shelf)
        if (strcmp(shelf->name, name) == 0)
            return &shelf->bookmark;
    shelf = mem_array(1, sizeof *shelf);
    shelf->name = mem_string(name);
    LL_PREPEND(set->shelves, shelf);
    return &shelf->bookmark;
}

struct feed_set *feed_set_new(struct event_base *base, struct db *db)
{
    struct feed_set *set = mem_array(1, sizeof *set);
    size_t count;
    struct feed_record *records = feeds_list(db, &count);

    set->base = base;
    for (size_t i = 0; i < count; i++)
        *bookmark_of(set, records[i].name) = feeds_bookmark(db, records[i].name);
    feeds_free_list(records, count);
    return set;
}

static const struct feed *named(const struct feed_set *set, const char *name)
{
    for (size_t i = 0; i < set->count; i++)
        if (strcmp(set->feeds[i]->config->name, name) == 0)
            return set->feeds[i];
    return NULL;
}

static bool is_kept(const struct feed *feed, const struct config *next)
{
    const struct feed_config *config = config_feed(next, feed->config->name);

    return config && config->digest == feed->config->digest;
}

/* It takes the socket of a feed that is to stop, so the address is never free or refused. */
static int socket_for(const struct feed_set *set, const struct config *next,
                      const struct feed_config *config, struct error *error)
{
    const int type = sources[config->source]->socket_type;

    for (size_t i = 0; i < set->count; i++) {
        if (is_kept(set->feeds[i], next) ||
            !socket_is_bound_to(set->feeds[i]->socket, &config->address, type))
            continue;
        const int fd = fcntl(set->feeds[i]->socket, F_DUPFD_CLOEXEC, 0);
        if (fd < 0)
            error_set(error, "cannot keep %s: %s", config->address.text, strerror(errno));
        return fd;
    }
    return socket_bind(&config->address, type, error);
}

static void stop(struct feed *feed)
{
    sources[feed->config->source]->stop(feed->own);
    intake_end(&feed->intake);
    if (feed->socket >= 0)
        close(feed->socket);
    config_release(feed->whole_config);
    free(feed);
}

/* The job that tells the database which feeds there are. */
struct roll_call {
    struct job job;
    struct config *config;
    int64_t now_ms;
    enum standing {
        STANDING_NEW,
        STANDING_CHANGED,
        STANDING_KEPT,
    } standings[];
};

/* What makes two file feeds the same but for their names. NULL for other feeds. */
static char *follows_of(const struct feed_config *config)
{
    return config->source == SOURCE_FILE
               ? mem_printf("%s\n%s", config->parser.switch_name, config->path)
               : NULL;
}

static void declare(struct store *store, const struct feed_config *config, enum standing standing,
                    int64_t now_ms)
{
    const bool serial = config->source == SOURCE_SERIAL, file = config->source == SOURCE_FILE;
    const struct feed_record record = {
        .id = store_feed(store, config->name),
        .source = mem_printf("%s %s", source_kind_names[config->source],
                             serial                                ? config->serial.device
                             : file                                ? config->path
                             : config->source == SOURCE_PROMETHEUS ? config->prometheus.url
                                                                   : config->address.text),
        .baud = serial ? config->serial.baud : 0,
        .character_bits = serial ? serial_line_character_bits(config->serial.framing) : 0};

    feeds_set_format(store_db(store), config->name, parser_kind(&config->parser));
    feeds_declare(store_db(store), &record, standing == STANDING_NEW && !intake_catches_up(config),
                  now_ms);
    free(record.source);

    char *follows = follows_of(config);
    feeds_set_follows(store_db(store), record.id, follows);
    free(follows);
}

static void apply_roll_call(struct job *job, struct store *store)
{
    const struct roll_call *call = (const struct roll_call *)job;
    const struct config *config = call->config;
    struct db *db = store_db(store);
    size_t count;
    struct feed_record *records = feeds_list(db, &count);

    for (const struct feed_record *record = records; record < records + count; record++)
        if (!config_feed(config, record->name))
            feeds_retire(db, record->id, call->now_ms);
    feeds_free_list(records, count);
    for (size_t i = 0; i < config->feed_count; i++)
        if (call->standings[i] != STANDING_KEPT)
            declare(store, &config->feeds[i], call->standings[i], call->now_ms);
    zones_set(db, zone_name(config->zone));
}

static void finish_roll_call(struct job *job, bool committed UNUSED)
{
    config_release(((struct roll_call *)job)->config);
}

static struct job *roll_call(const struct feed_set *set, struct config *config)
{
    struct roll_call *call =
        mem_array(1, sizeof *call + config->feed_count * sizeof *call->standings);

    *call = (struct roll_call){
        {apply_roll_call, finish_roll_call, 0, NULL}, config_hold(config), clock_wall_ms()};
    for (size_t i = 0; i < config->feed_count; i++) {
        const struct feed *running = named(set, config->feeds[i].name);

        call->standings[i] = !running                   ? STANDING_NEW
                             : is_kept(running, config) ? STANDING_KEPT
                                                        : STANDING_CHANGED;
    }
    return &call->job;
}

static void free_bookmark(struct bookmark *bookmark)
{
    free(bookmark->position);
    free(bookmark->parser_state);
    free(bookmark->follows);
    *bookmark = (struct bookmark){0};
}

/* A file feed that is renamed goes on from where it was, as feeds_set_follows() records. */
static struct bookmark *claim_bookmark(struct feed_set *set, const struct config *whole_config,
                                       const struct feed_config *config)
{
    struct bookmark *bookmark = bookmark_of(set, config->name);
    char *follows = follows_of(config);

    for (struct shelf *shelf = set->shelves; follows && shelf; shelf = shelf->next) {
        if (shelf->bookmark.follows && strcmp(shelf->bookmark.follows, follows) == 0 &&
            !config_feed(whole_config, shelf->name)) {
            const struct bookmark taken = shelf->bookmark;
            shelf->bookmark = (struct bookmark){0};
            free_bookmark(bookmark);
            *bookmark = taken;
            free(follows);
            return bookmark;
        }
    }
    free(bookmark->follows);
    bookmark->follows = follows;
    return bookmark;
}

static struct feed *start(struct feed_set *set, struct config *whole_config,
                          const struct feed_config *config, int socket, struct writer *writer)
{
    struct feed *feed = mem_array(1, sizeof *feed);

    *feed = (struct feed){
        .whole_config = config_hold(whole_config), .config = config, .socket = socket};
    intake_start(&feed->intake, config, whole_config->database, writer,
                 claim_bookmark(set, whole_config, config));
    feed->own = sources[config->source]->start(set->base, &feed->intake, socket);
    return feed;
}

/* All the old are stopped first, since a new one may want the device that an old one has. */
static void switch_over(struct feed_set *set, struct config *config, const int *sockets,
                        struct writer *writer)
{
    struct job *call = roll_call(set, config);
    struct feed **feeds = mem_array(config->feed_count, sizeof *feeds);

    for (size_t i = 0; i < set->count; i++)
        if (is_kept(set->feeds[i], config))
            feeds[config_feed(config, set->feeds[i]->config->name) - config->feeds] = set->feeds[i];
        else
            stop(set->feeds[i]);
    writer_submit(writer, call);
    for (size_t i = 0; i < config->feed_count; i++)
        if (!feeds[i])
            feeds[i] = start(set, config, &config->feeds[i], sockets[i], writer);
    free(set->feeds);
    set->feeds = feeds;
    set->count = config->feed_count;
}

bool feed_set_configure(struct feed_set *set, struct config *config, struct writer *writer,
                        struct error *error)
{
    int *sockets = mem_array(config->feed_count, sizeof *sockets);
    size_t tried = 0;
    bool ready = true;

    for (; ready && tried < config->feed_count; tried++) {
        const struct feed_config *feed = &config->feeds[tried];
        const struct feed *running = named(set, feed->name);

        sockets[tried] = -1;
        if (sources[feed->source]->socket_type && !(running && is_kept(running, config)))
            ready = (sockets[tried] = socket_for(set, config, feed, error)) >= 0 ||
                    error_prefix(error, "feed %s", feed->name);
    }
    if (ready)
        switch_over(set, config, sockets, writer);
    for (size_t i = 0; !ready && i < tried; i++)
        if (sockets[i] >= 0)
            close(sockets[i]);
    free(sockets);
    return ready;
}

void feed_set_tend(struct feed_set *set, const struct writer_status *writer)
{
    for (size_t i = 0; i < set->count; i++) {
        struct feed *feed = set->feeds[i];
        const struct source *source = sources[feed->config->source];

        if (source->tend)
            source->tend(feed->own, writer);
        if (!intake_catches_up(feed->config)) /* whose own thread does it */
            intake_rest(&feed->intake);
        if (feed->intake.dropped >
            0) { /* a gap of dropped lines ends with the room, not with the next line */
            intake_begin(&feed->intake, clock_wall_ms());
            intake_submit(&feed->intake, "");
        }
    }
}

struct feed_health feed_set_health(const struct feed_set *set, size_t place)
{
    return intake_health(&set->feeds[place]->intake);
}

bool feed_set_is_behind(const struct feed_set *set)
{
    for (size_t i = 0; i < set->count; i++)
        if (feed_set_health(set, i).behind)
            return true;
    return false;
}

void feed_set_free(struct feed_set *set)
{
    struct shelf *shelf, *next;

    for (size_t i = 0; i < set->count; i++)
        stop(set->feeds[i]);
    LL_FOREACH_SAFE (set->shelves, shelf, next) {
        free_bookmark(&shelf->bookmark);
        free(shelf->name);
        free(shelf);
    }
    free(set->feeds);
    free(set);
}
