#include "daemon/supervisor.h"

#include "common/error.h"
#include "config.h"

#ifdef HAVE_SYSTEMD
#include <systemd/sd-daemon.h>

void supervisor_tell(const char *state)
{
    sd_notify(0, state);
}

int64_t supervisor_watchdog_us(void)
{
    uint64_t limit_us;

    return sd_watchdog_enabled(0, &limit_us) > 0 ? (int64_t)limit_us : 0;
}
#else
void supervisor_tell(const char *state UNUSED)
{
}

int64_t supervisor_watchdog_us(void)
{
    return 0;
}
#endif
