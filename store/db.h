/*
 * A connection to a pacxd database, for one thread at a time.
 *
 * Failure is sticky: the first one is kept, all statements after it do nothing and yield no rows,
 * and db_check() tells of it. So a unit of work is checked once, at its end.
 */
#ifndef PACXD_STORE_DB_H
#define PACXD_STORE_DB_H

#include <stdbool.h>
#include <stdint.h>

#include "common/error.h"

struct db;

enum writer_role {
    WRITER_DAEMON,  /* there is one at most */
    WRITER_COMMAND, /* such as an import, which takes turns with any others */
};

/*
 * Read-only, in one transaction: it sees one state of the database until it is closed. Returns
 * NULL if the file is missing, is not pacxd's, or is of a newer format.
 */
struct db *db_open_reader(const char *path, struct error *error);

/* Lets go of that state, which would keep a writer from emptying the WAL. Do not read on. */
void db_end_reading(struct db *db);

void db_close(struct db *db);
bool db_check(const struct db *db, struct error *error);

/*
 * Whether a daemon holds the database. A process that has it open must not ask:
 * closing any descriptor of a file drops SQLite's locks on it.
 */
bool db_has_writer(const char *path);

struct db_sizes {
    int64_t file_bytes, wal_bytes;
};
struct db_sizes db_sizes(const struct db *db);

/* Writes a consistent copy to a new file. */
bool db_backup(const char *path, const char *copy_path, struct error *error);

#endif
