#include "cli/calc/print.h"

#include <stdlib.h>

#include "cli/calc/form.h"
#include "common/memory.h"
#include "common/text.h"
#include "report/render/json.h"
#include "report/render/table.h"

static void add_cell(struct table *table, const json_t *value, enum calc_format format)
{
    if (json_is_string(value))
        table_text(table, json_string_value(value));
    else if (json_is_boolean(value))
        table_text(table, json_is_true(value) ? "true" : "false");
    else if (json_is_integer(value))
        table_cell(table, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        table_cell(table, "%.*g", format == CALC_AS_CSV ? 12 : 7, json_real_value(value));
    else
        table_text(table, "-");
}

/* Prints flat records, a row each. Text leaves out the columns that are empty throughout. */
static void print_records(json_t *records, enum calc_format format)
{
    struct table *table = table_new("");
    json_t *columns = json_object(), *record, *value;
    const char *key;
    size_t i;

    json_array_foreach (records, i, record)
        json_object_foreach (record, key, value)
            if (format == CALC_AS_CSV || !json_is_null(value))
                json_object_set(columns, key, value);
    json_object_foreach (columns, key, value) {
        char *heading = mem_printf("%s%s", json_is_string(value) ? "<" : "", key);

        table_add_column(table, heading);
        free(heading);
    }
    json_array_foreach (records, i, record)
        json_object_foreach (columns, key, value)
            add_cell(table, json_object_get(record, key), format);
    if (format == CALC_AS_CSV)
        table_print_csv(table, stdout);
    else
        table_print(table, "", stdout);
    json_decref(columns);
}

/* Gives each number inside a value a name of its own: `class_waits.1`, `phases.2.length`. */
static void flatten(json_t *flat, const char *name, json_t *value)
{
    json_t *item;
    const char *key;
    size_t i;

    if (!json_is_array(value) && !json_is_object(value))
        json_object_set(flat, name, value);
    json_array_foreach (value, i, item) {
        char *path = mem_printf("%s.%zu", name, i + 1);

        flatten(flat, path, item);
        free(path);
    }
    json_object_foreach (value, key, item) {
        char *path = mem_printf("%s%s%s", name, *name ? "." : "", key);

        flatten(flat, path, item);
        free(path);
    }
}

static void print_points(const struct calc_model *model, json_t *points, enum calc_format format)
{
    json_t *rows = json_array(), *point;
    size_t i;

    json_array_foreach (points, i, point) {
        json_t *shown = json_copy(point), *row = json_object();

        /* Those two have gone to standard error. */
        json_object_del(shown, "warnings");
        json_object_del(shown, "error");
        for (const struct calc_output *output = model->outputs; output->name; output++)
            if (output->detail && format == CALC_AS_TEXT)
                json_object_del(shown, output->name);
        flatten(row, "", shown);
        json_array_append_new(rows, row);
        json_decref(shown);
    }
    print_records(rows, format);
    json_decref(rows);
}

void calc_print_sweep(const struct calc_model *model, json_t *points, enum calc_format format)
{
    if (format == CALC_AS_JSON)
        json_print(json_pack("{sO}", "points", points), stdout);
    else
        print_points(model, points, format);
}

static bool holds_records(const json_t *value)
{
    return json_is_object(json_array_get(value, 0));
}

static void print_text(const struct calc_model *model, const json_t *answer)
{
    struct table *table = table_new("<result|value|<meaning");

    for (const struct calc_output *output = model->outputs; output->name; output++) {
        json_t *value = json_object_get(answer, output->name), *flat = json_object(), *item;
        const char *key, *help = output->help;

        if (!holds_records(value) && !json_is_null(value))
            flatten(flat, output->name, value);
        json_object_foreach (flat, key, item) {
            table_text(table, key);
            add_cell(table, item, CALC_AS_TEXT);
            table_text(table, help);
            help = "";
        }
        json_decref(flat);
    }
    table_print(table, "", stdout);
    for (const struct calc_output *output = model->outputs; output->name; output++) {
        if (holds_records(json_object_get(answer, output->name))) {
            printf("\n%s:\n", output->help);
            print_records(json_object_get(answer, output->name), CALC_AS_TEXT);
        }
    }
}

static void print_csv(const struct calc_model *model, json_t *answer)
{
    for (const struct calc_output *output = model->outputs; output->name; output++) {
        if (output->type == CALC_ROWS) {
            print_records(json_object_get(answer, output->name), CALC_AS_CSV);
            return;
        }
    }

    json_t *points = json_pack("[O]", answer);

    print_points(model, points, CALC_AS_CSV);
    json_decref(points);
}

void calc_print_answer(const struct calc_model *model, json_t *answer, enum calc_format format)
{
    if (format == CALC_AS_JSON)
        json_print(json_incref(answer), stdout);
    else if (format == CALC_AS_CSV)
        print_csv(model, answer);
    else
        print_text(model, answer);
}

static void print_inputs(const struct calc_form *form, int indent)
{
    for (const struct setting *setting = form->settings; setting->help; setting++) {
        printf("%*s%-*s %s", indent, "", 25 - indent, setting->name, setting->help);
        if (setting->choices)
            printf(": %s", setting_list(setting->choices).text);
        if (setting->initial)
            printf(" [%s]", setting->initial);
        puts(text_find(form->required, setting->name) >= 0 ? " (needed)" : "");
        for (size_t i = 0; i < COUNT_OF(form->lists) && form->lists[i].key; i++)
            if (text_same(form->lists[i].key, setting->name))
                print_inputs(form->lists[i].item, indent + 2);
    }
    if (form->ways[0][0])
        printf("%*sGive %s.\n", indent, "", calc_form_ways(form).text);
}

void calc_print_help(const struct calc_model *model)
{
    printf("Usage: pacxd calc %s [FILE] [key=value...] [--csv | --json]\n\n%s.\n%s.\n\nInputs:\n",
           model->name, model->summary, model->units);
    print_inputs(&model->form, 2);
    puts("\nResults:");
    for (const struct calc_output *output = model->outputs; output->name; output++)
        printf("  %-23s %s\n", output->name, output->help);
    printf("\nExample:\n  pacxd calc %s %s\n", model->name, model->example);
}
