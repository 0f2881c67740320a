#include "report/analysis/site_shortages.h"

#include <stdlib.h>

#include "common/memory.h"
#include "report/analysis/class_shortages.h"

struct builder {
    struct db *db;
    const struct config *config;
    const struct shortages_request *request;
    struct scope scope;
    struct aliases aliases;
    struct site_shortages *site;
};

static void add_class(struct builder *builder, struct shortage_request request,
                      struct switch_shortages *made)
{
    const struct class_source *source = request.source;
    struct class_history history = class_history_open(
        &(struct history_request){builder->db, builder->config, .choice = SESSIONS_ALL}, source,
        request.view->whole.window);

    request.history = &history;
    *MEM_APPEND(made->classes, made->class_count) =
        (struct class_shortages){mem_string(source->config.label), source->config.name,
                                 source->config.ports, class_shortages_find(&request)};
    class_history_close(&history);
}

static void add_switch(struct builder *builder, const struct class_record *records, size_t count)
{
    const struct shortages_request *request = builder->request;
    struct site_shortages *site = builder->site;
    struct view view = view_of(builder->db, builder->config, &builder->scope, records);
    struct class_sources sources =
        pools_list(&(struct switch_classes){builder->db, builder->config, records, count,
                                            (view.end - 1) * DAY_MS},
                   request->pools, request->pool_count);
    struct switch_shortages made = {.words = vocabulary_of(builder->db, builder->config, records),
                                    .keeps = records->keeps,
                                    .gap_s = view.observed.gap_s};

    /* A package has no lines of its own. Its components are listed. */
    for (const struct class_source *source = sources.list; source < sources.list + sources.count;
         source++)
        if (source->record_count > 0 && source->component_count == 0 &&
            (!request->only_class || pools_names(request->only_class, source)))
            add_class(builder,
                      (struct shortage_request){NULL, &sources, source, &view, &made.words,
                                                &builder->aliases, request->at_ms, 0},
                      &made);
    if (made.classes) {
        made.label = mem_string(aliases_of_switch(&builder->aliases, records->switch_name));
        *MEM_APPEND(site->switches, site->switch_count) = made;
        site->shown.from_ms = MIN(site->shown.from_ms, view.observed.window.from_ms);
    }
    class_sources_free(&sources);
    view_free(&view);
}

/* A spell that takes in the time may have begun long before it, and may end long after. */
static bool look_around(struct builder *builder, const struct class_record *records, size_t count,
                        struct error *error)
{
    const int64_t at_ms = builder->request->at_ms, newest_ms = builder->scope.window.to_ms;
    const int64_t half_ms = builder->config->model.window_ms / 2;
    int64_t oldest_ms = newest_ms;

    for (size_t i = 0; i < count; i++)
        oldest_ms = MIN(oldest_ms, records[i].first_ms);
    if (at_ms < oldest_ms - SPELL_CALM_MS || at_ms >= newest_ms + SPELL_CALM_MS)
        return error_set(error, "--at: the log runs only from %s to %s",
                         zone_minute(builder->site->zone, oldest_ms).text,
                         zone_minute(builder->site->zone, newest_ms).text);
    builder->scope = scope_ending(&builder->config->model, NO_TIME,
                                  MAX(MIN(at_ms + half_ms, newest_ms), at_ms + 1));
    return true;
}

bool site_shortages_build(struct db *db, const struct config *config,
                          const struct shortages_request *request, struct site_shortages *result,
                          struct error *error)
{
    struct builder builder = {db, config, request, .aliases.hides = request->anonymous,
                              .site = result};
    size_t total;

    *result = (struct site_shortages){config->zone, {NO_TIME, NO_TIME}, .at_ms = request->at_ms};
    if (!scope_find(db, &config->model, request->asked, &builder.scope))
        return db_check(db, error);

    struct class_record *records = history_classes(db, &total);
    const bool sound = request->at_ms == NO_TIME || look_around(&builder, records, total, error);
    result->shown.from_ms = result->shown.to_ms = builder.scope.window.to_ms - builder.scope.closed;
    for (size_t i = 0, count; sound && i < total; i += count)
        add_switch(&builder, &records[i], count = classes_of_switch(&records[i], total - i));
    history_free_classes(records, total);
    aliases_free(&builder.aliases);
    return db_check(db, error) && sound &&
           (result->switches || !request->only_class ||
            error_set(error, "--class: the database has no class '%s'; 'pacxd status' lists them",
                      request->only_class));
}

void site_shortages_free(struct site_shortages *site)
{
    for (struct switch_shortages *each = site->switches; each < site->switches + site->switch_count;
         each++) {
        for (size_t i = 0; i < each->class_count; i++) {
            free(each->classes[i].label);
            shortages_free(&each->classes[i].shortages);
        }
        free(each->classes);
        free(each->label);
    }
    free(site->switches);
}
