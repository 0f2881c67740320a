#include "store/marks.h"

#include "store/sql.h"

enum {
    LATEST_SESSIONS = 10000 /* they give a share to within a point, in a few milliseconds */
};

#define MARK "(SELECT key FROM event WHERE at_ms = s.requested_ms AND seq = s.id)"
#define SESSIONS "FROM session AS s WHERE class = ?1 AND requested_ms >= ?2 AND requested_ms < ?3 "

bool marks_has_jobs(struct db *db, uint32_t class_id, struct span requested)
{
    return sql_integer(db, "SELECT 1 " SESSIONS "AND outcome IN (?5, ?6) AND " MARK " = ?4 LIMIT 1",
                       WITH(INT(class_id), INT(requested.from_ms), INT(requested.to_ms),
                            INT(event_key(MARK_JOB)), INT(OUTCOME_ABANDONED),
                            INT(OUTCOME_REFUSED))) == 1;
}

double marks_pinned_share(struct db *db, uint32_t class_id, struct span requested)
{
    double share = 0;

    for (sqlite3_stmt *row =
             sql_query(db,
                       "SELECT coalesce(avg(mark IS ?4), 0) FROM (SELECT " MARK " AS mark " SESSIONS
                       "ORDER BY requested_ms DESC LIMIT ?5)",
                       WITH(INT(class_id), INT(requested.from_ms), INT(requested.to_ms),
                            INT(event_key(MARK_PINNED)), INT(LATEST_SESSIONS)));
         sql_next(db, row);)
        share = row_real(row, 0);
    return share;
}
