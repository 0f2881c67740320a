/* The marks of whole sessions are found again in the store. */
#include "store/ingest/store.h"
#include "store/marks.h"
#include "tests/unit/scratch.h"

#define FIRST_MS (20000 * DAY_MS)

static void add(struct store *store, const char *class_name, int64_t second, enum event_kind kind,
                const char *mark)
{
    const struct log_event event = {.at_ms = FIRST_MS + second * SECOND_MS,
                                    .wait_ms = second % 2 * 100,
                                    .hold_ms = kind == EVENT_DISCONNECT ? 500 : NO_TIME,
                                    .switch_name = "s",
                                    .terminal = "t",
                                    .class_name = class_name,
                                    .port = "",
                                    .id = mark,
                                    .units = 1,
                                    .kind = kind,
                                    .pairing = PAIR_WHOLE};
    const char *refusal;

    assert_int_equal(store_event(store, &event, &refusal), STORED_NEW_SESSION);
}

TEST(jobs_and_pinned_requests_are_told_by_class_and_span)
{
    const struct span all = {0, END_OF_TIME}, early = {0, FIRST_MS + 2 * SECOND_MS};
    struct error error;
    struct store *store = store_open(scratch_database(), WRITER_COMMAND, &error);

    assert_non_null(store);
    store_begin(store);
    store_begin_lines(store, store_feed(store, "f"), (struct delivery_source){0});
    for (int64_t second = 0; second < 8; second++) {
        add(store, "web", second, second == 7 ? EVENT_ABANDON : EVENT_DISCONNECT,
            second >= 2 ? MARK_PINNED : "");
        add(store, "batch", second, EVENT_ABANDON, second == 5 ? MARK_JOB : "");
    }
    store_end_lines(store);

    const uint32_t web = store_class(store, "s", "web"), batch = store_class(store, "s", "batch");
    struct db *db = store_db(store);
    assert_true(store_commit(store, &error));
    assert_true(marks_pinned_share(db, web, all) == 0.75);
    assert_true(marks_pinned_share(db, web, early) == 0 && marks_pinned_share(db, batch, all) == 0);
    assert_true(marks_has_jobs(db, batch, all));
    assert_false(marks_has_jobs(db, batch, early) || marks_has_jobs(db, web, all));
    store_close(store);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(jobs_and_pinned_requests_are_told_by_class_and_span),
    };

    return cmocka_run_group_tests(tests, NULL, scratch_remove);
}
