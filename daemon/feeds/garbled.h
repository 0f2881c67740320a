/* Telling wrong line settings from the look of the bytes. */
#ifndef PACXD_DAEMON_FEEDS_GARBLED_H
#define PACXD_DAEMON_FEEDS_GARBLED_H

#include <stddef.h>
#include <stdint.h>

enum {
    GARBLED_SAMPLE_BYTES = 40 /* fewer tell nothing */
};

/* The likely cause and its remedy, or NULL if the bytes look like text. */
const char *garbled_diagnosis(const uint8_t *bytes, size_t size);

#endif
