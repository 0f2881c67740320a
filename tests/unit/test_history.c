/* What the store tells a report of orphans, strays, hours and twin switches. */
#include "store/coverage.h"
#include "store/history/history.h"
#include "store/ingest/same_log.h"
#include "store/ingest/store.h"
#include "tests/unit/scratch.h"

#define START_MS (19000 * DAY_MS)

static struct db *db;
static struct class_record *classes; /* of the switches a, b and c */
static size_t class_count;

static void add(struct store *store, const char *switch_name, int64_t after_ms,
                enum event_kind kind, const char *class_name)
{
    const struct log_event event = {START_MS + after_ms, NO_TIME, NO_TIME, switch_name, "t",
                                    class_name,          "",      "",      1,           kind,
                                    PAIR_BY_TERMINAL};
    const char *refusal;

    store_event(store, &event, &refusal);
}

/* A refusal every 20 minutes, from one hour to another. */
static void add_refusals(struct store *store, const char *switch_name, int64_t from_ms,
                         int64_t to_ms)
{
    for (int64_t after_ms = from_ms; after_ms < to_ms; after_ms += 20 * MINUTE_MS)
        add(store, switch_name, after_ms, EVENT_BUSY, "1");
}

static int fill(void **state UNUSED)
{
    struct error error;
    struct store *store = store_open(scratch_database(), WRITER_COMMAND, &error);

    store_begin(store);
    store_begin_lines(store, store_feed(store, "test"),
                      (struct delivery_source){DELIVERY_STREAM, NULL});
    add_refusals(store, "a", 30 * MINUTE_MS, 48 * HOUR_MS); /* b's, as read in another zone */
    add_refusals(store, "b", 10 * HOUR_MS, 20 * HOUR_MS);
    add_refusals(store, "c", SECOND_MS, 48 * HOUR_MS);
    add(store, "c", HOUR_MS, EVENT_DISCONNECT, "1");
    add(store, "c", 2 * HOUR_MS, EVENT_DISCONNECT, "");
    add(store, "c", 9 * HOUR_MS, EVENT_DISCONNECT, "1");
    add(store, "c", -900 * DAY_MS, EVENT_BUSY, "1");
    add(store, "c", 100 * DAY_MS, EVENT_BUSY, "1");
    add(store, "c", 200 * DAY_MS, EVENT_BUSY, "1");
    store_end_lines(store);

    const bool committed = store_commit(store, &error);
    store_close(store);
    db = db_open_reader(scratch_database(), &error);
    classes = history_classes(db, &class_count);
    return committed && class_count == 3 ? 0 : -1;
}

static int empty(void **state)
{
    history_free_classes(classes, class_count);
    db_close(db);
    return scratch_remove(state);
}

TEST(orphans_are_counted_by_class_and_by_switch)
{
    const struct span morning = {START_MS, START_MS + 9 * HOUR_MS};

    assert_int_equal(history_orphans(db, classes[2].id, morning), 1);
    assert_int_equal(history_switch_orphans(db, classes[2].switch_id, morning), 2);
    assert_int_equal(history_switch_orphans(db, classes[0].switch_id, morning), 0);
}

TEST(strays_are_counted_and_dated_on_each_side)
{
    struct coverage coverage = coverage_of(db, classes[2].switch_id, START_MS + 400 * DAY_MS);

    assert_int_equal(coverage.first_ms, START_MS + SECOND_MS);
    assert_int_equal(coverage.last_ms, START_MS + SECOND_MS + 48 * HOUR_MS - 20 * MINUTE_MS);
    assert_int_equal(coverage.early.count, 1);
    assert_int_equal(coverage.early.last_ms, START_MS - 900 * DAY_MS);
    assert_int_equal(coverage.late.count, 2);
    assert_int_equal(coverage.late.first_ms, START_MS + 100 * DAY_MS);
    assert_int_equal(coverage.late.last_ms, START_MS + 200 * DAY_MS);
    coverage_free(&coverage);
}

TEST(a_few_lines_of_today_are_no_strays)
{
    struct coverage coverage = coverage_of(db, classes[2].switch_id, START_MS + 101 * DAY_MS);

    assert_int_equal(coverage.last_ms, START_MS + 100 * DAY_MS);
    assert_int_equal(coverage.hole_count, 1);
    assert_int_equal(coverage.late.count, 1);
    coverage_free(&coverage);
}

TEST(the_hours_that_overlap_a_span_are_listed)
{
    size_t count;
    struct history_hour *hours =
        history_hours(db, classes[1].id,
                      (struct span){START_MS + 11 * HOUR_MS - 1, START_MS + 13 * HOUR_MS}, &count);

    assert_int_equal(count, 3);
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(hours[i].start_ms, START_MS + (10 + (int64_t)i) * HOUR_MS);
        assert_int_equal(hours[i].sessions, 3);
        assert_int_equal(hours[i].revision, classes[1].revision);
    }
    free(hours);
}

TEST(a_log_under_two_switches_is_noticed)
{
    char *twin = same_log_by_switch(db, classes[1].switch_id);

    assert_string_equal(twin ? twin : "none", "a");
    assert_null(same_log_by_switch(db, classes[2].switch_id));
    free(twin);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(orphans_are_counted_by_class_and_by_switch),
                                       cmocka_unit_test(strays_are_counted_and_dated_on_each_side),
                                       cmocka_unit_test(a_few_lines_of_today_are_no_strays),
                                       cmocka_unit_test(the_hours_that_overlap_a_span_are_listed),
                                       cmocka_unit_test(a_log_under_two_switches_is_noticed)};

    return cmocka_run_group_tests(tests, fill, empty);
}
