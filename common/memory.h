/* Allocation that does not fail: all input is bounded, so out of memory ends the process. */
#ifndef PACXD_COMMON_MEMORY_H
#define PACXD_COMMON_MEMORY_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "common/error.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

#define NEVER_NULL __attribute__((returns_nonnull))

/* Passes on what another library allocated. */
void *mem_checked(void *allocated) NEVER_NULL;

/* Zeroed room for `count` elements; a count of 0 is fine. */
void *mem_array(size_t count, size_t size) NEVER_NULL;
void *mem_resize(void *array, size_t count, size_t size) NEVER_NULL;
void *mem_copy(const void *bytes, size_t size) NEVER_NULL;
char *mem_string(const char *text) NEVER_NULL;
char *mem_printf(const char *format, ...) PRINTF_LIKE(1, 2) NEVER_NULL;

/* A stream that writes to memory. After fclose(), *text is the caller's to free. */
FILE *mem_stream(char **text, size_t *length) NEVER_NULL;

/* For qsort(): int64_t values, least first. */
int mem_compare_int64(const void *left, const void *right);

/* In an array sorted by the int64_t that each element begins with, how many are below `key`. */
size_t mem_count_below(const void *array, size_t count, size_t size, int64_t key);

/* Makes room for a zeroed element at `count` in an array that only ever grows through here. */
void *mem_extend(void *array, size_t count, size_t size) NEVER_NULL;

/* Adds a zeroed element to `array`, and yields its address. */
#define MEM_APPEND(array, count)                                                                   \
    ((array) = mem_extend(array, count, sizeof *(array)), &(array)[(count)++])

#endif
