/*
 * Reads a class's history in stretches, oldest first, and adds up their digests
 * (models/advice/summary.h).
 *
 * The window is one stretch, and the forecast's earlier time is cut every four weeks of the
 * calendar. A stretch with too many sessions to hold at once is cut into those four weeks, then
 * into local days, then into hours. How a history is cut depends on its sessions alone.
 *
 * Each stretch hands the sessions in progress at its end to the next. Its digest depends on those,
 * on the revisions of its own hours in the store, and on the settings, and a busy one is kept under
 * a hash of just these. So a late line spoils its own day, and the days that its session reaches.
 */
#ifndef PACXD_REPORT_ANALYSIS_CLASS_HISTORY_H
#define PACXD_REPORT_ANALYSIS_CLASS_HISTORY_H

#include "report/analysis/log_reader.h"
#include "report/analysis/summary_cache.h"

struct class_history {
    struct digest window;
    struct days days;         /* the window's, and the earlier ones */
    struct port_hours months; /* likewise, without levels */
    int64_t earlier_peak;
};

struct history_request {
    struct sample_source from;           /* its observed time is the window's */
    const struct observed_time *earlier; /* up to the window's start */
    double growth;
    bool with_chart;
    struct summary_cache *cache; /* or NULL */
};

/* The time before a window that the forecast and its record look at. It may be empty. */
struct observed_time class_history_earlier(struct db *db, const struct config *config,
                                           const struct scope *scope,
                                           const struct class_record *any_class,
                                           struct span window);

void class_history_read(struct class_history *history, const struct history_request *request);
void class_history_free(struct class_history *history);

/* Starts sizing a class that has a completed session. The history's window must outlast the sizing.
 */
void class_history_size(const struct class_history *history, const struct history_request *request,
                        struct sizing *sizing);

/* Under `population: finite`, gives each sizing of a switch that was started its population. */
void class_history_count_populations(const struct model_config *model,
                                     const struct class_history *histories, struct sizing *sizings,
                                     size_t count);

#endif
