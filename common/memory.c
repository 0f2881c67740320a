#include "common/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void *mem_checked(void *allocated)
{
    if (!allocated) {
        fputs("pacxd: out of memory\n", stderr);
        _Exit(EXIT_FAILURE);
    }
    return allocated;
}

void *mem_array(size_t count, size_t size)
{
    return mem_checked(calloc(MAX(count, 1), size));
}

void *mem_resize(void *array, size_t count, size_t size)
{
    return mem_checked(reallocarray(array, MAX(count, 1), size));
}

void *mem_copy(const void *bytes, size_t size)
{
    void *copy = mem_array(size, 1);

    return size > 0 ? memcpy(copy, bytes, size) : copy;
}

char *mem_string(const char *text)
{
    return mem_checked(strdup(text));
}

char *mem_printf(const char *format, ...)
{
    char *text;
    va_list arguments;

    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return mem_checked(length < 0 ? NULL : text);
}

FILE *mem_stream(char **text, size_t *length)
{
    return mem_checked(open_memstream(text, length));
}

void *mem_extend(void *array, size_t count, size_t size)
{
    /* The capacity is the next power of two, so it need not be kept. */
    if ((count & (count - 1)) == 0)
        array = mem_resize(array, 2 * count, size);
    memset((char *)array + count * size, 0, size);
    return array;
}

int mem_compare_int64(const void *left, const void *right)
{
    const int64_t *a = left, *b = right;

    return (*a > *b) - (*a < *b);
}

size_t mem_count_below(const void *array, size_t count, size_t size, int64_t key)
{
    size_t low = 0, high = count;

    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (mem_compare_int64((const char *)array + middle * size, &key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
