/* When a file of a log begins, by what is in it. Private to daemon/feeds/. */
#ifndef PACXD_DAEMON_FEEDS_BEGINNING_H
#define PACXD_DAEMON_FEEDS_BEGINNING_H

#include "parsers/parser.h"

/*
 * The middle time of its first few events, so one wrong date does not count. It is NO_TIME unless
 * the file itself states a date: a guess could put it after the next, and its lines a day late.
 */
int64_t beginning_ms(const char *path, const struct parser_options *options);

#endif
