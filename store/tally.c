#include "store/tally.h"

#include <stddef.h>

#include "store/sql.h"

const int64_t tally_bounds_ms[TALLY_BOUNDS] = {0,     10,     100,    1000,   5000,   20000,
                                               60000, 120000, 300000, 900000, 3600000};

void tally_add(struct tally *tally, const struct session *session, int64_t times)
{
    const int64_t wait_ms = session_wait_ms(session);
    size_t bound = 0;

    tally->slot[TALLY_OUTCOME + session->outcome] += times;
    if (wait_ms == NO_TIME)
        return;
    while (bound < TALLY_BOUNDS && wait_ms > tally_bounds_ms[bound])
        bound++;
    tally->slot[TALLY_WAIT + bound] += times;
    tally->slot[TALLY_WAIT_SUM_MS] += times * wait_ms;
}

void tally_save(const struct tally *tally, struct db *db, uint32_t class_id)
{
    for (size_t slot = 0; slot < TALLY_SLOTS; slot++)
        if (tally->slot[slot] != 0)
            sql_run(
                db,
                "INSERT INTO tally VALUES (?, ?, ?3) ON CONFLICT DO UPDATE SET total = total + ?3",
                WITH(INT(class_id), INT(slot), INT(tally->slot[slot])));
}
