#include "daemon/publish/changed.h"

#include <stdlib.h>

#include "store/results/outbox.h"

enum {
    CONFIRMING_RUNS = 2
};

static bool has_moved(struct db *db, const struct class_report *class_report, int64_t sent_run)
{
    const uint32_t id = class_report->source->own ? class_report->source->own->id : 0;
    const int64_t sent = results_advised(db, sent_run, id);
    const int64_t change = class_report->advised.ports - sent;
    struct past_advice past[CONFIRMING_RUNS];

    if (sent < 0 || llabs(change) != 1)
        return sent < 0 || change != 0;
    bool confirmed = results_past_advice(db, id, past, CONFIRMING_RUNS) == CONFIRMING_RUNS;
    for (size_t i = 0; confirmed && i < CONFIRMING_RUNS; i++)
        confirmed = past[i].ports == class_report->advised.ports;
    return confirmed;
}

bool changed_for(struct db *db, const struct report *report, const char *webhook)
{
    const int64_t sent_run = outbox_last_run(db, webhook);

    for (size_t s = 0; s < report->switch_count; s++)
        for (size_t c = 0; c < report->switches[s].class_count; c++) {
            const struct class_report *class_report = &report->switches[s].classes[c];

            if ((class_report->sized || class_report->reason == REASON_UNUSED) &&
                has_moved(db, class_report, sent_run))
                return true;
        }
    return false;
}
