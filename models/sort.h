/* Sorting the millions of times that a busy day has, several times as fast as qsort(). */
#ifndef PACXD_MODELS_SORT_H
#define PACXD_MODELS_SORT_H

#include <stddef.h>
#include <stdint.h>

/* Least first, by the bits from `low_bit` up. Values that are equal in those keep their order. */
void sort_by_bits(uint64_t *values, size_t count, uint32_t low_bit);

/* For qsort() and bsearch(), on values that are or begin with one. */
int sort_compare_uint32(const void *left, const void *right);

#endif
