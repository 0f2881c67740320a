#include "common/fingerprint.h"

#include <endian.h>
#include <string.h>

uint64_t fingerprint_bytes(const void *bytes, size_t size)
{
    const uint8_t *at = bytes;
    uint64_t sum = fingerprint_mix(0, size), word;

    for (; size >= sizeof word; at += sizeof word, size -= sizeof word) {
        memcpy(&word, at, sizeof word);
        sum = fingerprint_mix(sum, le64toh(word));
    }
    for (word = 0; size > 0; size--)
        word = word << 8 | at[size - 1];
    return fingerprint_mix(sum, word);
}

uint64_t fingerprint_text(const char *text)
{
    return fingerprint_bytes(text, strlen(text));
}
