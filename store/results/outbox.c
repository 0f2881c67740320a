#include "store/results/outbox.h"

#include "common/memory.h"
#include "store/sql.h"

#define DELIVERY_COLUMNS                                                                           \
    "message_id, webhook, type, run, created_ms, due_ms, delivered_ms, attempts, last_error"

#define COPY_TEXT(field, row, column) snprintf(field, sizeof(field), "%s", row_text(row, column))

void outbox_save(struct db *db, const struct delivery *delivery)
{
    sql_run(db,
            "INSERT INTO delivery (" DELIVERY_COLUMNS
            ", body) VALUES (?, ?, ?, ?, ?, ?, ?, ?, nullif(?, ''), ?) "
            "ON CONFLICT DO UPDATE SET due_ms = ?6, delivered_ms = ?7, attempts = ?8, "
            "last_error = nullif(?9, ''), body = iif(?11, body, NULL)",
            WITH(TEXT(delivery->message_id), TEXT(delivery->webhook), TEXT(delivery->type),
                 INT(delivery->run_id), INT(delivery->created_ms), INT(delivery->due_ms),
                 INT(delivery->delivered_ms), INT(delivery->attempts), TEXT(delivery->last_error),
                 TEXT(delivery->body), INT(delivery->pending)));
}

static struct delivery read_delivery(sqlite3_stmt *row)
{
    struct delivery delivery = {.run_id = row_integer(row, 3),
                                .created_ms = row_integer(row, 4),
                                .due_ms = row_integer(row, 5),
                                .delivered_ms = row_integer(row, 6),
                                .attempts = row_id(row, 7),
                                .pending = row_id(row, 9) != 0,
                                .body = row_string(row, 10)};

    COPY_TEXT(delivery.message_id, row, 0);
    COPY_TEXT(delivery.webhook, row, 1);
    COPY_TEXT(delivery.type, row, 2);
    COPY_TEXT(delivery.last_error, row, 8);
    return delivery;
}

struct delivery *outbox_pending(struct db *db, size_t *count)
{
    struct delivery *deliveries = NULL;
    sqlite3_stmt *row = sql_query(
        db, "SELECT " DELIVERY_COLUMNS ", 1, body FROM delivery WHERE body NOT NULL ORDER BY +id",
        NULL);

    for (*count = 0; sql_next(db, row);)
        *MEM_APPEND(deliveries, *count) = read_delivery(row);
    return deliveries;
}

size_t outbox_latest(struct db *db, struct delivery *deliveries, size_t most)
{
    size_t count = 0;
    sqlite3_stmt *row = sql_query(db,
                                  "SELECT " DELIVERY_COLUMNS
                                  ", body NOT NULL, NULL FROM delivery ORDER BY id DESC LIMIT ?",
                                  WITH(INT(most)));

    while (sql_next(db, row))
        deliveries[count++] = read_delivery(row);
    return count;
}

struct webhook_health *outbox_health(struct db *db, size_t *count)
{
    struct webhook_health *list = NULL;
    sqlite3_stmt *row = sql_query(db,
                                  "SELECT webhook, sum(body NOT NULL), sum(body IS NULL AND "
                                  "delivered_ms IS NULL), max(delivered_ms), "
                                  "(SELECT last_error FROM delivery WHERE webhook = d.webhook AND "
                                  "body NOT NULL ORDER BY id LIMIT 1) "
                                  "FROM delivery AS d GROUP BY webhook ORDER BY webhook",
                                  NULL);

    for (*count = 0; sql_next(db, row);) {
        struct webhook_health *health = MEM_APPEND(list, *count);
        COPY_TEXT(health->webhook, row, 0);
        health->pending = row_integer(row, 1);
        health->given_up = row_integer(row, 2);
        health->delivered_ms = row_integer(row, 3);
        COPY_TEXT(health->last_error, row, 4);
    }
    return list;
}

int64_t outbox_last_run(struct db *db, const char *webhook)
{
    return sql_integer(db,
                       "SELECT run FROM delivery WHERE webhook = ? AND run NOT NULL "
                       "AND (body NOT NULL OR delivered_ms NOT NULL) ORDER BY id DESC LIMIT 1",
                       WITH(TEXT(webhook)));
}

char **outbox_raised_alerts(struct db *db, size_t *count)
{
    char **keys = NULL;
    sqlite3_stmt *row =
        sql_query(db, "SELECT substr(key, 7) FROM meta WHERE key GLOB 'alert *'", NULL);

    for (*count = 0; sql_next(db, row);)
        *MEM_APPEND(keys, *count) = row_string(row, 0);
    return keys;
}

void outbox_set_alert(struct db *db, const char *key, bool raised)
{
    sql_run(db,
            raised ? "REPLACE INTO meta VALUES ('alert ' || ?, 1)"
                   : "DELETE FROM meta WHERE key = 'alert ' || ?",
            WITH(TEXT(key)));
}
