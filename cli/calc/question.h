/*
 * What the user asks of a model: a file, and key=value words that override it. Any value, at any
 * depth, that reads FROM:TO:STEP is an axis, and the question has a point for each combination.
 */
#ifndef PACXD_CLI_CALC_QUESTION_H
#define PACXD_CLI_CALC_QUESTION_H

#include "cli/calc/model.h"

#define CALC_MAX_POINTS 10000

struct calc_question;

/* Reads the words and checks every point against the form. Logs all faults and returns NULL. */
struct calc_question *calc_question_new(const struct calc_model *model, const char *const *words,
                                        size_t count);
void calc_question_free(struct calc_question *question);

size_t calc_question_points(const struct calc_question *question);

/* The model's input at a point. It lasts until the next call. */
const void *calc_question_input(struct calc_question *question, size_t point);

/* A new object with the value of each axis at that last point; empty if nothing is swept. */
json_t *calc_question_axes(const struct calc_question *question);

#endif
