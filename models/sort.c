#include "models/sort.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

enum {
    DIGIT_BITS = 10,
    DIGITS = 1 << DIGIT_BITS,
    FEW_VALUES = 100, /* are sorted by insertion before the digits could be counted */
};

static void sort_by_insertion(uint64_t *values, size_t count, uint32_t low_bit)
{
    for (size_t i = 1; i < count; i++) {
        const uint64_t value = values[i];
        size_t place = i;
        for (; place > 0 && values[place - 1] >> low_bit > value >> low_bit; place--)
            values[place] = values[place - 1];
        values[place] = value;
    }
}

void sort_by_bits(uint64_t *values, size_t count, uint32_t low_bit)
{
    if (count <= FEW_VALUES) {
        sort_by_insertion(values, count, low_bit);
        return;
    }

    uint64_t *const spare = mem_resize(NULL, count + 1, sizeof *spare);
    uint64_t *from = values, *to = spare, differing = 0;

    for (size_t i = 0; i < count; i++)
        differing |= values[i] ^ values[0];
    for (uint32_t shift = low_bit; shift < 64 && differing >> shift != 0; shift += DIGIT_BITS) {
        size_t starts[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++)
            starts[(from[i] >> shift) % DIGITS + 1]++;
        for (size_t digit = 0; digit < DIGITS; digit++)
            starts[digit + 1] += starts[digit];
        for (size_t i = 0; i < count; i++)
            to[starts[(from[i] >> shift) % DIGITS]++] = from[i];
        to = from;
        from = from == values ? spare : values;
    }
    if (from != values)
        memcpy(values, from, count * sizeof *values);
    free(spare);
}

int sort_compare_uint32(const void *left, const void *right)
{
    const uint32_t *a = left, *b = right;

    return (*a > *b) - (*a < *b);
}
