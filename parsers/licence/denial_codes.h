/* From a licence server's code for a denial that more seats would not cure, to its reason. */
#ifndef PACXD_PARSERS_LICENCE_DENIAL_CODES_H
#define PACXD_PARSERS_LICENCE_DENIAL_CODES_H

#include "common/event.h"
#include "common/text.h"

/* A table of these ends with the code 0, which also stands for a line that gives none. */
struct denial_code {
    int64_t code;
    enum denial_reason reason;
};

/* Makes the event a denial. Its reason may be written to `room`, which must outlast it. */
void denial_codes_apply(const struct denial_code *table, int64_t code, struct brief *room,
                        struct log_event *event);

#endif
