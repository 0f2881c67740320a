/*
 * The files that have been read, and how. A reading is one imported file, or all that a feed has
 * followed under one path with one set of options. Its lines have receipts (receipts.h).
 */
#ifndef PACXD_STORE_INGEST_READINGS_H
#define PACXD_STORE_INGEST_READINGS_H

#include <stddef.h>

#include "common/civil.h"
#include "store/db.h"

struct reading_label {
    const char *file;
    const char *options;    /* as flags, without the switch and the class */
    const char *class_name; /* that was given for rows which name none; or "" */
};

/* The last line of an imported file, if it had no line end. Lines are given as fingerprints. */
struct cut_line {
    int64_t reading;
    uint64_t after; /* the line before it */
    uint64_t line;  /* as its receipts have it */
    uint64_t bytes; /* the same without its date */
    uint64_t start; /* its first `length` bytes, with which the whole line begins too */
    size_t length;
};

/* Adds it if it is new. */
int64_t readings_id(struct db *db, int64_t log, const struct reading_label *label, bool followed);

/* Ignores `cut->reading`. */
void readings_set_cut(struct db *db, int64_t log, const struct cut_line *cut);

/* In the order of `after`. The array is the caller's. */
struct cut_line *readings_cut_lines(struct db *db, size_t *count);

/*
 * Whether a file may hold lines that are known otherwise than as plain repeats. For a feed, its own
 * reading counts only if some of it was forgotten.
 */
bool readings_may_know(struct db *db, const struct reading_label *label, bool followed);

/* The options that a feed last followed the file with, if they differ; for the caller to free. */
char *readings_former_options(struct db *db, const struct reading_label *label);

/* Calls `visit` for each that still stands for some history, oldest first. */
void readings_visit(struct db *db,
                    void (*visit)(void *context, const struct reading_label *label, bool followed,
                                  struct span span),
                    void *context);

/* Drops the receipts of a log that can never be met again as lines. */
void readings_drop(struct db *db, int64_t log);
void readings_delete_unused(struct db *db);

#endif
