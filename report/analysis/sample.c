#include "report/analysis/sample.h"

#include <math.h>
#include <stdlib.h>

#include "store/sessions.h"

struct sample sample_load(struct db *db, const struct config *config,
                          const struct observed_time *observed, const struct class_record *record)
{
    size_t count;
    struct session *sessions = sessions_read(db, record, observed->window, true, &count);

    sessions_as_of(sessions, count, observed->window.to_ms);
    sessions_settle_ties(sessions, count);
    return (struct sample){sessions,          count,       observed->window, &observed->hours,
                           observed->total_s, config->zone};
}

void sample_free(struct sample *sample)
{
    free((struct session *)sample->sessions);
    sample->sessions = NULL;
}

struct sizing_rules rules_of(const struct model_config *model, const struct class_config *own,
                             const struct traffic *traffic)
{
    const int64_t patience_ms = own->patience_ms != NO_TIME ? own->patience_ms : model->patience_ms;
    const double patience_s =
        patience_ms == PATIENCE_MEASURED_MS ? traffic->patience_s : civil_seconds(patience_ms);

    return (struct sizing_rules){
        .target = own->goal.share > 0 ? own->goal.share : model->goal.share,
        .within_ms = own->goal.within_ms != NO_TIME ? own->goal.within_ms : model->goal.within_ms,
        .criterion = model->criterion,
        .rate = model->rate,
        .patience_s = isnan(patience_s) ? 0 : patience_s,
        .no_queue = !model->queue || !own->queue};
}
