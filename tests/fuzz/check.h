/* What every fuzz target shares. The seeded property tests run the same checks. */
#ifndef PACXD_TESTS_FUZZ_CHECK_H
#define PACXD_TESTS_FUZZ_CHECK_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"

int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: %s does not hold\n", __FILE__, __LINE__, #condition);          \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

/* Well-formed UTF-8 by table 3-7 of the Unicode standard, with no control character but tab. */
static inline bool check_is_clean(const char *text)
{
    for (const uint8_t *at = (const uint8_t *)text; *at;) {
        const uint8_t lead = *at++;
        uint8_t low = lead == 0xc2 || lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
        uint8_t high = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
        if ((lead < ' ' && lead != '\t') || (lead >= 0x7f && lead < 0xc2) || lead > 0xf4)
            return false;
        for (int more = (lead >= 0xc2) + (lead >= 0xe0) + (lead >= 0xf0); more > 0; more--) {
            if (*at < low || *at++ > high)
                return false;
            low = 0x80;
            high = 0xbf;
        }
    }
    return true;
}

/* Folds bytes into a digest of all that came before them. */
static inline void check_digest(uint64_t *digest, const void *bytes, size_t size)
{
    const uint64_t pair[] = {*digest, text_hash(bytes, size)};

    *digest = text_hash(pair, sizeof pair);
}

#endif
