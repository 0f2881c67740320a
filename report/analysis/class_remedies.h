/*
 * The cheapest ways for one class to meet its target.
 *
 * The searches of models/remedies/ only propose rules. Each proposal is then sized by the one way
 * from history to advice, so its count is the one that `report` gives under that rule. Renting is
 * the exception: it serves everyone, and its cost comes from a replay of the searched history.
 *
 * A search can fit the past. So it is run again on the first half of that history, and what it
 * chooses there is scored on the second half, against the ports that that half needed. A round
 * limit leaves little to fit, so the limit itself is scored there.
 */
#ifndef PACXD_REPORT_ANALYSIS_CLASS_REMEDIES_H
#define PACXD_REPORT_ANALYSIS_CLASS_REMEDIES_H

#include "report/analysis/remedy.h"
#include "report/analysis/switch_advice.h"

struct remedy_request {
    const struct sized_class *sized;
    const struct vocabulary *words;
    struct aliases *aliases;

    /*
     * For a report: the sessions that its searches may still read, which this lowers. With NULL,
     * every class is searched.
     */
    int64_t *allowance;
};

struct remedies class_remedies_find(const struct remedy_request *request);

#endif
