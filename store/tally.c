#include "store/tally.h"

#include <stddef.h>

const int64_t tally_bounds_ms[TALLY_BOUNDS] = {0,     10,     100,    1000,   5000,   20000,
                                               60000, 120000, 300000, 900000, 3600000};

void tally_add(struct tally *tally, const struct session *session, int64_t times)
{
    const int64_t wait_ms = session_wait_ms(session);
    size_t bound = 0;

    tally->slot[TALLY_OUTCOME + session->outcome] += times;
    if (wait_ms == NO_TIME)
        return;
    while (bound < TALLY_BOUNDS && wait_ms > tally_bounds_ms[bound])
        bound++;
    tally->slot[TALLY_WAIT + bound] += times;
    tally->slot[TALLY_WAIT_SUM_MS] += times * wait_ms;
}
