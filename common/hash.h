/* uthash and utlist, set up for pacxd. Include them only through here. */
#ifndef PACXD_COMMON_HASH_H
#define PACXD_COMMON_HASH_H

#include "common/memory.h"
#include "common/text.h"

#define uthash_malloc(size) mem_array(1, size)
#define HASH_FUNCTION(key, length, hash) ((hash) = hash_fold(text_hash(key, length)))

static inline uint32_t hash_fold(uint64_t hash)
{
    return (uint32_t)(hash ^ (hash >> 32));
}

#include <uthash.h>
#include <utlist.h>

/* Frees a table, and its entries with `release`. */
#define HASH_FREE_ALL(head, release)                                                               \
    do {                                                                                           \
        __typeof__(head) each_ = (head);                                                           \
        HASH_CLEAR(hh, head);                                                                      \
        while (each_) {                                                                            \
            __typeof__(head) next_ = each_->hh.next;                                               \
            release(each_);                                                                        \
            each_ = next_;                                                                         \
        }                                                                                          \
    } while (0)

#endif
