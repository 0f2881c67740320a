#include "report/analysis/summary_cache.h"

#include <pthread.h>
#include <stdlib.h>

#include "common/hash.h"

enum {
    SWEEPS_KEPT = 2 /* two analyses may be under way at once */
};

struct cached {
    uint64_t key;
    struct kept_piece kept;
    uint32_t sweeps; /* since it was used */
    UT_hash_handle hh;
};

struct summary_cache {
    pthread_mutex_t lock;
    struct cached *all;
};

struct summary_cache *summary_cache_new(void)
{
    struct summary_cache *cache = mem_array(1, sizeof *cache);

    pthread_mutex_init(&cache->lock, NULL);
    return cache;
}

void kept_piece_free(struct kept_piece *kept)
{
    summary_free(&kept->summary);
    for (size_t i = 0; i < kept->log_count; i++)
        free(kept->carried[i].list);
    free(kept->carried);
}

static void release(struct cached *cached)
{
    kept_piece_free(&cached->kept);
    free(cached);
}

void summary_cache_free(struct summary_cache *cache)
{
    HASH_FREE_ALL(cache->all, release);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

bool summary_cache_find(struct summary_cache *cache, uint64_t key, int64_t as_of_ms,
                        void (*use)(void *context, const struct kept_piece *kept), void *context)
{
    struct cached *cached;

    pthread_mutex_lock(&cache->lock);
    HASH_FIND(hh, cache->all, &key, sizeof key, cached);

    const bool found = cached && as_of_ms > cached->kept.latest_ms;
    if (found) {
        cached->sweeps = 0;
        use(context, &cached->kept);
    }
    pthread_mutex_unlock(&cache->lock);
    return found;
}

void summary_cache_keep(struct summary_cache *cache, uint64_t key, const struct kept_piece *kept)
{
    struct cached *cached = mem_copy(&(struct cached){key, .kept = *kept}, sizeof *cached), *old;

    pthread_mutex_lock(&cache->lock);
    HASH_REPLACE(hh, cache->all, key, sizeof key, cached, old);
    pthread_mutex_unlock(&cache->lock);
    if (old)
        release(old);
}

void summary_cache_sweep(struct summary_cache *cache)
{
    pthread_mutex_lock(&cache->lock);

    struct cached *cached = cache->all;
    HASH_CLEAR(hh, cache->all);
    for (struct cached *next; cached; cached = next) {
        next = cached->hh.next;
        if (++cached->sweeps > SWEEPS_KEPT)
            release(cached);
        else
            HASH_ADD(hh, cache->all, key, sizeof cached->key, cached);
    }
    pthread_mutex_unlock(&cache->lock);
}
