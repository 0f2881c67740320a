/*
 * How a line of a file is known again. Fingerprints are kept in the database, so the way in which
 * they are made may not change.
 */
#ifndef PACXD_COMMON_FINGERPRINT_H
#define PACXD_COMMON_FINGERPRINT_H

#include <stddef.h>
#include <stdint.h>

struct fingerprint {
    uint64_t line;    /* of the line's bytes, whatever options it is read with; 0 if it has none */
    uint32_t meaning; /* of all that it was taken to tell, but for the switch */
};

enum {
    MEANING_NONE /* of a line that was rejected or ignored */
};

static inline uint64_t fingerprint_mix(uint64_t sum, uint64_t value)
{
    sum = (sum ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return sum ^ sum >> 32;
}

/* Takes eight bytes at a time, and so is several times as fast as text_hash(). */
uint64_t fingerprint_bytes(const void *bytes, size_t size);
uint64_t fingerprint_text(const char *text);

#endif
