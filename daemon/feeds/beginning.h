/* When a file of a log begins, by what is in it. Private to daemon/feeds/. */
#ifndef PACXD_DAEMON_FEEDS_BEGINNING_H
#define PACXD_DAEMON_FEEDS_BEGINNING_H

#include "parsers/parser.h"

/* The middle time of its first few events, so one wrong date does not count; or NO_TIME. */
int64_t beginning_ms(const char *path, const struct parser_options *options);

#endif
