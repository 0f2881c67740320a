#include "models/advice/track_record.h"

#include <math.h>

#include "common/memory.h"

/* With a lax target, twice the allowed misses would be too many. */
#define MOST_EXTRA_MISSES 0.05

enum {
    USUAL_DAYS = 7 * TRACK_RECORD_MOST_ROWS,
    FEW_REQUESTS = 5, /* one batch can be this many */
};

size_t track_record_length(double horizon)
{
    return (size_t)MAX(floor(USUAL_DAYS / ceil(horizon)), 1);
}

void track_record_add(struct track_record *record, const struct advice *advice,
                      const struct curve *sequel)
{
    const struct sizing *sizing = &advice->sizing;

    if (sizing->forecast.history < TRACK_RECORD_LEAST_HISTORY || sequel->requests == 0)
        return;

    const struct track_record_row *row = &record->rows[record->count];
    record->rows[record->count++] =
        (struct track_record_row){.from = sizing->rules.end,
                                  .to = sizing->rules.end + (int64_t)ceil(sizing->rules.horizon),
                                  .ports = advice->given.ports,
                                  .requests = sequel->requests,
                                  .promised = advice->given.outlook.chance,
                                  .achieved = curve_outlook(sequel, advice->given.ports).chance};
    record->requests = record->promised = record->achieved = 0;
    for (const struct track_record_row *each = record->rows; each <= row; each++) {
        record->requests += each->requests;
        record->promised += each->requests * each->promised;
        record->achieved += each->requests * each->achieved;
    }
    record->promised /= record->requests;
    record->achieved /= record->requests;
}

bool track_record_is_poor(const struct track_record *record, double target)
{
    /* Under a tight budget the advice promises less than the target, and is held to that. */
    const double expected = 1 - MIN(target, record->promised);
    const double allowed = expected + MIN(expected, MOST_EXTRA_MISSES);

    return record->count > 0 && (1 - record->achieved - allowed) * record->requests > FEW_REQUESTS;
}
