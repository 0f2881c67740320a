/*
 * On which days a saved log has had each line. It has a fixed size, and in a log of more than some
 * 700,000 requests' lines it begins to forget. Private to parsers/licence/.
 */
#ifndef PACXD_PARSERS_LICENCE_SEEN_LINES_H
#define PACXD_PARSERS_LICENCE_SEEN_LINES_H

#include <stdbool.h>
#include <stdint.h>

/* Start it zeroed, and free `slots`. A line is given as a hash of its clock and its text. */
struct seen_lines {
    uint64_t *slots;
};

void seen_lines_add(struct seen_lines *seen, uint64_t line, int64_t day_ms);

/* With a day of NO_TIME, on any day. */
bool seen_lines_has(const struct seen_lines *seen, uint64_t line, int64_t day_ms);

#endif
