#include "models/companions/mix.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/companions/require.h"

static int compare_sizes(const void *left, const void *right)
{
    const struct mix_item *a = left, *b = right;

    return (a->size > b->size) - (a->size < b->size);
}

static double total_weight(const struct mix *mix)
{
    double total = 0;

    for (size_t i = 0; i < mix->count; i++)
        total += mix->items[i].weight;
    return total;
}

bool mix_check(const struct mix *mix, struct error *error)
{
    for (size_t i = 0; i < mix->count; i++)
        if (!require_not_negative("each size in mix", mix->items[i].size, error) ||
            !require_not_negative("each weight in mix", mix->items[i].weight, error))
            return false;
    return require_positive("the total weight of mix", total_weight(mix), error);
}

bool mix_normalize(const struct mix *given, struct mix *normal, struct error *error)
{
    if (!mix_check(given, error))
        return false;

    const double total = total_weight(given);
    struct mix_item *items = mem_copy(given->items, given->count * sizeof *items);
    size_t count = 0;

    qsort(items, given->count, sizeof *items, compare_sizes);
    for (size_t i = 0; i < given->count; i++) {
        const struct mix_item item = {items[i].size, items[i].weight / total};

        if (count > 0 && items[count - 1].size == item.size)
            items[count - 1].weight += item.weight;
        else if (item.weight > 0)
            items[count++] = item;
    }
    *normal = (struct mix){items, count};
    return true;
}

double mix_moment(const struct mix *mix, int power)
{
    double sum = 0;

    for (size_t i = 0; i < mix->count; i++)
        sum += mix->items[i].weight * pow(mix->items[i].size, power);
    return sum;
}
