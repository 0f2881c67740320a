/* Answers and help, on standard output. An answer is the record of a model's outputs. */
#ifndef PACXD_CLI_CALC_PRINT_H
#define PACXD_CLI_CALC_PRINT_H

#include "cli/calc/model.h"

enum calc_format {
    CALC_AS_TEXT,
    CALC_AS_CSV,
    CALC_AS_JSON,
};

void calc_print_answer(const struct calc_model *model, json_t *answer, enum calc_format format);

/* Each point has the values of the axes, and then an answer or an `error`. */
void calc_print_sweep(const struct calc_model *model, json_t *points, enum calc_format format);

void calc_print_help(const struct calc_model *model);

#endif
