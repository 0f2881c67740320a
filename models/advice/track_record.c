#include "models/advice/track_record.h"

#include <math.h>

#include "common/memory.h"

enum {
    USUAL_LENGTH = 7 * TRACK_RECORD_MOST_ROWS,
    FEW_REQUESTS = 5, /* one batch can be this many */
};

double track_record_length(double horizon)
{
    return ceil(horizon) * MAX(floor(USUAL_LENGTH / ceil(horizon)), 1);
}

static struct track_record_row row_of(const struct days *days, struct forecast_question question,
                                      double target)
{
    struct track_record_row row = {.from = question.end,
                                   .to = question.end + (int64_t)ceil(question.horizon)};
    struct forecast forecast = forecast_of(days, &question);
    double late = 0;

    if (forecast.history >= TRACK_RECORD_LEAST_HISTORY) {
        row.ports = forecast_ports_for(&forecast, target);
        row.promised = forecast_at(&forecast, row.ports).chance;
        for (const struct day *day = days->list; day < days->list + days->count; day++) {
            if (day->number >= row.from && day->number < row.to) {
                row.requests += day->requests;
                late += day_misses(day, row.ports).late;
            }
        }
        row.achieved = 1 - late / MAX(row.requests, 1);
    }
    forecast_free(&forecast);
    return row;
}

struct track_record track_record_of(const struct days *days,
                                    const struct forecast_question *question, double target)
{
    struct track_record record = {0};
    struct forecast_question past = *question;

    for (past.end -= (int64_t)track_record_length(past.horizon); past.end < question->end;
         past.end += (int64_t)ceil(past.horizon)) {
        const struct track_record_row row = row_of(days, past, target);
        if (row.requests == 0)
            continue;
        record.rows[record.count++] = row;
        record.requests += row.requests;
        record.promised += row.requests * row.promised;
        record.achieved += row.requests * row.achieved;
    }
    record.promised = record.count > 0 ? record.promised / record.requests : NAN;
    record.achieved = record.count > 0 ? record.achieved / record.requests : NAN;
    return record;
}

bool track_record_is_poor(const struct track_record *record, double target)
{
    const double allowed = MIN(2 * (1 - target), 1 - target + 0.05);

    return record->count > 0 && (1 - record->achieved - allowed) * record->requests > FEW_REQUESTS;
}
