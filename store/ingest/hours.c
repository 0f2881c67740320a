#include "store/ingest/hours.h"

#include <stdlib.h>

#include "common/memory.h"

enum {
    RECENT_HOURS = 8 /* searched for the same hour; the insert adds up any that are missed */
};

void hours_note(struct hour_changes *changes, int64_t requested_ms, int64_t sessions)
{
    const int64_t hour = requested_ms / HOUR_MS;

    for (size_t back = 1; back <= MIN(changes->count, RECENT_HOURS); back++) {
        if (changes->list[changes->count - back].hour == hour) {
            changes->list[changes->count - back].sessions += sessions;
            return;
        }
    }
    *MEM_APPEND(changes->list, changes->count) = (struct hour_change){hour, sessions};
}

void hours_start_rows(struct rows *rows, struct db *db)
{
    rows_start(
        rows, db,
        (struct rows_table){"class_hour", 4,
                            " ON CONFLICT DO UPDATE SET sessions = sessions + excluded.sessions, "
                            "revision = excluded.revision",
                            .grouped = false});
}

void hours_save(struct hour_changes *changes, struct rows *rows, uint32_t class_id,
                int64_t revision)
{
    for (size_t i = 0; i < changes->count; i++)
        rows_add(rows, (const int64_t[]){class_id, changes->list[i].hour, changes->list[i].sessions,
                                         revision});
    free(changes->list);
    *changes = (struct hour_changes){0};
}
