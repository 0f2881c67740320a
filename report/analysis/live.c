#include "report/analysis/live.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/stop.h"
#include "report/analysis/class_history.h"

/* A class's sums hold for as long as all of this stays the same. */
struct version {
    int64_t revision, deletions;
    struct span window;
};

struct live {
    struct summary_cache *cache;
    struct known {
        struct version version;
        struct traffic_sums sums;
    } * by_id;
    size_t id_count;
    int64_t swept_at_ms; /* the end of the window when the cache was last swept */
};

struct live *live_new(void)
{
    return mem_copy(&(struct live){.cache = summary_cache_new()}, sizeof(struct live));
}

void live_free(struct live *live)
{
    summary_cache_free(live->cache);
    free(live->by_id);
    free(live);
}

static struct traffic_sums read_sums(const struct history_request *request,
                                     const struct class_source *source, const struct view *view)
{
    const struct span window = view->observed.window;
    struct class_history history = class_history_open(
        request, source, (struct span){window.from_ms - LONGEST_LEAD_IN_MS, window.to_ms});
    struct traffic_sums sums = {0};

    if (class_hours_sessions(&history.hours, window) > 0) {
        struct class_past past = class_history_read(&history, source, view, HISTORY_RATES);
        sums = past.window.sums;
        class_past_free(&past);
    }
    class_history_close(&history);
    return sums;
}

static void estimate_switch(struct live *live, const struct history_request *request,
                            const struct scope *scope, const struct class_record *records,
                            size_t count, struct estimate *estimates)
{
    struct view view = view_of(request->db, request->config, scope, records);
    struct class_sources sources = class_sources_list(&(struct switch_classes){
        request->db, request->config, records, count, (view.end - 1) * DAY_MS});

    /* The estimates are for the classes as they are logged, whatever `members` makes of them. */
    for (size_t i = 0; i < sources.count; i++)
        sources.list[i].filter.count =
            sources.list[i].filter.all_but ? 0 : sources.list[i].filter.count;

    struct version version = {0, history_class_deletions(request->db), view.observed.window};

    for (const struct class_record *record = records;
         record < records + count && !stop_is_requested(); record++) {
        while (live->id_count <= record->id)
            MEM_APPEND(live->by_id, live->id_count);

        struct known *known = &live->by_id[record->id];
        version.revision = record->revision;
        if (memcmp(&known->version, &version, sizeof version) != 0)
            *known = (struct known){
                version, read_sums(request, class_sources_find(&sources, record->name), &view)};

        const struct traffic traffic = estimate_traffic(&known->sums, view.observed.total_s);
        estimates[record - records] = (struct estimate){
            record->id,          traffic.rate * civil_seconds(HOUR_MS),
            traffic.mean_hold_s, (double)traffic.busiest_requests * HOUR_MS / BUSIEST_MS,
            record->in_use,      record->waiting};
    }
    class_sources_free(&sources);
    view_free(&view);
}

struct estimate *live_update(struct live *live, struct db *db, const struct config *config,
                             size_t *count)
{
    struct class_record *records = class_sources_counted(db, config, count);
    struct estimate *estimates = mem_array(*count, sizeof *estimates);
    const struct history_request request = {db, config, .cache = live->cache};
    struct scope scope;
    const bool any = scope_find(db, &config->model, (struct span){NO_TIME, NO_TIME}, &scope);

    for (size_t first = 0, same; any && first < *count; first += same) {
        same = classes_of_switch(&records[first], *count - first);
        estimate_switch(live, &request, &scope, &records[first], same, &estimates[first]);
    }
    if (scope.window.to_ms != live->swept_at_ms) /* an idle update has not asked for anything */
        summary_cache_sweep(live->cache);
    live->swept_at_ms = scope.window.to_ms;
    history_free_classes(records, *count);
    return estimates;
}
