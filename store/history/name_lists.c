#include "store/history/name_lists.h"

#include "store/sql.h"

static void visit_names(struct db *db, const char *query, name_visitor *visit, void *context)
{
    for (sqlite3_stmt *row = sql_query(db, query, NULL); sql_next(db, row);)
        visit(context, row_id(row, 0), row_text(row, 1));
}

void name_lists_terminals(struct db *db, name_visitor *visit, void *context)
{
    visit_names(db, "SELECT id, name FROM terminal ORDER BY id", visit, context);
}

void name_lists_ports(struct db *db, name_visitor *visit, void *context)
{
    visit_names(db, "SELECT id, name FROM port ORDER BY id", visit, context);
}

void name_lists_terminals_of(struct db *db, const char *user, name_visitor *visit, void *context)
{
    /* 'A' is the character after '@'. */
    for (sqlite3_stmt *row = sql_query(db,
                                       "SELECT id, name FROM terminal WHERE name = ?1 OR "
                                       "(name >= ?1 || '@' AND name < ?1 || 'A') ORDER BY id",
                                       WITH(TEXT(user)));
         sql_next(db, row);)
        visit(context, row_id(row, 0), row_text(row, 1));
}

bool name_lists_has_terminals(struct db *db, uint32_t class_id)
{
    return sql_integer(db, "SELECT 1 FROM any_session WHERE class = ? AND terminal != 0 LIMIT 1",
                       WITH(INT(class_id))) == 1;
}

void name_lists_askers(struct db *db, uint32_t class_id, struct span span, asker_visitor *visit,
                       void *context)
{
    sqlite3_stmt *row =
        sql_query(db,
                  "SELECT name, max(at_ms) FROM ("
                  "SELECT terminal, requested_ms AS at_ms FROM session "
                  "WHERE class = ?1 AND requested_ms >= ?2 AND requested_ms < ?3 UNION ALL "
                  "SELECT terminal, ?3 - 1 FROM open_session WHERE class = ?1 AND requested_ms < ?3"
                  ") JOIN terminal ON terminal.id = terminal GROUP BY terminal.id",
                  WITH(INT(class_id), INT(span.from_ms), INT(span.to_ms)));

    while (sql_next(db, row))
        visit(context, row_text(row, 0), row_integer(row, 1));
}
