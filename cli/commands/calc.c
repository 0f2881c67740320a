/* pacxd calc: one model on given numbers. */
#include <stdlib.h>
#include <string.h>

#include "cli/calc/print.h"
#include "cli/calc/question.h"
#include "cli/commands/commands.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"
#include "report/render/json.h"

static const struct calc_model *const models[] = {
    &calc_ports,      &calc_priority,     &calc_priority_network,
    &calc_link,       &calc_ethernet,     &calc_ethernet_capacity,
    &calc_token_ring, &calc_slotted_ring, &calc_hyperchannel,
    &calc_path,       &calc_slowdown,     &calc_clocked,
};

struct options {
    bool csv, json;
};

static const struct setting option_table[] = {
    {SETTING("csv", FLAG, struct options, csv), .help = "Print CSV"},
    {SETTING("json", FLAG, struct options, json), .help = "Print JSON"},
    {0},
};

/* Adds the model's outputs to `answer`. `note` says why there are none, or else may warn. */
static enum exit_status solve(const struct calc_model *model, const void *input, json_t *answer,
                              struct error *note)
{
    *note = (struct error){""};
    if (model->check && !model->check(input, note))
        return EXIT_USAGE;

    void *result = mem_array(1, model->result_size);
    const bool solved = model->solve(input, result, note);

    if (solved) {
        json_object_update_new(answer, calc_record(model->outputs, result));
        json_object_set_new(answer, "warnings", json_pack("[s*]", *note->text ? note->text : NULL));
    }
    free(result);
    return solved ? EXIT_DONE : EXIT_FAILED;
}

static enum exit_status answer_once(const struct calc_model *model, const void *input,
                                    enum calc_format format)
{
    json_t *answer = json_object();
    struct error note;
    const enum exit_status status = solve(model, input, answer, &note);

    if (status != EXIT_DONE) {
        log_error("%s", note.text);
    } else {
        if (*note.text)
            log_warning("%s", note.text);
        calc_print_answer(model, answer, format);
    }
    json_decref(answer);
    return status;
}

static void warn_at(json_t *axes, struct error note)
{
    const char *name;
    json_t *value;

    json_object_foreach (axes, name, value)
        error_prefix(&note, "%s=%.12g", name, json_real_value(value));
    log_warning("%s", note.text);
}

/* A curve may run into overload, so a sweep fails only if none of its points has an answer. */
static enum exit_status answer_sweep(const struct calc_model *model, struct calc_question *question,
                                     enum calc_format format)
{
    json_t *points = json_array();
    enum exit_status best = EXIT_USAGE;
    struct error note, previous = {""};

    for (size_t i = 0; i < calc_question_points(question); i++) {
        const void *input = calc_question_input(question, i);
        json_t *axes = calc_question_axes(question), *point = json_copy(axes);
        const enum exit_status status = solve(model, input, point, &note);

        if (status != EXIT_DONE)
            json_object_set_new(point, "error", json_text(note.text));
        if (*note.text && strcmp(note.text, previous.text) != 0)
            warn_at(axes, note);
        for (const struct calc_output *output = model->outputs; output->name; output++)
            if (output->type == CALC_ROWS)
                json_object_del(point, output->name);
        json_array_append_new(points, point);
        json_decref(axes);
        previous = note;
        best = MIN(best, status);
    }
    if (best == EXIT_DONE)
        calc_print_sweep(model, points, format);
    else
        log_error("no point of the sweep has an answer");
    json_decref(points);
    return best;
}

static enum exit_status answer(const struct calc_model *model, const struct arguments *arguments,
                               enum calc_format format)
{
    struct calc_question *question =
        calc_question_new(model, arguments->words + 1, arguments->word_count - 1);

    if (!question)
        return EXIT_USAGE;

    json_t *axes = calc_question_axes(question);
    const enum exit_status status =
        json_object_size(axes) > 0 ? answer_sweep(model, question, format)
                                   : answer_once(model, calc_question_input(question, 0), format);

    json_decref(axes);
    calc_question_free(question);
    return status;
}

static const struct calc_model *find_model(const struct arguments *arguments)
{
    struct setting names[COUNT_OF(models) + 1] = {0};
    const char *name = arguments->words[0];

    for (size_t i = 0; i < COUNT_OF(models); i++) {
        if (text_same(models[i]->name, name))
            return models[i];
        names[i].name = models[i]->name;
    }

    const char *nearest = setting_nearest(names, name);

    if (nearest)
        cli_misuse(arguments, "unknown model '%s'; did you mean '%s'?", name, nearest);
    else
        cli_misuse(arguments, "unknown model '%s'", name);
    return NULL;
}

static void print_overview(void)
{
    cli_help(&command_calc);
    puts("\nModels:");
    for (size_t i = 0; i < COUNT_OF(models); i++)
        printf("  %-18s %s\n", models[i]->name, models[i]->summary);
    puts("\nFILE is YAML or JSON, and each key=value overrides it. Any number can be a sweep,\n"
         "FROM:TO:STEP. 'pacxd calc MODEL --help' lists a model's inputs and results.");
}

static enum exit_status run(const struct arguments *arguments)
{
    struct options options = {0};

    if (arguments->word_count == 0 && !arguments->help)
        return cli_misuse(arguments, "name a model, such as ports");
    if (arguments->word_count == 0) {
        print_overview();
        return EXIT_DONE;
    }

    const struct calc_model *model = find_model(arguments);

    if (!model || !cli_read(arguments, option_table, &options))
        return EXIT_USAGE;
    if (arguments->help) {
        calc_print_help(model);
        return EXIT_DONE;
    }
    if (options.csv && options.json)
        return cli_misuse(arguments, "give --csv or --json, not both");
    return answer(model, arguments,
                  options.json  ? CALC_AS_JSON
                  : options.csv ? CALC_AS_CSV
                                : CALC_AS_TEXT);
}

const struct command command_calc = {
    .name = "calc",
    .usage = "MODEL [FILE] [key=value...]",
    .summary = "Work out one model on given numbers",
    .example = "pacxd calc ports mean_hold=0.5 arrival_rate=20:100:20",
    .tables = {option_table},
    .takes_words = true,
    .own_help = true,
    .run = run,
};
