#include "parsers/licence/denial_codes.h"

#include <inttypes.h>
#include <stdio.h>

void denial_codes_apply(const struct denial_code *table, int64_t code, struct brief *room,
                        struct log_event *event)
{
    while (table->code != 0 && table->code != code)
        table++;
    snprintf(room->text, sizeof room->text, "error %" PRId64, code);
    event->kind = EVENT_DENIED;
    event->port = code == 0          ? "unstated"
                  : table->code != 0 ? denial_reason_names[table->reason]
                                     : room->text;
}
