#include "common/memory.h"
#include "store/schema.h"
#include "store/sql.h"
#include "tests/unit/scratch.h"

/* Stand-ins for later formats. The first four are never run, since the database has them. */
static const struct migration sound[] = {
    {"no SQL", NULL},
    {"no SQL", NULL},
    {"no SQL", NULL},
    {"no SQL", NULL},
    {"ALTER TABLE feed ADD COLUMN site TEXT DEFAULT 'here'", NULL},
    {"UPDATE feed SET site = site || '!'", NULL}};
static const struct migration broken[] = {{"no SQL", NULL},           {"no SQL", NULL},
                                          {"no SQL", NULL},           {"no SQL", NULL},
                                          {"DELETE FROM feed", NULL}, {"no SQL", NULL}};

static struct db *open_with_a_feed(void)
{
    struct error error;
    struct db *db = db_open_writer(scratch_database(), WRITER_COMMAND, &error);

    assert_non_null(db);
    sql_run(db, "INSERT OR IGNORE INTO feed (name) VALUES ('main')", NULL);
    return db;
}

TEST(a_step_that_fails_undoes_the_others)
{
    struct db *db = open_with_a_feed();
    struct error error;

    sql_run(db, "INSERT INTO feed (name) VALUES ('other')", NULL);
    schema_apply(db, broken, COUNT_OF(broken));
    assert_false(db_check(db, &error));
    db_close(db);
    db = open_with_a_feed();
    assert_int_equal(sql_integer(db, "PRAGMA user_version", NULL), 4);
    assert_int_equal(sql_integer(db, "SELECT count(*) FROM feed", NULL), 2);
    db_close(db);
}

TEST(each_missing_step_runs_once)
{
    struct db *db = open_with_a_feed();

    schema_apply(db, sound, COUNT_OF(sound));
    schema_apply(db, sound, COUNT_OF(sound));
    assert_int_equal(sql_integer(db, "PRAGMA user_version", NULL), 6);
    assert_int_equal(sql_integer(db, "SELECT site = 'here!' FROM feed WHERE name = 'main'", NULL),
                     1);
    db_close(db);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_step_that_fails_undoes_the_others),
                                       cmocka_unit_test(each_missing_step_runs_once)};

    return cmocka_run_group_tests(tests, NULL, scratch_remove);
}
