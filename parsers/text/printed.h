/* Dates, times of day and lengths as a switch's printer spells them, each in a field of its own. */
#ifndef PACXD_PARSERS_TEXT_PRINTED_H
#define PACXD_PARSERS_TEXT_PRINTED_H

#include "parsers/text/stamp.h"

/* The whole of the text must be the value, and has no blanks round it. */

/* A usual spelling, or two or three numbers with any marks between: "11/ 5/02", "02:18", "020902"
 */
bool printed_date(const char *text, enum date_order order, struct stamp *stamp);

/* A usual spelling, or 10:48'18", "10.48.18", "4:33P", "1048" or "104818". */
bool printed_time(const char *text, struct stamp *stamp);

/*
 * Three numbers are hours, minutes and seconds: 00:02'01, 0:08:24, 00:03:06.0. A bare number counts
 * `unit_ms` each, and so does the second of two: 02:19, 0'09. Also "90s" and "PT2M20S".
 */
bool printed_length(const char *text, int64_t unit_ms, int64_t *length_ms);

#endif
