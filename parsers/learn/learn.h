/*
 * Works out the layout of a telephone switch's records from a capture, and writes it as patterns.
 *
 * It knows no make. The records are set out in columns (sheet.c) and cut into fields (fields.c).
 * Two facts then tell the fields apart: a switch prints each call as it ends (timing.c), and a
 * trunk carries one call at a time (trunks.c). Where two readings fit, it asks. Last, the patterns
 * (expressions.c) must read the capture as any feed's would.
 */
#ifndef PACXD_PARSERS_LEARN_LEARN_H
#define PACXD_PARSERS_LEARN_LEARN_H

#include "parsers/learn/expressions.h"
#include "parsers/learn/trunks.h"
#include "parsers/parser.h"

enum {
    LEARN_BYTES = 2 << 20, /* of a capture are enough: some weeks of a small switch */
    LEARN_EXAMPLES = 5,
};

/* What the user has said, for where the capture cannot. Zero leaves all to the learner. */
struct learn_answers {
    enum moment moment;
    int32_t trunk_column; /* or TRUNK_NONE */
};

struct learn_example {
    char *line;
    struct log_event call; /* only its times are set */
    struct brief trunk, extension;
};

struct learnt {
    struct expression expressions[MOST_EXPRESSIONS];
    size_t expression_count;
    struct patterns *patterns;
    struct parser_options options; /* those given, changed to read the capture */
    char *description;             /* of the layout, as a sentence */

    /* How the capture reads. */
    size_t records, legs, ignored, rejects;
    struct error first_reject;
    struct learn_example examples[LEARN_EXAMPLES];
    size_t example_count;

    /* These are set after a failure too. */
    bool has_records; /* its lines have times and lengths */
    bool has_cells;   /* they are rows of a table */
};

/*
 * `written_ms` is as for parser_set_time(). Call learnt_free() after it, even if it fails. The
 * error says why the capture is refused, or which answer it needs.
 */
bool learn(struct learnt *learnt, const struct parser_options *options,
           struct learn_answers answers, const uint8_t *bytes, size_t size, int64_t written_ms,
           struct error *error);
void learnt_free(struct learnt *learnt);

#endif
