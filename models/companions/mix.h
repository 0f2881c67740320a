/* A mix of message sizes: how often each size occurs. */
#ifndef PACXD_MODELS_COMPANIONS_MIX_H
#define PACXD_MODELS_COMPANIONS_MIX_H

#include <stddef.h>

#include "common/error.h"

struct mix_item {
    double size;
    double weight; /* on any scale */
};

struct mix {
    struct mix_item *items;
    size_t count;
};

/* Fails on a negative number, or if nothing has weight. */
bool mix_check(const struct mix *mix, struct error *error);

/*
 * Copies a mix so that sizes ascend, each occurs once, and the weights are positive and add up to
 * 1. The caller frees normal->items. Fails as mix_check() does.
 */
bool mix_normalize(const struct mix *given, struct mix *normal, struct error *error);

/* The mean of size^power, for a normalized mix. */
double mix_moment(const struct mix *mix, int power);

#endif
