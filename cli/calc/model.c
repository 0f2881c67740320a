#include "cli/calc/model.h"

#include "report/render/json.h"

const struct calc_form calc_number_form = {
    .settings =
        (const struct setting[]){{.name = "value", .type = SETTING_NUMBER, CALC_NOT_NEGATIVE}, {0}},
    .size = sizeof(double),
    .required = {"value"},
};

static const struct setting mix_settings[] = {
    {SETTING("size", NUMBER, struct mix_item, size), CALC_NOT_NEGATIVE,
     .help = "A size that occurs"},
    {SETTING("weight", NUMBER, struct mix_item, weight), CALC_NOT_NEGATIVE,
     .help = "How often, on any scale"},
    {0},
};

const struct calc_form calc_mix_form = {
    .settings = mix_settings,
    .size = sizeof(struct mix_item),
    .required = {"size", "weight"},
};

struct mix calc_mix(const struct calc_list *list)
{
    return (struct mix){list->items, list->count};
}

static json_t *output_value(enum calc_output_type type, const void *field)
{
    switch (type) {
    case CALC_NUMBER:
        return json_figure(*(const double *)field);
    case CALC_COUNT:
        return json_count(*(const uint32_t *)field);
    case CALC_FLAG:
        return json_boolean(*(const bool *)field);
    case CALC_TEXT:
        return json_text(*(const char *const *)field);
    case CALC_JSON:
    case CALC_ROWS:
        break;
    }
    return *(json_t *const *)field;
}

json_t *calc_record(const struct calc_output *outputs, const void *result)
{
    json_t *record = json_object();

    for (; outputs->name; outputs++)
        json_object_set_new(record, outputs->name,
                            output_value(outputs->type, (const char *)result + outputs->offset));
    return record;
}

json_t *calc_numbers(const double *values, size_t count)
{
    json_t *list = json_array();

    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, json_figure(values[i]));
    return list;
}
