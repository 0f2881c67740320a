/* The last few things that a format has seen, each as a hash, and kept across a restart. */
#ifndef PACXD_PARSERS_RECENT_H
#define PACXD_PARSERS_RECENT_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum {
    RECENT_KEYS = 64 /* the lines that belong together are seconds apart at most */
};

struct recent {
    int64_t keys[RECENT_KEYS]; /* oldest first */
    size_t count;
};

/* Folds a text into a key. Begin with 0. */
int64_t recent_key(int64_t key, const char *text);

void recent_add(struct recent *recent, int64_t key);

/* Forgets a key, and returns whether it was there. */
bool recent_take(struct recent *recent, int64_t key);

/* As numbers, to the end of a line. */
void recent_save(const struct recent *recent, FILE *out);
void recent_restore(struct recent *recent, char *line);

#endif
