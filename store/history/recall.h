/*
 * Finds which of some lines have been read before, and what they were then taken to mean.
 *
 * The lines are gathered in a table, and all receipts are read through against it. To bound the
 * memory, that is done for each million lines. It only reads, and decides nothing.
 */
#ifndef PACXD_STORE_HISTORY_RECALL_H
#define PACXD_STORE_HISTORY_RECALL_H

#include "common/fingerprint.h"
#include "store/ingest/readings.h"

struct receipt_place {
    int64_t block;
    uint64_t line;
    uint32_t place;
};

int receipt_place_compare(const void *left, const void *right);

enum recalled {
    RECALLED_SAME,
    RECALLED_OTHERWISE, /* it was taken to mean something else */
    RECALLED_IDLE,      /* it told of something then, and tells of nothing now */
    RECALLED_REJECT,    /* it was rejected, and is rejected again */
    RECALLED_MENDED,    /* it was rejected, and is not now */
    RECALLED_FORGOTTEN,
    RECALLED_KINDS,
};

struct recalled_line {
    struct receipt_place receipt;
    uint32_t earlier : 28; /* its place among the earlier readings */
    uint32_t how : 4;      /* enum recalled */
};

/* A reading that has some of the lines. */
struct earlier_reading {
    int64_t id;
    char *file, *options, *class_name;
    char *other_switch; /* that has lines which now go to another; or NULL */
    bool followed, has_events;
    int64_t lines;                 /* that it has stored */
    int64_t found[RECALLED_KINDS]; /* lines */
    uint64_t passed_cut; /* an unended line, in whose place it has or will have a whole one; or 0 */
};

struct recollection {
    struct earlier_reading *earlier;
    size_t earlier_count;
    struct recalled_line *lines;
    size_t line_count;
    int64_t telling_lines; /* of those noted */
};

struct recall;

/* Lines that are RECALLED_SAME are always counted, but listed only if `lists_all`. */
struct recall *recall_start(struct db *db, bool lists_all);

/* `switch_name` is NULL for a line that tells of nothing. */
void recall_note(struct recall *recall, struct fingerprint print, const char *switch_name,
                 bool rejected);

/* Call before noting a file's last line, if that has no line end. */
void recall_note_cut(struct recall *recall, uint64_t line);

/* Both free the recall. */
void recall_abandon(struct recall *recall);
struct recollection recall_finish(struct recall *recall);
void recollection_free(struct recollection *recollection);

#endif
