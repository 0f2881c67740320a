#include "store/ingest/names.h"

#include <stdlib.h>
#include <string.h>

#include "common/hash.h"
#include "common/limits.h"

/* uthash grows only once a chain has ten names, and each event looks for two. */
#undef HASH_INITIAL_NUM_BUCKETS
#undef HASH_INITIAL_NUM_BUCKETS_LOG2
#define HASH_INITIAL_NUM_BUCKETS_LOG2 11U
#define HASH_INITIAL_NUM_BUCKETS (1U << HASH_INITIAL_NUM_BUCKETS_LOG2)

/* A name's last use is kept only roughly, so that it is seldom written. */
#define LEASE_MS (64 * DAY_MS)

enum {
    MOST_CACHED = 50000,
    PRUNED_AT_ONCE = 1000,
};

struct name_table {
    const char *count_key, *find, *insert, *renew, *prune, *next;
};

#define NAME_TABLE(table)                                                                          \
    {                                                                                              \
        table "_count", "SELECT id, until_ms FROM " table " WHERE name = ?",                       \
            "INSERT INTO " table " (name, until_ms) VALUES (?, ?)",                                \
            "UPDATE " table " SET until_ms = ? WHERE id = ?",                                      \
            "DELETE FROM " table " WHERE id >= ? AND id < ? AND until_ms < ?",                     \
            "SELECT min(id) FROM " table " WHERE id >= ?"                                          \
    }

const struct name_table names_of_terminals = NAME_TABLE("terminal");
const struct name_table names_of_ports = NAME_TABLE("port");

struct name {
    int64_t id, until_ms;
    UT_hash_handle hh;
    char text[];
};

void names_forget(struct names *names)
{
    HASH_FREE_ALL(names->cache, free);
}

void names_load(struct names *names, struct db *db, const struct name_table *table)
{
    const int64_t count = meta_integer(db, table->count_key);

    names_forget(names);
    *names = (struct names){.db = db, .table = table, .count = MAX(count, 0)};
}

void names_save(struct names *names)
{
    if (names->count_changed)
        meta_set(names->db, names->table->count_key, (struct value)INT(names->count));
    names->count_changed = false;
}

static struct name *fetch(struct names *names, const char *text, size_t length, int64_t at_ms)
{
    struct db *db = names->db;
    int64_t id = 0, until_ms = at_ms + LEASE_MS;

    for (sqlite3_stmt *row = sql_query(db, names->table->find, WITH(TEXT(text)));
         sql_next(db, row);) {
        id = row_integer(row, 0);
        until_ms = row_integer(row, 1);
    }
    if (id == 0) {
        if (names->count >= LIMIT_NAMES)
            return NULL;
        sql_run(db, names->table->insert, WITH(TEXT(text), INT(until_ms)));
        id = sqlite3_last_insert_rowid(db->handle);
        names->count++;
        names->count_changed = true;
    }
    if (HASH_COUNT(names->cache) >= MOST_CACHED)
        names_forget(names);

    struct name *name = mem_array(1, sizeof *name + length + 1);
    name->id = id;
    name->until_ms = until_ms;
    memcpy(name->text, text, length);
    HASH_ADD(hh, names->cache, text, length, name);
    return name;
}

bool names_id(struct names *names, const char *text, int64_t at_ms, uint32_t *id)
{
    const size_t length = strlen(text);
    struct name *name;

    *id = 0;
    if (length == 0)
        return true;
    HASH_FIND(hh, names->cache, text, length, name);
    if (!name && !(name = fetch(names, text, length, at_ms)))
        return false;
    if (at_ms > name->until_ms) {
        name->until_ms = at_ms + LEASE_MS;
        sql_run(names->db, names->table->renew, WITH(INT(name->until_ms), INT(name->id)));
    }
    *id = (uint32_t)name->id;
    return true;
}

bool names_prune(struct names *names, int64_t before_ms, int64_t *next_id)
{
    const int64_t first = sql_integer(names->db, names->table->next, WITH(INT(*next_id)));

    if (first == NO_TIME)
        return false;
    *next_id = first + PRUNED_AT_ONCE;

    const int64_t deleted =
        sql_run(names->db, names->table->prune, WITH(INT(first), INT(*next_id), INT(before_ms)));
    if (deleted > 0) {
        names_forget(names);
        names->count -= deleted;
        names->count_changed = true;
    }
    return true;
}
