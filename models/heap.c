#include "models/heap.h"

#include <stdbool.h>
#include <stdlib.h>

#include "common/memory.h"

static bool precedes(const struct heap_item *a, const struct heap_item *b)
{
    return a->key != b->key ? a->key < b->key : a->tie < b->tie;
}

void heap_push(struct heap *heap, struct heap_item item)
{
    size_t at = heap->count++;

    if (heap->count > heap->room) {
        heap->room = 2 * heap->room + 16;
        heap->items = mem_resize(heap->items, heap->room, sizeof item);
    }
    for (; at > 0 && precedes(&item, &heap->items[(at - 1) / 2]); at = (at - 1) / 2)
        heap->items[at] = heap->items[(at - 1) / 2];
    heap->items[at] = item;
}

struct heap_item heap_pop(struct heap *heap)
{
    struct heap_item *items = heap->items;
    const struct heap_item least = items[0], last = items[--heap->count];
    size_t at = 0;

    for (size_t child; (child = 2 * at + 1) < heap->count; at = child) {
        child += child + 1 < heap->count && precedes(&items[child + 1], &items[child]);
        if (!precedes(&items[child], &last))
            break;
        items[at] = items[child];
    }
    items[at] = last;
    return least;
}

void heap_free(struct heap *heap)
{
    free(heap->items);
    *heap = (struct heap){0};
}
