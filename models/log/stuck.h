/* Ports that a terminal took long ago and never gave back, as when the log lacks the end line. */
#ifndef PACXD_MODELS_LOG_STUCK_H
#define PACXD_MODELS_LOG_STUCK_H

#include "models/log/class_log.h"

/* A port is stuck once it has been held this long: no shift or weekend explains that. */
#define STUCK_MS WEEK_MS

struct stuck {
    uint32_t terminal, units;
    int64_t since_ms;
};

/*
 * Where a terminal holds several ports the store ends its oldest session first. So after a lost end
 * line each session is given the end of the next, and none looks old. Ending the newest first gives
 * the same use, and leaves the stuck ones open. The list is the caller's, oldest first.
 */
struct stuck *stuck_find(const struct class_log *log, size_t *count);

#endif
