#include "cli/calc/question.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/calc/form.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"

enum origin {
    FROM_FILE,
    FROM_WORDS,
    ORIGINS,
};

struct axis {
    const char *name;
    double from, step;
    size_t count;
    struct brief *value; /* the text of the node that gave the range */
};

struct calc_question {
    const struct calc_model *model;
    struct document *sources[ORIGINS]; /* keep the nodes, and the faults found before reading */
    struct node given[ORIGINS];        /* mappings with no key in common */
    struct axis *axes;
    size_t axis_count, points;
    struct document *readings[ORIGINS]; /* keep the lists and the faults of one point */
    void *input;
};

static struct document *blank_document(const char *name)
{
    return document_parse(name, "", 0);
}

static bool report_both(struct document *const *documents)
{
    const bool file_sound = document_report(documents[FROM_FILE]);

    return document_report(documents[FROM_WORDS]) && file_sound;
}

static bool parse_range(const struct setting *setting, const char *text, double range[3])
{
    char *copy = mem_string(text), *fields[4];
    bool ok = text_split(copy, ':', fields, COUNT_OF(fields)) == 3;

    for (size_t i = 0; ok && i < 3; i++)
        ok = calc_units_read(setting, fields[i], &range[i]);
    free(copy);
    return ok && (range[0] == range[1] || (range[1] - range[0]) * range[2] > 0);
}

static void add_axis(struct calc_question *question, struct document *document, struct node *node,
                     const char *name)
{
    double range[3];

    if (!parse_range(setting_find(question->model->form.settings, name), node->text, range)) {
        document_problem(document, node,
                         "%s: '%s' is not a sweep; write FROM:TO:STEP with a step that leads from "
                         "the one to the other, like 200:1000:100",
                         name, node->text);
        return;
    }

    /* The allowance lets 0.1:0.3:0.1 reach its end. */
    const double count =
        range[0] == range[1] ? 1 : floor((range[1] - range[0]) / range[2] + 1e-9) + 1;

    if (!(count * (double)question->points <= CALC_MAX_POINTS)) {
        document_problem(document, node, "%s: a sweep has at most %d points; take larger steps",
                         name, CALC_MAX_POINTS);
        return;
    }

    struct axis *axis = MEM_APPEND(question->axes, question->axis_count);

    *axis = (struct axis){name, range[0], range[2], (size_t)count,
                          document_keep(document, mem_array(1, sizeof(struct brief)))};
    snprintf(axis->value->text, sizeof axis->value->text, "%s", node->text);
    node->text = axis->value->text;
    question->points *= axis->count;
}

/* Copies a tree, making an axis of each range in it. Words have no line numbers worth showing. */
static const struct node *adopt(struct calc_question *question, enum origin origin,
                                const struct node *given, const char *name)
{
    struct document *document = question->sources[origin];
    struct node *node = document_keep(document, mem_copy(given, sizeof *node));

    node->line = origin == FROM_FILE ? given->line : 0;
    node->text = document_keep(document, mem_string(given->text));
    node->item = document_keep(document, mem_array(given->count, sizeof *node->item));
    node->key = document_keep(document, mem_array(given->count, sizeof *node->key));
    if (name && text_is_digit(node->text[strspn(node->text, "+-.")]) && strchr(node->text, ':'))
        add_axis(question, document, node, name);
    for (size_t i = 0; i < given->count; i++) {
        char *path;

        if (given->type == NODE_MAPPING) {
            node->key[i] = adopt(question, origin, given->key[i], NULL);
            path = mem_printf("%s.%s", name, node->key[i]->text);
        } else {
            path = mem_printf("%s.%zu", name, i + 1);
        }
        node->item[i] = adopt(question, origin, given->item[i], document_keep(document, path));
    }
    return node;
}

static void give(struct calc_question *question, enum origin origin, const struct node *key,
                 const struct node *value)
{
    struct node *mapping = &question->given[origin];
    const struct node *own_key = adopt(question, origin, key, NULL);
    size_t count = mapping->count;

    *MEM_APPEND(mapping->key, count) = own_key;
    *MEM_APPEND(mapping->item, mapping->count) = adopt(question, origin, value, own_key->text);
}

static bool take_word(struct calc_question *question, const char *word)
{
    const char *value = strchr(word, '=') + 1;
    char *key = mem_printf("%.*s", (int)(value - 1 - word), word);
    struct document *parsed = document_parse(key, value, strlen(value));
    const bool sound = document_report(parsed);

    if (node_get(&question->given[FROM_WORDS], key))
        document_problem(question->sources[FROM_WORDS], NULL, "%s is given twice; keep one", key);
    else if (sound)
        give(question, FROM_WORDS, &(struct node){.text = key}, document_root(parsed));
    document_free(parsed);
    free(key);
    return sound;
}

/* A word replaces the file's value, and the file's other ways of saying the same thing. */
static bool is_overridden(const struct calc_question *question, const char *key)
{
    const struct node *words = &question->given[FROM_WORDS];
    const int32_t way = calc_form_way(&question->model->form, key);

    for (size_t i = 0; way >= 0 && i < words->count; i++) {
        const int32_t other = calc_form_way(&question->model->form, words->key[i]->text);

        if (other >= 0 && other != way && !node_is_empty(words->item[i]))
            return true;
    }
    return node_get(words, key) != NULL;
}

static void take_file(struct calc_question *question)
{
    const struct node *root = document_root(question->sources[FROM_FILE]);

    if (node_is_empty(root))
        return;
    if (root->type != NODE_MAPPING) {
        document_problem(question->sources[FROM_FILE], root,
                         "must hold keys with values, like %s: 1",
                         question->model->form.settings->name);
        return;
    }
    for (size_t i = 0; i < root->count; i++)
        if (!is_overridden(question, root->key[i]->text))
            give(question, FROM_FILE, root->key[i], root->item[i]);
}

/* `key=` only takes the file's value away. An unknown key stays, to be reported. */
static void drop_empty_words(struct calc_question *question)
{
    struct node *words = &question->given[FROM_WORDS];
    size_t kept = 0;

    for (size_t i = 0; i < words->count; i++) {
        if (node_is_empty(words->item[i]) &&
            setting_find(question->model->form.settings, words->key[i]->text))
            continue;
        words->key[kept] = words->key[i];
        words->item[kept++] = words->item[i];
    }
    words->count = kept;
}

static bool take_all(struct calc_question *question, const char *const *words, size_t count)
{
    const char *path = NULL;
    bool sound = true;

    question->sources[FROM_WORDS] = blank_document("command line");
    for (size_t i = 0; i < count; i++) {
        if (words[i][strcspn(words[i], "=/")] == '=')
            sound = take_word(question, words[i]) && sound;
        else if (path)
            document_problem(question->sources[FROM_WORDS], NULL,
                             "both '%s' and '%s' look like files; give one file, and the rest as "
                             "key=value",
                             path, words[i]);
        else
            path = words[i];
    }
    question->sources[FROM_FILE] = path ? document_load(path) : blank_document("command line");
    take_file(question);
    drop_empty_words(question);
    return report_both(question->sources) && sound;
}

/* The last axis moves fastest. */
static void move_axes(const struct calc_question *question, size_t point)
{
    for (size_t i = question->axis_count; i-- > 0;) {
        const struct axis *axis = &question->axes[i];
        const double value = axis->from + (double)(point % axis->count) * axis->step;

        /* Both the test and the precision hide rounding, as in 0.3 - 3 * 0.1. */
        snprintf(axis->value->text, sizeof axis->value->text, "%.14g",
                 fabs(value) < fabs(axis->from) * 1e-14 ? 0 : value);
        point /= axis->count;
    }
}

const void *calc_question_input(struct calc_question *question, size_t point)
{
    const struct calc_model *model = question->model;

    move_axes(question, point);
    memset(question->input, 0, model->form.size);
    settings_default(model->form.settings, question->input);
    for (enum origin origin = 0; origin < ORIGINS; origin++) {
        document_free(question->readings[origin]);
        question->readings[origin] = blank_document(document_name(question->sources[origin]));
        calc_form_read(&model->form, question->readings[origin], &question->given[origin],
                       model->name, question->input);
    }
    calc_form_require(&model->form, question->readings[FROM_FILE], &question->given[FROM_FILE],
                      &question->given[FROM_WORDS], model->name);
    return question->input;
}

struct calc_question *calc_question_new(const struct calc_model *model, const char *const *words,
                                        size_t count)
{
    struct calc_question *question = mem_array(1, sizeof *question);

    *question = (struct calc_question){.model = model,
                                       .given = {{.type = NODE_MAPPING}, {.type = NODE_MAPPING}},
                                       .points = 1,
                                       .input = mem_array(1, model->form.size)};

    bool sound = take_all(question, words, count);

    for (size_t point = 0; sound && point < question->points; point++) {
        calc_question_input(question, point);
        sound = report_both(question->readings);
    }
    if (sound)
        return question;
    log_info("'pacxd calc %s --help' lists the inputs", model->name);
    calc_question_free(question);
    return NULL;
}

void calc_question_free(struct calc_question *question)
{
    for (enum origin origin = 0; origin < ORIGINS; origin++) {
        document_free(question->readings[origin]);
        document_free(question->sources[origin]);
        free(question->given[origin].key);
        free(question->given[origin].item);
    }
    free(question->axes);
    free(question->input);
    free(question);
}

size_t calc_question_points(const struct calc_question *question)
{
    return question->points;
}

json_t *calc_question_axes(const struct calc_question *question)
{
    json_t *axes = json_object();

    for (size_t i = 0; i < question->axis_count; i++)
        json_object_set_new(axes, question->axes[i].name,
                            json_real(strtod(question->axes[i].value->text, NULL)));
    return axes;
}
