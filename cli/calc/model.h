/*
 * A calculator is a table of inputs, a table of outputs and a function from the one struct to the
 * other. Reading, checking, sweeping, printing and help all work from those tables.
 */
#ifndef PACXD_CLI_CALC_MODEL_H
#define PACXD_CLI_CALC_MODEL_H

#include <jansson.h>

#include "cli/calc/units.h"
#include "config/setting.h"
#include "models/companions/mix.h"

#define CALC_WAYS 3

/* Ranges for a row of settings: wide enough for any unit, too narrow for products to overflow. */
#define CALC_POSITIVE .least = 1e-15, .most = 1e15
#define CALC_NOT_NEGATIVE .least = 0, .most = 1e15

#define CALC_ANY_UNIT                                                                              \
    "Bare times are in any one unit, and rates per that unit; with 3m or 200/h it is the second"

/* A default that a model names. */
#define CALC_DEFAULT(constant) .initial = CALC_QUOTE(constant)
#define CALC_QUOTE(text) #text

/* The field behind a SETTING_NODE row. */
struct calc_list {
    const struct node *node; /* first, for settings_read() */
    void *items;
    size_t count;
};

/*
 * The keys of one struct. An item of a list may leave them out and give its values in the order
 * of the table, as in `[size, weight]`. Arrays of names end with NULL.
 */
struct calc_form {
    const struct setting *settings;
    size_t size;
    const char *required[10];
    const char *ways[CALC_WAYS][3]; /* if there are any, exactly one must be given, and whole */
    struct calc_list_form {
        const char *key;
        const struct calc_form *item;
        size_t most;
    } lists[2];
};

/* For lists of double, and of struct mix_item. */
extern const struct calc_form calc_number_form, calc_mix_form;

struct mix calc_mix(const struct calc_list *list);

enum calc_output_type {
    CALC_NUMBER, /* double; null unless finite */
    CALC_COUNT,  /* uint32_t */
    CALC_FLAG,   /* bool */
    CALC_TEXT,   /* const char * */
    CALC_JSON,   /* json_t *, taken over; mostly a list of numbers or of records */
    CALC_ROWS,   /* likewise, and the model's main table: all of its CSV, and left out of sweeps */
};

/* A table of these ends with `{0}`. */
struct calc_output {
    const char *name;
    enum calc_output_type type;
    size_t offset;
    const char *help;
    bool detail; /* left out of a sweep as text, to keep it narrow */
};

#define CALC_OUTPUT(key, kind, owner, field)                                                       \
    .name = (key), .type = CALC_##kind, .offset = offsetof(owner, field)

json_t *calc_record(const struct calc_output *outputs, const void *result);
json_t *calc_numbers(const double *values, size_t count);

struct calc_model {
    const char *name;
    const char *summary;
    const char *units;
    const char *example; /* the words after the name */
    struct calc_form form;
    const struct calc_output *outputs;
    size_t result_size;

    /* Optional: finds inputs that contradict one another. */
    bool (*check)(const void *input, struct error *error);

    /* Fills in a zeroed result, or says why there is none. After success, `note` is a warning. */
    bool (*solve)(const void *input, void *result, struct error *note);
};

extern const struct calc_model calc_ports, calc_priority, calc_priority_network, calc_link,
    calc_ethernet, calc_ethernet_capacity, calc_token_ring, calc_slotted_ring, calc_hyperchannel,
    calc_path, calc_slowdown, calc_clocked;

#endif
