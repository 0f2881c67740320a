/*
 * A FlexLM licence file: how many seats of each feature it gives on a day, and until when. No I/O.
 *
 * The rules are those of the vendor's administration guide. INCREMENT lines add up. Of a feature's
 * FEATURE lines only the first counts, in the order to which the server sorts them: by sort=, then
 * uncounted first, then the highest version, then the newest. SUPERSEDE ends the lines that were
 * issued before it. A PACKAGE's components have the seats of the lines that enable it. An UPGRADE
 * moves seats between versions, and so leaves their total alone. Where the file does not settle the
 * count, the result says so.
 *
 * A day is its midnight, as civil_midnight_ms() gives it, and has no zone.
 */
#ifndef PACXD_PARSERS_LICENCE_LICENCE_FILE_H
#define PACXD_PARSERS_LICENCE_LICENCE_FILE_H

#include <stddef.h>

#include "common/civil.h"
#include "common/error.h"

enum licence_kind {
    LICENCE_FEATURE,
    LICENCE_INCREMENT,
    LICENCE_UPGRADE,
    LICENCE_PACKAGE,
};

#define LICENCE_UNCOUNTED 0
#define LICENCE_PERMANENT END_OF_TIME

struct licence_line {
    enum licence_kind kind;
    uint64_t number; /* of the line on which it begins */
    const char *feature, *vendor;
    const char *version;         /* "" for a PACKAGE that is for any */
    uint32_t count;              /* or LICENCE_UNCOUNTED, as for a PACKAGE */
    int64_t last_day_ms;         /* on which it is still good; or LICENCE_PERMANENT */
    int64_t start_ms, issued_ms; /* NO_TIME if not stated */
    const char *supersedes;      /* NULL; "" for its own feature; or names between blanks */
    const char *components;      /* of a PACKAGE: "name[:version[:count]] ..." */
    int64_t sort;
    bool suite;           /* of a PACKAGE: its components share the seats */
    bool supersedes_sign; /* it replaces lines by their signatures, which is not followed */
    uint64_t digest;      /* of all its words; a line that is given twice counts once */
    char *text;           /* that the others point into */
};

struct licence_file {
    struct licence_line *lines; /* in the file's order */
    size_t line_count;
};

/* The error begins "line N: ", unless the file has no licence at all. On failure it is empty. */
bool licence_file_read(struct licence_file *file, const uint8_t *bytes, size_t size,
                       struct error *error);
void licence_file_free(struct licence_file *file);

struct licence_seats {
    bool listed;         /* some line gives the feature, if only on other days */
    bool uncounted;      /* a line in force sets no limit; `seats` are those of the others */
    bool shared;         /* some seats are a suite's, and its other components take them too */
    int64_t seats;       /* in force on the day, of all versions */
    int64_t last_day_ms; /* of the first of those to expire; or LICENCE_PERMANENT */
    int64_t expiring;    /* how many end on that day */
    const char *doubt;   /* why the server may count otherwise, as a string constant; or NULL */
    uint64_t doubt_line;
};

/* Names are compared as the server does, without regard to case. */
struct licence_seats licence_file_seats(const struct licence_file *file, const char *feature,
                                        int64_t day_ms);

#endif
