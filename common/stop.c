#include "common/stop.h"

static _Atomic bool requested;

void stop_request(void)
{
    requested = true;
}

bool stop_is_requested(void)
{
    return requested;
}
