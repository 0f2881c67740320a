#include "config/port_ranges.h"

#include <stdlib.h>
#include <string.h>

#include "common/text.h"

/* A name that ends in a number, such as "T101". */
struct numbered {
    const char *prefix;
    size_t prefix_length;
    long long number; /* -1 if it ends in none */
};

static struct numbered split(const char *name, size_t length)
{
    size_t digits = length;

    while (digits > 0 && text_is_digit(name[digits - 1]))
        digits--;
    return (struct numbered){name, digits, digits < length ? strtoll(name + digits, NULL, 10) : -1};
}

static bool is_alike(struct numbered a, struct numbered b)
{
    return a.number >= 0 && b.number >= 0 && a.prefix_length == b.prefix_length &&
           strncmp(a.prefix, b.prefix, a.prefix_length) == 0;
}

/* An entry that is no range is its own first and last. */
static void read_range(const char *entry, struct numbered *first, struct numbered *last)
{
    for (const char *dash = strchr(entry, '-'); dash; dash = strchr(dash + 1, '-')) {
        *first = split(entry, (size_t)(dash - entry));
        *last = split(dash + 1, strlen(dash + 1));
        if (is_alike(*first, *last))
            return;
    }
    *first = *last = split(entry, strlen(entry));
}

bool port_range_is_backward(const char *entry)
{
    struct numbered first, last;

    read_range(entry, &first, &last);
    return first.number > last.number;
}

bool port_ranges_have(const char *const *entries, const char *port)
{
    const struct numbered own = split(port, strlen(port));

    for (; *entries; entries++) {
        struct numbered first, last;
        read_range(*entries, &first, &last);
        if (strcmp(*entries, port) == 0 ||
            (is_alike(own, first) && first.number <= own.number && own.number <= last.number))
            return true;
    }
    return false;
}
