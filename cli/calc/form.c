#include "cli/calc/form.h"

#include <string.h>

#include "common/memory.h"
#include "common/text.h"

int32_t calc_form_way(const struct calc_form *form, const char *key)
{
    for (int32_t way = 0; way < CALC_WAYS; way++)
        if (text_find(form->ways[way], key) >= 0)
            return way;
    return -1;
}

struct error calc_form_ways(const struct calc_form *form)
{
    struct error list = {""};

    for (size_t way = 0; way < CALC_WAYS; way++) {
        for (size_t i = 0; form->ways[way][i]; i++) {
            const size_t used = strlen(list.text);
            const char *joint = i > 0 ? " and " : ", or ";

            snprintf(list.text + used, sizeof list.text - used, "%s%s", used > 0 ? joint : "",
                     form->ways[way][i]);
        }
    }
    return list;
}

void calc_form_require(const struct calc_form *form, struct document *document,
                       const struct node *mapping, const struct node *more, const char *what)
{
    size_t begun = 0, whole = 0;

    for (const char *const *key = form->required; *key; key++)
        if (!node_get(mapping, *key) && !node_get(more, *key))
            document_problem(document, mapping, "%s needs %s", what, *key);
    for (size_t way = 0; way < CALC_WAYS; way++) {
        size_t count = 0, given = 0;

        for (const char *const *key = form->ways[way]; *key; key++, count++)
            given += node_get(mapping, *key) || node_get(more, *key);
        begun += given > 0;
        whole += given > 0 && given == count;
    }
    if (form->ways[0][0] && (begun != 1 || whole != 1))
        document_problem(document, mapping, "%s needs %s%s", what, begun > 1 ? "just one of: " : "",
                         calc_form_ways(form).text);
}

/* Gives keys to an item that has none. Returns NULL if it has too many values. */
static const struct node *as_mapping(const struct calc_form *form, struct document *document,
                                     const struct node *item)
{
    const bool several = item->type == NODE_LIST && form->settings[1].name;
    const size_t count = several ? item->count : 1;

    if (item->type == NODE_MAPPING)
        return item;

    struct node *nodes = document_keep(document, mem_array(count + 1, sizeof *nodes));
    const struct node **links = document_keep(document, mem_array(2 * count, sizeof *links));

    nodes[count] = (struct node){NODE_MAPPING, item->line, "", links, links + count, count};
    for (size_t i = 0; i < count; i++) {
        if (!form->settings[i].name)
            return NULL;
        nodes[i] = (struct node){.line = item->line, .text = form->settings[i].name};
        nodes[count].key[i] = &nodes[i];
        nodes[count].item[i] = several ? item->item[i] : item;
    }
    return &nodes[count];
}

/* A single value stands for a list of one. */
static void read_list(const struct calc_list_form *form, struct document *document,
                      struct calc_list *list)
{
    const struct node *node = list->node;
    const size_t count = node->type == NODE_LIST ? node->count : 1;

    if (count > form->most) {
        document_problem(document, node, "%s has %zu items and the limit is %zu", form->key, count,
                         form->most);
        return;
    }
    list->items = document_keep(document, mem_array(count, form->item->size));
    list->count = count;
    for (size_t i = 0; i < count; i++) {
        const struct node *item = node->type == NODE_LIST ? node->item[i] : node;
        const struct node *mapping = as_mapping(form->item, document, item);
        void *target = (char *)list->items + i * form->item->size;
        struct brief what;

        snprintf(what.text, sizeof what.text, "item %zu of %s", i + 1, form->key);
        if (!mapping) {
            document_problem(document, item, "%s has too many values", what.text);
            continue;
        }
        settings_default(form->item->settings, target);
        calc_form_read(form->item, document, mapping, what.text, target);
        calc_form_require(form->item, document, mapping, NULL, what.text);
    }
}

/* A copy in which times and rates with units are bare numbers, and those with wrong ones are gone.
 */
static const struct node *without_units(const struct calc_form *form, struct document *document,
                                        const struct node *mapping)
{
    struct node *copy = document_keep(document, mem_copy(mapping, sizeof *copy));

    copy->key = document_keep(document, mem_array(mapping->count, sizeof *copy->key));
    copy->item = document_keep(document, mem_array(mapping->count, sizeof *copy->item));
    copy->count = 0;
    for (size_t i = 0; i < mapping->count; i++) {
        const struct setting *setting = setting_find(form->settings, mapping->key[i]->text);
        const struct node *item = mapping->item[i];
        double value;
        if (calc_units_form(setting) && *item->text && !text_to_number(item->text, &value)) {
            if (!calc_units_read(setting, item->text, &value)) {
                document_problem(document, item, "%s: '%s' is not a number; write %s",
                                 setting->name, item->text, calc_units_form(setting));
                continue;
            }

            struct node *bare = document_keep(document, mem_copy(item, sizeof *bare));
            bare->text = document_keep(document, mem_printf("%.15g", value));
            item = bare;
        }
        copy->key[copy->count] = mapping->key[i];
        copy->item[copy->count++] = item;
    }
    return copy;
}

void calc_form_read(const struct calc_form *form, struct document *document,
                    const struct node *mapping, const char *what, void *target)
{
    settings_read(form->settings, document, without_units(form, document, mapping), what, target);
    for (size_t i = 0; i < COUNT_OF(form->lists) && form->lists[i].key; i++) {
        const struct setting *setting = setting_find(form->settings, form->lists[i].key);

        if (node_get(mapping, setting->name))
            read_list(&form->lists[i], document, (void *)((char *)target + setting->offset));
    }
}
