#include "daemon/publish/standing.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "daemon/publish/alertmanager.h"
#include "daemon/publish/notice.h"
#include "report/render/json.h"

#define STORED_AS "standing "

/* Each entry has "webhook", "advice" (or else it is trouble) and "alert". */
struct standing {
    json_t *entries;
    bool changed;
};

struct standing *standing_new(struct db *db)
{
    struct standing *standing = mem_array(1, sizeof *standing);
    size_t count;
    char **keys = outbox_raised_alerts(db, &count);

    standing->entries = json_array();
    for (size_t i = 0; i < count; i++) {
        json_t *stored = text_starts(keys[i], STORED_AS)
                             ? json_loads(keys[i] + strlen(STORED_AS), 0, NULL)
                             : NULL;
        json_array_extend(standing->entries, stored);
        json_decref(stored);
        free(keys[i]);
    }
    free(keys);
    return standing;
}

void standing_free(struct standing *standing)
{
    json_decref(standing->entries);
    free(standing);
}

const char *standing_webhook(const struct standing *standing, size_t place)
{
    const json_t *entry = json_array_get(standing->entries, place);
    const char *name = json_string_value(json_object_get(entry, "webhook"));

    return name || !entry ? name : "";
}

static json_t *part_of(const struct standing *standing, size_t place, const char *key)
{
    return json_object_get(json_array_get(standing->entries, place), key);
}

static void drop(struct standing *standing, size_t place)
{
    json_array_remove(standing->entries, place);
    standing->changed = true;
}

void standing_note(struct standing *standing, const struct delivery *delivery)
{
    const int32_t type = text_find(notice_type_names, delivery->type);
    const bool advice = type == NOTICE_RECOMMENDATION;
    json_t *alerts = json_loads(delivery->body, 0, NULL);
    const json_t *labels = json_object_get(json_array_get(alerts, 0), "labels");

    for (size_t place = json_array_size(standing->entries); place-- > 0;)
        if (strcmp(standing_webhook(standing, place), delivery->webhook) == 0 &&
            (advice ? json_is_true(part_of(standing, place, "advice"))
                    : json_equal(json_object_get(part_of(standing, place, "alert"), "labels"),
                                 labels)))
            drop(standing, place);
    for (size_t i = 0; (advice || type == NOTICE_ALERT) && i < json_array_size(alerts); i++) {
        json_array_append_new(standing->entries,
                              json_pack("{so sb sO}", "webhook", json_text(delivery->webhook),
                                        "advice", advice, "alert", json_array_get(alerts, i)));
        standing->changed = true;
    }
    json_decref(alerts);
}

void standing_configure(struct standing *standing, const struct config *config)
{
    for (size_t place = json_array_size(standing->entries); place-- > 0;) {
        bool wanted = false;
        for (size_t i = 0; i < config->webhook_count; i++) {
            const struct webhook_config *webhook = &config->webhooks[i];
            wanted |= strcmp(webhook->name, standing_webhook(standing, place)) == 0 &&
                      style_of(webhook->style)->expires &&
                      (webhook->alerts || json_is_true(part_of(standing, place, "advice")));
        }
        if (!wanted)
            drop(standing, place);
    }
}

char *standing_body(const struct standing *standing, const char *webhook, int64_t now_ms)
{
    json_t *alerts = json_array();

    for (size_t place = 0; place < json_array_size(standing->entries); place++) {
        json_t *alert = part_of(standing, place, "alert");
        if (strcmp(standing_webhook(standing, place), webhook) == 0 &&
            alertmanager_holds(alert, now_ms))
            json_array_append(alerts, alert);
    }
    if (json_array_size(alerts) > 0)
        return json_compact(alerts);
    json_decref(alerts);
    return NULL;
}

char *standing_take_change(struct standing *standing)
{
    const bool changed = standing->changed;

    standing->changed = false;
    return changed ? json_compact(json_incref(standing->entries)) : NULL;
}

void standing_store(struct db *db, const char *change)
{
    char *key = mem_printf(STORED_AS "%s", change);
    size_t count;
    char **keys = outbox_raised_alerts(db, &count);

    for (size_t i = 0; i < count; i++) {
        if (text_starts(keys[i], STORED_AS))
            outbox_set_alert(db, keys[i], false);
        free(keys[i]);
    }
    if (strcmp(change, "[]") != 0)
        outbox_set_alert(db, key, true);
    free(keys);
    free(key);
}
