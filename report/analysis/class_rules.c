#include "report/analysis/class_rules.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "models/sort.h"
#include "report/analysis/holder_names.h"
#include "store/history/name_lists.h"

/* A class's own keys, and otherwise the model's. */
static struct rules_config rules_asked(const struct config *config, const struct class_config *own)
{
    const struct rules_config *usual = &config->model.rules;
    struct rules_config asked = own->rules;

    asked.max_hold_ms = asked.max_hold_ms != 0 ? asked.max_hold_ms : usual->max_hold_ms;
    asked.max_per_user = asked.max_per_user != 0 ? asked.max_per_user : usual->max_per_user;
    asked.without = asked.without.given ? asked.without : usual->without;
    asked.max_hold_ms = asked.max_hold_ms == NO_MAX_HOLD_MS ? 0 : asked.max_hold_ms;
    asked.max_per_user = asked.max_per_user == NO_MAX_PER_USER ? 0 : asked.max_per_user;
    return asked;
}

void class_rules_settle(const struct switch_classes *from, struct class_sources *sources)
{
    for (struct class_source *source = sources->list; source < sources->list + sources->count;
         source++) {
        const struct rules_config asked = rules_asked(from->config, &source->config);
        struct use_rules *rules = &source->rules;
        if (class_source_keeps(source) != HISTORY_OF_EVENTS)
            continue;
        rules->max_hold_ms = asked.max_hold_ms;
        rules->max_per_user = asked.max_per_user;
        if (asked.max_per_user > 0 || asked.without.count > 0)
            rules->users = class_sources_holders(sources, from->db, COUNT_BY_USER);
        for (size_t i = 0; i < asked.without.count; i++) {
            const uint32_t user = holder_names_find_user(from->db, asked.without.list[i]);
            if (user != 0)
                *MEM_APPEND(rules->without, rules->without_count) = user;
        }
        if (rules->without)
            qsort(rules->without, rules->without_count, sizeof *rules->without,
                  sort_compare_uint32);
    }
}

/* The classes that one set of rules is for. */
struct reach {
    struct db *db;
    const struct class_record *records;
    size_t count;
    const char *switch_name, *label; /* NULL for all classes */
};

static bool check_names(struct db *db, const struct text_list *without, struct error *error)
{
    for (size_t i = 0; i < without->count; i++) {
        const char *name = without->list[i];
        if (holder_names_find_user(db, name) != 0)
            continue;

        char *nearest = holder_names_nearest_user(db, name);
        if (nearest)
            error_set(error, "without: the log has no user '%s'; did you mean '%s'?", name,
                      nearest);
        else
            error_set(error,
                      "without: the log has no user '%s'; 'pacxd report --evidence' lists the "
                      "heaviest",
                      name);
        free(nearest);
        return false;
    }
    return true;
}

static bool check_rules(const struct reach *reach, const struct rules_config *rules,
                        struct error *error)
{
    const char *of_users = rules->without.count > 0 ? "without"
                           : rules->max_per_user != 0 && rules->max_per_user != NO_MAX_PER_USER
                               ? "max_per_user"
                               : NULL;
    const char *key = rules->max_hold_ms != 0 && rules->max_hold_ms != NO_MAX_HOLD_MS && !of_users
                          ? "max_hold"
                          : of_users;
    bool logged = false, has_sessions = false, has_users = false;

    for (const struct class_record *record = reach->records;
         key && !has_users && record < reach->records + reach->count; record++) {
        if (reach->switch_name &&
            (strcmp(record->switch_name, reach->switch_name) != 0 ||
             (reach->label && label_compare(record->name, reach->label) != 0)))
            continue;
        logged = true;
        has_sessions |= record->keeps == HISTORY_OF_EVENTS;
        has_users = of_users && name_lists_has_terminals(reach->db, record->id);
    }
    if (logged && !has_sessions)
        return error_set(error,
                         "%s: %s%s has only counts or totals, which show neither holds nor users; "
                         "remove the rule",
                         key, reach->label ? "class " : "",
                         reach->label ? reach->label : "the log");
    if (logged && of_users && !has_users)
        return error_set(error,
                         "%s: %s%s names no users; import it with a terminal or user column, or "
                         "remove the rule",
                         key, reach->label ? "the log of class " : "",
                         reach->label ? reach->label : "the log");
    return !logged || check_names(reach->db, &rules->without, error);
}

bool class_rules_check(struct db *db, const struct config *config, struct error *error)
{
    size_t count;
    struct class_record *records = history_classes(db, &count);
    bool sound =
        check_rules(&(struct reach){db, records, count, NULL, NULL}, &config->model.rules, error);

    for (const struct switch_config *each = config->switches;
         each < config->switches + config->switch_count; each++)
        for (const struct class_config *own = each->classes;
             sound && own < each->classes + each->class_count; own++)
            sound = check_rules(&(struct reach){db, records, count, each->label,
                                                own->includes || own->members ? NULL : own->label},
                                &own->rules, error);
    history_free_classes(records, count);
    return sound;
}
