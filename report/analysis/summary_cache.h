/*
 * Digests of busy stretches, kept from one analysis to the next. Each is found by a key, which is a
 * hash of all that it was made from, so nothing ever has to be struck out: what has changed is
 * simply not asked for again, and is dropped in time. Any thread may call anything here.
 */
#ifndef PACXD_REPORT_ANALYSIS_SUMMARY_CACHE_H
#define PACXD_REPORT_ANALYSIS_SUMMARY_CACHE_H

#include "models/advice/summary.h"
#include "store/history/sessions.h"

struct kept_digest {
    struct digest digest;
    struct session_list carried; /* the sessions in progress at its end */
    int64_t as_of_ms, latest_ms; /* it holds as of any other time after the last that it tells of */
};

struct summary_cache;

struct summary_cache *summary_cache_new(void);
void summary_cache_free(struct summary_cache *cache);

/* If one is kept, calls `use` with it and returns true. It is valid only during the call. */
bool summary_cache_find(struct summary_cache *cache, uint64_t key, int64_t as_of_ms,
                        void (*use)(void *context, const struct kept_digest *kept), void *context);

/* Takes over what `kept` points to. */
void summary_cache_keep(struct summary_cache *cache, uint64_t key, const struct kept_digest *kept);

/* Call after each analysis. Drops what the last few have not used. */
void summary_cache_sweep(struct summary_cache *cache);

#endif
