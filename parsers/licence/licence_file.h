/*
 * A FlexLM licence file, or a folder of them: what it gives on a day, and until when. No I/O.
 *
 * The rules are those of the vendor's administration guide. INCREMENT lines add up. Of a feature's
 * counted FEATURE lines only the first counts, in the order to which the server sorts them: by
 * file, then by sort=, then the highest version, then the newest. SUPERSEDE ends the lines that
 * were issued before it. A PACKAGE's components have the seats of the lines that enable it. An
 * UPGRADE moves seats between versions, and so leaves their total alone. Where the file does not
 * settle the count, the result says so.
 *
 * A day is its midnight, as civil_midnight_ms() gives it, and has no zone. Names are compared as
 * the server does, without regard to case. All strings last as long as the file.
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

/* Whose checkouts share a seat, as DUP_GROUP says. */
enum licence_holder {
    LICENCE_BY_CHECKOUT,
    LICENCE_BY_USER,
    LICENCE_BY_HOST,
    LICENCE_BY_USER_HOST,
    LICENCE_BY_SITE,
    LICENCE_HOLDERS,
};

struct licence_sharing {
    enum licence_holder holder;
    bool approximated; /* it goes by display or by vendor string too, which the log does not have */
    const char *file;  /* with `line`, where it is stated; NULL if it is not */
    uint64_t line;
};

/* Whom a licence's seats are assigned to, as USER_BASED or HOST_BASED says. */
enum licence_naming {
    LICENCE_UNNAMED,
    LICENCE_NAMED_USERS,
    LICENCE_NAMED_HOSTS,
};

#define LICENCE_UNCOUNTED 0
#define LICENCE_PERMANENT END_OF_TIME

struct licence_component {
    const char *name;
    uint32_t count; /* of its seats in one seat of the package */
};

struct licence_line {
    enum licence_kind kind;
    const char *file;
    size_t file_order;
    uint64_t number; /* of the line on which it begins */
    const char *feature, *vendor;
    const char *version;         /* "" for a PACKAGE that is for any */
    uint32_t count;              /* or LICENCE_UNCOUNTED, as for a PACKAGE */
    uint32_t overdraft;          /* how far use may pass the count */
    int64_t last_day_ms;         /* on which it is still good; or LICENCE_PERMANENT */
    int64_t start_ms, issued_ms; /* NO_TIME if not stated */
    const char *supersedes;      /* NULL; "" for its own feature; or names between blanks */
    int64_t sort;
    struct licence_sharing sharing, suite_sharing;
    enum licence_naming naming;
    uint32_t names; /* how many users or hosts may be named */
    bool locked;    /* its HOSTID ties it to certain hosts */

    struct licence_component *components; /* of a PACKAGE */
    size_t component_count;
    bool suite; /* of a PACKAGE: it is checked out beside each component */

    const char *doubt; /* why the server may read the line otherwise; or NULL */
    uint64_t digest;   /* of all its words; a line that is given twice counts once */
    char *text;        /* that the others point into */
};

enum {
    LICENCE_UNREAD_KEPT = 20 /* enough to show what is wrong; the rest are only counted */
};

/* Start it zeroed. */
struct licence_file {
    struct licence_line *lines; /* in the order of reading */
    size_t line_count;
    char **names; /* of the files that were read */
    size_t name_count;

    /* What gives no seats because it was not understood, like "a.lic: line 3: CAUSE". */
    char *unread[LICENCE_UNREAD_KEPT];
    size_t unread_count; /* which may be more than are kept */

    /* Set by whoever opens the files. */
    char *missing;  /* why there is no licence at all, with the path; or NULL */
    uint64_t stamp; /* that changes when the files do */
};

/* Adds the lines of one file. It fails only if they pass the limit of licences. */
bool licence_file_add(struct licence_file *file, const char *name, const uint8_t *bytes,
                      size_t size, struct error *error);
void licence_file_note_unread(struct licence_file *file, const char *name, const char *cause);
void licence_file_free(struct licence_file *file);

/* What a name is, by the packages that have seats on the day. */
enum licence_role {
    LICENCE_IS_FEATURE,
    LICENCE_IS_PACKAGE, /* it has no lines of its own in the log */
    LICENCE_IS_SUITE,
    LICENCE_IS_COMPONENT,
};

/* The seats that are in force on a day, of all versions, with those that packages give. */
struct licence_seats {
    bool listed; /* some line gives the name, if only on other days */
    enum licence_role role;

    int64_t floating; /* for anyone, on any host */
    int64_t named;    /* how many users or hosts may be named */
    enum licence_naming naming;
    int64_t seats; /* floating and named together */
    int64_t own;   /* those of `seats` that come from no package */
    int64_t older; /* those of `seats` that cannot serve the highest version among them */
    int64_t overdraft;
    bool uncounted; /* a line sets no limit on any host; the counts are those of the others */
    bool shared;    /* some seats are a suite's, and its other components take them too */

    int64_t locked;        /* node-locked seats, which are in none of the counts above */
    bool locked_uncounted; /* some hosts have it without limit */

    struct licence_sharing sharing; /* that of most seats */

    int64_t last_day_ms; /* of the first of `seats` to expire; or LICENCE_PERMANENT */
    int64_t expiring;    /* how many end on that day */

    const char *doubt; /* why the server may count otherwise, as a string constant; or NULL */
    const char *doubt_file;
    uint64_t doubt_line;
};

struct licence_seats licence_file_seats(const struct licence_file *file, const char *name,
                                        int64_t day_ms);

/* One component of one package. */
struct licence_part {
    const char *package, *component;
    int64_t count; /* of the component's seats in one seat of the package */
    bool suite;
};

struct licence_parts {
    struct licence_part *list; /* the caller's to free */
    size_t count;
};

/*
 * A package's components, and the packages that a component is in. Only packages with seats on the
 * day are listed. If several versions of a package have, a component has its least count in them.
 */
struct licence_parts licence_file_components(const struct licence_file *file, const char *package,
                                             int64_t day_ms);
struct licence_parts licence_file_packages(const struct licence_file *file, const char *component,
                                           int64_t day_ms);

#endif
