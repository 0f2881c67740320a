/*
 * Summaries of pieces of history, kept for the next date or the next analysis. Each is found by a
 * hash of all that it was made from, so nothing ever has to be invalidated. What has changed is
 * simply not asked for again, and is dropped in time. Any thread may call anything here.
 */
#ifndef PACXD_REPORT_ANALYSIS_SUMMARY_CACHE_H
#define PACXD_REPORT_ANALYSIS_SUMMARY_CACHE_H

#include "models/advice/summary.h"
#include "store/history/sessions.h"

struct kept_piece {
    struct summary summary;
    struct session_list *carried; /* for each log, the sessions that it hands to the next piece */
    size_t log_count;
    int64_t latest_ms; /* the summary holds as of any time after this */
};

void kept_piece_free(struct kept_piece *kept);

struct summary_cache;

struct summary_cache *summary_cache_new(void);
void summary_cache_free(struct summary_cache *cache);

/* If one is kept, calls `use` with it and returns true. It is valid only during the call. */
bool summary_cache_find(struct summary_cache *cache, uint64_t key, int64_t as_of_ms,
                        void (*use)(void *context, const struct kept_piece *kept), void *context);

/* Takes over what `kept` points to. */
void summary_cache_keep(struct summary_cache *cache, uint64_t key, const struct kept_piece *kept);

/* Call this after each analysis. It drops what the last few have not used. */
void summary_cache_sweep(struct summary_cache *cache);

#endif
