/* An error is a sentence for the user. Functions that can fail return false and fill one in. */
#ifndef PACXD_COMMON_ERROR_H
#define PACXD_COMMON_ERROR_H

#include <stdbool.h>

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

#define UNUSED __attribute__((unused)) /* of a parameter that a callback must have */

struct error {
    char text[512];
};

/* Both return false, so that a failure reads `return error_set(error, ...)`. */
bool error_set(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

/* Puts a place in front of the cause: "place: cause". */
bool error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
