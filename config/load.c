#include "config/load.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "config/idle_keys.h"
#include "config/model.h"
#include "config/sections.h"
#include "config/values.h"

struct top {
    const char *database, *timezone, *currency;
    int64_t retention_ms, full_after_ms;
    const struct node *feeds, *switches, *model, *calendar, *plan, *schedule, *webhooks, *http,
        *ingest;
};

static const struct setting top_settings[] = {
    {SETTING("database", TEXT, struct top, database)},
    {SETTING("timezone", TEXT, struct top, timezone)},
    {SETTING("currency", TEXT, struct top, currency)},
    {SETTING("retention", DURATION, struct top, retention_ms), .least = HOUR_MS,
     .most = 36500.0 * DAY_MS},
    {SETTING("full_after", DURATION, struct top, full_after_ms), .most = DAY_MS},
    {SETTING("feeds", NODE, struct top, feeds)},
    {SETTING("switches", NODE, struct top, switches)},
    {SETTING("model", NODE, struct top, model)},
    {SETTING("calendar", NODE, struct top, calendar)},
    {SETTING("plan", NODE, struct top, plan)},
    {SETTING("schedule", NODE, struct top, schedule)},
    {SETTING("webhooks", NODE, struct top, webhooks)},
    {SETTING("http", NODE, struct top, http)},
    {SETTING("ingest", NODE, struct top, ingest)},
    {0},
};

static bool parse_recurrence(const char *text, void *field, struct error *error)
{
    struct recurrence recurrence = {DAY_MS, 0};
    struct stamp stamp;
    const char *end = stamp_scan(text, ORDER_UNKNOWN, &stamp);

    if (!end || *end || stamp.date.month != 0 || stamp.offset_ms != NO_TIME)
        return error_set(error, "'%s' is not a time of day, like \"02:00\" or \"Fri 09:00\"", text);
    for (int32_t day = 0; civil_weekdays[day]; day++)
        if (strncasecmp(text, civil_weekdays[day], strlen(civil_weekdays[day])) == 0)
            recurrence = (struct recurrence){WEEK_MS, day * DAY_MS};
    recurrence.at_ms = (recurrence.at_ms + stamp.time_ms) % recurrence.cycle_ms;
    *(struct recurrence *)field = recurrence;
    return true;
}

static const struct setting plan_settings[] = {
    {SETTING("interval", CUSTOM, struct plan_config, interval_ms), "30m",
     .parse = model_parse_interval},
    {SETTING("shrinkage", SHARE, struct plan_config, shrinkage), .most = MODEL_MOST_SHRINKAGE},
    {0},
};

static const struct setting schedule_settings[] = {
    {SETTING("at", CUSTOM, struct schedule_config, at), "02:00", .parse = parse_recurrence},
    {SETTING("plan", CUSTOM, struct schedule_config, plan), .parse = parse_recurrence},
    {SETTING("every", DURATION, struct schedule_config, every_ms), .least = SECOND_MS,
     .most = 366.0 * DAY_MS},
    {0},
};

static const struct setting ingest_settings[] = {
    {SETTING("commit_interval", DURATION, struct ingest_config, commit_interval_ms), "100ms",
     .least = 1, .most = MINUTE_MS},
    {SETTING("commit_batch", COUNT, struct ingest_config, commit_batch), "50000", .least = 1,
     .most = 1e7},
    {SETTING("buffer", COUNT, struct ingest_config, buffer), "100000", .least = 10, .most = 1e7},
    {SETTING("pause_at", COUNT, struct ingest_config, pause_at), .least = 1, .most = 1e7},
    {SETTING("resume_at", COUNT, struct ingest_config, resume_at), .least = 0, .most = 1e7},
    {0},
};

static void read_schedule(struct config *config, const struct node *mapping)
{
    settings_default(schedule_settings, &config->schedule);
    settings_read(schedule_settings, config->document, mapping, "schedule", &config->schedule);
    if (node_get(mapping, "at") && node_get(mapping, "every"))
        document_problem(config->document, mapping, "schedule takes either at or every, not both");
}

static void read_ingest(struct config *config, const struct node *mapping)
{
    struct ingest_config *ingest = &config->ingest;

    settings_default(ingest_settings, ingest);
    if (!settings_read(ingest_settings, config->document, mapping, "ingest", ingest))
        return;
    if (!node_get(mapping, "pause_at"))
        ingest->pause_at = ingest->buffer / 10 * 8;
    if (!node_get(mapping, "resume_at"))
        ingest->resume_at = ingest->pause_at / 2;
    if (ingest->resume_at >= ingest->pause_at || ingest->pause_at > ingest->buffer)
        document_problem(config->document, mapping,
                         "ingest needs resume_at < pause_at <= buffer, but has %u, %u and %u",
                         ingest->resume_at, ingest->pause_at, ingest->buffer);
}

static void read_root(struct config *config, const struct node *root)
{
    struct top top = {0};

    settings_read(top_settings, config->document, root, "the configuration", &top);
    config->database = config_path(config, top.database);
    config->currency = top.currency ? top.currency : "";
    config_check_label(config, node_get(root, "currency"), CONFIG_WORD_BYTES);
    config->retention_ms = top.retention_ms;
    config->full_after_ms = top.full_after_ms;
    config->zone_is_set = top.timezone != NULL;
    config->zone = config_zone(config, node_get(root, "timezone"));
    config_read_feeds(config, top.feeds);
    config_read_model(config, top.model);
    config_read_switches(config, top.switches);
    config_read_webhooks(config, top.webhooks);
    config_read_http(config, top.http);
    config_read_calendar(config, top.calendar);
    settings_default(plan_settings, &config->plan);
    settings_read(plan_settings, config->document, top.plan, "plan", &config->plan);
    read_schedule(config, top.schedule);
    read_ingest(config, top.ingest);
    if (document_problem_count(config->document) == 0)
        config_check_idle_keys(config, root);
    if (config->use == CONFIG_TO_RUN && !node_get(root, "database"))
        document_problem(config->document, root,
                         "there is no database; add 'database: /var/lib/pacxd/pacxd.db'");
    if (config->use == CONFIG_TO_RUN &&
        (node_is_empty(top.feeds) || (top.feeds->type == NODE_LIST && top.feeds->count == 0)))
        document_problem(config->document, top.feeds ? top.feeds : root,
                         "there is no feed; add 'feeds: [{name: main, listen: 127.0.0.1:7070}]'");
}

struct config *config_load(const char *path, enum config_use use)
{
    struct config *config = mem_array(1, sizeof *config);

    config->document = path ? document_load(path) : document_parse("the environment", "", 0);
    config->use = use;
    config->holders = 1;
    if (document_root(config->document))
        read_root(config, document_root(config->document));
    if (document_report(config->document))
        return config;
    config_release(config);
    return NULL;
}
