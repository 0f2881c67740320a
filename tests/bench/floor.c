/* SQLite's own limit: prepared inserts of seven integers, time indexed, commits of 10,000 at FULL.
 */
#include <sqlite3.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static void run(sqlite3 *db, const char *sql)
{
    if (sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK)
        return;
    fprintf(stderr, "floor: %s\n", sqlite3_errmsg(db));
    exit(1);
}

int main(int argc, char **argv)
{
    sqlite3 *db;
    sqlite3_stmt *insert;

    if (argc != 3 || sqlite3_open(argv[1], &db) != SQLITE_OK) {
        fputs("usage: floor DATABASE ROWS\n", stderr);
        return 2;
    }
    run(db, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
            "CREATE TABLE event (at, feed, switch, kind, terminal, class, port);"
            "CREATE INDEX by_time ON event (at); BEGIN");
    sqlite3_prepare_v2(db, "INSERT INTO event VALUES (?, ?, ?, ?, ?, ?, ?)", -1, &insert, NULL);
    for (int64_t row = 1, rows = strtoll(argv[2], NULL, 10); row <= rows; row++) {
        const int64_t values[] = {
            1772409600000 + 997 * row, 1, 1, row % 3, row * 31 % 512, row % 34, row * 7 % 256};

        for (int column = 0; column < 7; column++)
            sqlite3_bind_int64(insert, column + 1, values[column]);
        if (sqlite3_step(insert) != SQLITE_DONE)
            return 1;
        sqlite3_reset(insert);
        if (row % 10000 == 0)
            run(db, "COMMIT; BEGIN");
    }
    run(db, "COMMIT");
    sqlite3_finalize(insert);
    return sqlite3_close(db);
}
