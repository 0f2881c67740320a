/* What each field of a record means, as the steps of the learner fill it in. */
#ifndef PACXD_PARSERS_LEARN_LAYOUT_H
#define PACXD_PARSERS_LEARN_LAYOUT_H

#include "parsers/learn/fields.h"
#include "parsers/text/stamp.h"

enum moment {
    MOMENT_UNKNOWN,
    MOMENT_START,
    MOMENT_END,
};

/* A row that has a time and a length. */
struct record {
    size_t row;
    int64_t at_ms, length_ms;
};

enum transfers {
    TRANSFERS_NONE,
    TRANSFERS_BY_WORD,
    TRANSFERS_BY_STAR,
    TRANSFERS_BY_TIME, /* nothing marks a leg, but that it begins the second that another ends */
};

/* A field that the records do not have is NULL. */
struct layout {
    const struct sheet *sheet;
    struct fields fields;

    const struct field *date, *time, *length, *ring;
    const struct field *end; /* only where there is no length, and `time` is the start */
    enum date_order order;
    bool has_year;
    enum moment moment; /* what `time` is of its call */
    int64_t step_ms;    /* how much later than `time` that can be: a minute, or 0 */
    struct record *records;
    size_t count;

    const struct field *trunk, *extension;
    char trunk_letters[4]; /* if not "", a trunk begins with one, and may stand for the extension */
    enum transfers transfers;
    size_t transfer_column;
};

/* The earliest that a record's call can have begun, if its time is of this moment. */
static inline int64_t record_start_ms(const struct record *record, enum moment moment)
{
    return record->at_ms - (moment == MOMENT_END ? record->length_ms : 0);
}

/* Times may be off by this much more than their step: some switches count tenths of a minute. */
#define LAYOUT_SLACK_MS (6 * SECOND_MS)

#endif
