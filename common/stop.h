/* Tells long work on other threads that the process is ending, so that it can give up early. */
#ifndef PACXD_COMMON_STOP_H
#define PACXD_COMMON_STOP_H

#include <stdbool.h>

void stop_request(void);
bool stop_is_requested(void);

#endif
