#include "config/setting.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"

const struct setting *setting_find(const struct setting *table, const char *name)
{
    for (; table->name; table++)
        if (text_same(table->name, name))
            return table;
    return NULL;
}

const char *setting_nearest(const struct setting *table, const char *name)
{
    const char *nearest = NULL;
    size_t least = 2 + strlen(name) / 4;

    for (; table->name; table++) {
        size_t distance = text_distance(table->name, name);
        if (strlen(name) >= 3 && (text_starts(table->name, name) || text_starts(name, table->name)))
            distance = MIN(distance, 1);
        if (distance < least) {
            least = distance;
            nearest = table->name;
        }
    }
    return nearest;
}

struct error setting_list(const char *const *choices)
{
    struct error list = {""};

    for (size_t i = 0; choices[i]; i++) {
        const size_t used = strlen(list.text);
        snprintf(list.text + used, sizeof list.text - used, "%s%s",
                 i == 0           ? ""
                 : choices[i + 1] ? ", "
                                  : " or ",
                 choices[i]);
    }
    return list;
}

static bool read_number(const struct setting *setting, const char *text, double *value,
                        struct error *error)
{
    char digits[64];
    int64_t duration_ms;

    if (setting->type == SETTING_DURATION) {
        if (!text_to_duration(text, 0, &duration_ms))
            return error_set(error, "'%s' is not a duration; write it like 90s, 30m or 28d", text);
        *value = (double)duration_ms;
        return true;
    }

    const bool fits = snprintf(digits, sizeof digits, "%s", text) < (int)sizeof digits;
    const char *point = strchr(text, '.');
    char *percent = setting->type == SETTING_SHARE ? strchr(digits, '%') : NULL;
    if (percent && !percent[1])
        *percent = '\0';
    if (!fits || !text_to_number(text_trim(digits), value))
        return error_set(error, "'%s' is not a number%s", text,
                         strchr(text, ',') ? "; use a decimal point, and no comma" : "");
    if (setting->type == SETTING_COUNT && (*value != floor(*value) || *value < 0))
        return error_set(error, "'%s' is not a whole number from 0 up", text);
    if (setting->type == SETTING_MONEY && *value >= 1 && *value < 1000 && point &&
        strlen(point + 1) == 3)
        return error_set(error, "'%s' could mean thousands; write %.0f, or %s0 for the decimal",
                         text, *value * 1000, text);
    *value /= percent ? 100 : 1;
    return true;
}

static bool assign_number(const struct setting *setting, const char *text, void *field,
                          struct error *error)
{
    const bool ranged = setting->least != 0 || setting->most != 0;
    const double least = ranged ? setting->least : -INFINITY;
    const double most = ranged                           ? setting->most
                        : setting->type == SETTING_COUNT ? UINT32_MAX
                                                         : HUGE_VAL;
    double value = 0;

    if (!read_number(setting, text, &value, error))
        return false;
    if (value < least || value > most) {
        if (setting->type == SETTING_DURATION)
            return error_set(error, "%s is out of range; give %s to %s", text,
                             text_duration(least / 1e3).text, text_duration(most / 1e3).text);
        return error_set(error, "%s is out of range; give %.10g to %.10g%s", text, least, most,
                         setting->type == SETTING_SHARE ? ", or a percentage with %" : "");
    }
    if (setting->type == SETTING_COUNT)
        *(uint32_t *)field = (uint32_t)value;
    else if (setting->type == SETTING_DURATION)
        *(int64_t *)field = (int64_t)value;
    else
        *(double *)field = value;
    return true;
}

void text_list_free(struct text_list *texts)
{
    for (size_t i = 0; i < texts->count; i++)
        free(texts->list[i]);
    free(texts->list);
    *texts = (struct text_list){0};
}

static bool add_words(struct text_list *texts, const char *text, struct error *error)
{
    char *copy = mem_string(text), *rest = copy;
    const size_t before = texts->count;

    texts->given = true;
    while (rest) {
        const char *word = text_trim(strsep(&rest, ","));
        if (*word)
            *MEM_APPEND(texts->list, texts->count) = mem_string(word);
    }
    free(copy);
    return texts->count > before || error_set(error, "give one name or more, like ann,bob");
}

/* An item of a YAML list is taken whole, so a name may have a comma in it. */
static void add_items(struct text_list *texts, struct document *document, const char *key,
                      const struct node *list)
{
    texts->given = true;
    for (size_t i = 0; i < list->count; i++)
        if (list->item[i]->type != NODE_SCALAR || !*list->item[i]->text)
            document_problem(document, list->item[i], "%s must list names, like [ann, bob]", key);
        else
            *MEM_APPEND(texts->list, texts->count) = mem_string(list->item[i]->text);
}

bool setting_assign(const struct setting *setting, const char *text, void *target,
                    struct error *error)
{
    static const char *const flags[] = {"false", "true", "no", "yes", "off", "on", NULL};
    void *field = (char *)target + setting->offset;
    int32_t place;

    switch (setting->type) {
    case SETTING_TEXT:
        *(const char **)field = text;
        return true;
    case SETTING_FLAG:
        if ((place = text_find(flags, text)) < 0)
            return error_set(error, "'%s' is neither true nor false", text);
        *(bool *)field = place % 2;
        return true;
    case SETTING_CHOICE:
        if ((place = text_find(setting->choices, text)) < 0)
            return error_set(error, "'%s' is not known; use %s", text,
                             setting_list(setting->choices).text);
        memcpy(field, &place, sizeof place);
        return true;
    case SETTING_LIST:
        return add_words(field, text, error);
    case SETTING_CUSTOM:
        return setting->parse(text, field, error);
    case SETTING_NODE:
        return error_set(error, "can only be given in a file");
    default:
        return assign_number(setting, text, field, error);
    }
}

void settings_default(const struct setting *table, void *target)
{
    struct error error;

    for (; table->name; table++) {
        const bool sound = !table->initial || setting_assign(table, table->initial, target, &error);
        assert(sound);
        (void)sound;
    }
}

static void note_unknown(const struct setting *table, struct document *document,
                         const struct node *key, const char *what)
{
    const bool shown = document_problem_count(document) < DOCUMENT_PROBLEMS_SHOWN;
    const char *nearest = shown ? setting_nearest(table, key->text) : table->name;
    const char *names[48] = {0};

    for (size_t i = 0; table[i].name && i + 1 < COUNT_OF(names); i++)
        names[i] = table[i].name;
    if (nearest)
        document_problem(document, key, "unknown key '%s' in %s; did you mean '%s'?", key->text,
                         what, nearest);
    else
        document_problem(document, key, "unknown key '%s' in %s; use %s", key->text, what,
                         setting_list(names).text);
}

bool settings_read(const struct setting *table, struct document *document,
                   const struct node *mapping, const char *what, void *target)
{
    const size_t problems_before = document_problem_count(document);

    if (node_is_empty(mapping))
        return true;
    if (mapping->type != NODE_MAPPING)
        return document_problem(document, mapping, "%s must be keys with values, like {%s: ...}",
                                what, table->name);

    size_t setting_count = 0;
    while (table[setting_count].name)
        setting_count++;

    /* The document itself notes a key that is given twice in one spelling. */
    const char **spellings = mem_array(setting_count, sizeof *spellings);
    for (size_t i = 0; i < mapping->count; i++) {
        const struct node *key = mapping->key[i], *value = mapping->item[i];
        const struct setting *setting = setting_find(table, key->text);
        struct error error;

        if (setting && !spellings[setting - table])
            spellings[setting - table] = key->text;
        if (!setting)
            note_unknown(table, document, key, what);
        else if (strcmp(key->text, spellings[setting - table]) != 0)
            document_problem(document, key, "'%s' is given twice; keep one", setting->name);
        else if (setting->type == SETTING_NODE)
            *(const struct node **)((char *)target + setting->offset) = value;
        else if (setting->type == SETTING_LIST && value->type == NODE_LIST)
            add_items((struct text_list *)((char *)target + setting->offset), document,
                      setting->name, value);
        else if (value->type != NODE_SCALAR)
            document_problem(document, key, "%s takes a single value", setting->name);
        else if (node_is_empty(value))
            document_problem(document, key, "%s has no value; give one, or remove the key",
                             setting->name);
        else if (!setting_assign(setting, value->text, target, &error))
            document_problem(document, value, "%s: %s", setting->name, error.text);
    }
    free(spellings);
    return document_problem_count(document) == problems_before;
}
