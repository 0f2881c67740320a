#include "cli/commands/pool_option.h"

#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"

static bool is_included(const struct pool_option *option, const char *label)
{
    for (size_t i = 0; i < option->count; i++)
        for (const char *const *member = option->list[i].includes; *member; member++)
            if (strcmp(*member, label) == 0)
                return true;
    return false;
}

bool pool_option_parse(const char *text, void *field, struct error *error)
{
    struct pool_option *option = field;
    char *name = mem_string(text + strspn(text, " ")), *rest = strchr(name, '=');
    const char **includes = mem_array(strlen(text) + 1, sizeof *includes);

    *MEM_APPEND(option->list, option->count) = (struct pool_spec){name, includes};
    if (!rest || rest == name || rest - name > LIMIT_LABEL_BYTES)
        return error_set(error, "'%s' is not a pool like lines=1,2,3 or 'all=*'", text);
    *rest++ = '\0';
    text_trim(name);
    for (size_t count = 0; rest; count++) {
        const char *member = label_plain(text_trim(strsep(&rest, ",")));
        if (!*member || (strcmp(member, "*") == 0 && (count > 0 || rest)))
            return error_set(error, "'%s' must list classes with commas between, or have * alone",
                             text);
        if (strcmp(member, "*") != 0 && is_included(option, member))
            return error_set(error, "'%s' is included twice; a class can be in one pool only",
                             member);
        includes[count] = member;
    }
    return true;
}

void pool_option_free(struct pool_option *option)
{
    for (size_t i = 0; i < option->count; i++) {
        free((char *)option->list[i].name);
        free((const char **)option->list[i].includes);
    }
    free(option->list);
}

bool pool_option_check(const struct pool_option *option, struct db *db, const struct config *config)
{
    size_t count = 0;
    struct class_record *records = option->count > 0 ? history_classes(db, &count) : NULL;
    const char *missing = NULL;

    for (size_t i = 0; i < option->count; i++) {
        for (const char *const *member = option->list[i].includes; *member; member++) {
            bool known = strcmp(*member, "*") == 0;
            for (size_t r = 0; r < count && !known; r++) {
                const char *label = pools_label_on(*member, records[r].switch_name);
                known = strcmp(records[r].name, label) == 0 ||
                        config_class(config_switch(config, records[r].switch_name), label) !=
                            &class_defaults;
            }
            missing = known ? missing : *member;
        }
    }
    if (missing)
        log_error("--pool: the database has no class '%s'; 'pacxd status' lists the classes",
                  missing);
    history_free_classes(records, count);
    return !missing;
}
