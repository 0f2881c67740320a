/* A binary heap that yields the least key first, and among equal keys the least tie. */
#ifndef PACXD_MODELS_HEAP_H
#define PACXD_MODELS_HEAP_H

#include <stddef.h>
#include <stdint.h>

struct heap_item {
    int64_t key, tie;
    uint32_t value;
};

/* Start it zeroed. The least item is items[0]. */
struct heap {
    struct heap_item *items;
    size_t count, room;
};

void heap_push(struct heap *heap, struct heap_item item);
struct heap_item heap_pop(struct heap *heap);
void heap_free(struct heap *heap);

#endif
