#include "store/history/denials.h"

#include "common/event.h"
#include "store/sql.h"

static bool any_grant(struct db *db, uint32_t class_id, struct span span)
{
    return span.to_ms > span.from_ms &&
           sql_integer(db,
                       "SELECT 1 FROM any_session WHERE class = ? AND requested_ms > ? AND "
                       "requested_ms <= ? AND wait_ms IS NOT NULL LIMIT 1",
                       WITH(INT(class_id), INT(span.from_ms), INT(span.to_ms))) == 1;
}

void denials_visit(struct db *db, uint32_t class_id, struct span span, denial_visitor *visit,
                   void *context)
{
    int64_t last_ms = END_OF_TIME;

    _Static_assert(EVENT_DENIED == 6, "the index event_denied is of this kind");

    /* A file of an earlier format has no denials, and no index to show that quickly. */
    if (sql_integer(db, "SELECT 1 FROM sqlite_schema WHERE name = 'event_denied'", NULL) != 1)
        return;
    for (sqlite3_stmt *row =
             sql_query(db,
                       "SELECT at_ms, terminal, port.name FROM event INDEXED BY "
                       "event_denied JOIN port ON port.id = port WHERE kind = 6 AND "
                       "class = ? AND at_ms >= ? AND at_ms < ? ORDER BY at_ms",
                       WITH(INT(class_id), INT(span.from_ms), INT(span.to_ms)));
         sql_next(db, row);) {
        const int64_t at_ms = row_integer(row, 0);
        visit(context, &(struct denial){at_ms, row_id(row, 1), row_text(row, 2),
                                        any_grant(db, class_id, (struct span){last_ms, at_ms})});
        last_ms = at_ms;
    }
}
