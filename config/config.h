/* The configuration file, checked and with its defaults filled in. pacxd.yaml(5) is its manual. */
#ifndef PACXD_CONFIG_CONFIG_H
#define PACXD_CONFIG_CONFIG_H

#include "common/zone.h"
#include "config/address.h"
#include "config/calendar.h"
#include "config/prometheus.h"
#include "config/serial_line.h"
#include "config/setting.h"
#include "models/advice/sizing.h"
#include "models/log/holders.h"
#include "models/queueing/allocate.h"
#include "models/queueing/population.h"
#include "parsers/licence/licence_file.h"
#include "parsers/parser.h"

enum {
    CONFIG_WORD_BYTES = 24 /* of a noun or a currency, which stand in every sentence */
};

enum source_kind {
    SOURCE_SERIAL,
    SOURCE_CONNECT,
    SOURCE_LISTEN,
    SOURCE_UDP,
    SOURCE_FILE,
    SOURCE_PROMETHEUS,
    SOURCE_KINDS,
};

extern const char *const source_kind_names[SOURCE_KINDS + 1];

struct feed_config {
    const char *name;
    enum source_kind source;
    struct serial_config serial;
    struct address address;
    const char *path;
    struct prometheus_config prometheus;
    struct network *allowed;
    size_t allowed_count;
    struct parser_options parser;
    int64_t down_after_ms, silent_after_ms; /* until an alert; 0 is never */
    uint64_t digest;                        /* equal for feeds that are configured alike */

    struct zone *own_zone;
    struct patterns *patterns;
};

/* A share to serve, at once or within a wait. */
struct goal {
    double share;      /* in a class, 0 is the model's */
    int64_t within_ms; /* or MODELS_OWN_MS */
};

/* In a class, a duration that is left to the model. */
#define MODELS_OWN_MS INT64_C(-2)

/* In a class, a duration that is left to the top level. */
#define SITES_OWN_MS INT64_C(-3)

#define PATIENCE_MEASURED_MS INT64_C(-1)

/* The rules of use, as they are written. A limit of 0 is not given, so a class has the model's. */
struct rules_config {
    int64_t max_hold_ms;
    uint32_t max_per_user;
    struct text_list without;
};

/* What `none` gives. */
#define NO_MAX_HOLD_MS INT64_C(-1)
#define NO_MAX_PER_USER UINT32_MAX

struct class_config {
    const char *label, *name, *transit;
    uint32_t ports; /* NO_PORTS if not given */
    uint32_t min, max;
    struct goal goal;
    int64_t patience_ms;   /* or MODELS_OWN_MS */
    int64_t full_after_ms; /* until an alert; 0 is never; or SITES_OWN_MS */
    bool queue;
    double max_occupancy; /* 0 is the model's */
    enum count_by count_by;
    const char *const *members; /* the named ports that it is made of; ends with NULL */
    double price;               /* of a port for a year; 0 if not given */
    double named_price;         /* of one user's own seat for a year; likewise */
    double overflow_price;      /* of a rented port for an hour; likewise */
    struct rules_config rules;
    const char *const *includes; /* of a pool: its classes, or "*" alone; ends with NULL */
};

struct switch_config {
    const char *label;
    uint32_t ports;   /* NO_PORTS if unlimited */
    double max_cost;  /* money a year; NaN if unlimited */
    const char *noun; /* NULL is the format's */
    const char *licence_file;
    struct licence_file licences; /* what it holds */
    struct class_config *classes; /* as labels sort */
    size_t class_count;
};

enum population_kind {
    POPULATION_INFINITE,
    POPULATION_FINITE,
};

struct model_config {
    int64_t window_ms, horizon_ms;
    int64_t retry_gap_ms; /* or RETRY_GAP_LEARNT_MS */
    bool hidden_demand;
    enum count_by count_by;
    struct hours hours;
    struct goal goal;
    enum population_kind population;
    enum reapportion reapportion;
    enum criterion criterion;
    enum rate_rule rate;
    enum allocator allocator;
    enum basis basis;
    int64_t patience_ms; /* 0 if nobody is taken to leave */
    bool queue;
    double max_occupancy; /* of a plan's ports; 0 if there is no cap */
    struct rules_config rules;
};

#define PLAN_SHORTEST_INTERVAL_MS (5 * MINUTE_MS)
#define PLAN_LONGEST_MS (8 * WEEK_MS)

struct plan_config {
    int64_t interval_ms;
    double shrinkage;
};

/* A time on the wall clock that comes round again. */
struct recurrence {
    int64_t cycle_ms; /* a day or a week; 0 if it never comes */
    int64_t at_ms;    /* after local midnight, which for a week is Monday's */
};

struct schedule_config {
    struct recurrence at, plan;
    int64_t every_ms; /* in place of `at`; or 0 */
};

enum style_id {
    STYLE_JSON,
    STYLE_SLACK,
    STYLE_DISCORD,
    STYLE_TEAMS,
    STYLE_NTFY,
    STYLE_ALERTMANAGER,
    STYLES,
};

extern const char *const style_names[STYLES + 1];

enum send_when {
    SEND_ALWAYS,
    SEND_CHANGED,
};

struct webhook_config {
    const char *name, *url, *ca_file, *token;
    enum style_id style;
    enum send_when when;
    bool alerts;
    int64_t timeout_ms;
    const uint8_t *key;
    size_t key_size;
};

struct http_config {
    struct address address; /* its text is NULL if there is no server */
    const char *token;
};

/* Counted in lines. */
struct ingest_config {
    int64_t commit_interval_ms;
    uint32_t commit_batch, buffer, pause_at, resume_at;
};

struct config {
    const char *database;
    const char *currency; /* "" if none is given */
    struct zone *zone;
    bool zone_is_set;
    int64_t retention_ms;  /* 0 keeps everything */
    int64_t full_after_ms; /* for the classes that have none */
    struct feed_config *feeds;
    size_t feed_count;
    struct switch_config *switches; /* as labels sort */
    size_t switch_count;
    struct model_config model;
    struct calendar calendar;
    struct plan_config plan;
    struct schedule_config schedule;
    struct webhook_config *webhooks;
    size_t webhook_count;
    struct http_config http;
    struct ingest_config ingest;

    struct document *document;
    enum config_use {
        CONFIG_TO_RUN,
        CONFIG_TO_READ, /* secrets are not read, and nothing is required */
    } use;
    _Atomic uint32_t holders;
};

/* The keys under `model:`, and those of a feed that say how lines are read. Both are flags too. */
extern const struct setting model_settings[], reading_settings[];

/* A configuration is freed when the last who holds it lets go. */
struct config *config_hold(struct config *config);
void config_release(struct config *config);

/* For qsort() and bsearch(): switches and classes both begin with their label. */
int config_by_label(const void *left, const void *right);

const struct feed_config *config_feed(const struct config *config, const char *name);
const struct switch_config *config_switch(const struct config *config, const char *label);
const struct class_config *config_class(const struct switch_config *switch_config,
                                        const char *label);

/* What a class that is not configured has. */
extern const struct class_config class_defaults;

#endif
