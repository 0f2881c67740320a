/* Messages to standard error. Under systemd each line carries its priority. */
#ifndef PACXD_COMMON_LOG_H
#define PACXD_COMMON_LOG_H

#include "common/error.h"

void log_start(void);
void log_error(const char *format, ...) PRINTF_LIKE(1, 2);
void log_warning(const char *format, ...) PRINTF_LIKE(1, 2);
void log_info(const char *format, ...) PRINTF_LIKE(1, 2);

#endif
