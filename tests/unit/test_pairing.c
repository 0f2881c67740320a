/* Random events give the same sessions wherever commits and restarts fall. */
#include <unistd.h>

#include "models/random.h"
#include "store/ingest/store.h"
#include "store/sql.h"
#include "tests/unit/unit.h"

enum {
    EVENTS = 3000
};

/* Few labels and whole seconds, so that sessions collide in every way. */
static void draw_events(struct log_event *events, enum pairing pairing, struct random *random)
{
    static const char *const labels[] = {"a", "b", "c", "d", "e", "f", ""};
    static const enum event_kind kinds[] = {EVENT_CONNECT, EVENT_CONNECT,    EVENT_QUEUE,
                                            EVENT_BUSY,    EVENT_DISCONNECT, EVENT_DISCONNECT,
                                            EVENT_ABANDON};
    int64_t at_ms = 20000 * DAY_MS;

    for (struct log_event *event = events; event < events + EVENTS; event++) {
        at_ms += (int64_t)random_below(random, random_below(random, 8) > 0 ? 2 : 60) * SECOND_MS;
        *event = (struct log_event){at_ms, NO_TIME, NO_TIME, "0", .pairing = pairing, .units = 1};
        event->kind = random_below(random, 200) > 0 ? kinds[random_below(random, COUNT_OF(kinds))]
                                                    : EVENT_RESTART;
        event->terminal = labels[random_below(random, pairing == PAIR_OLDEST ? 2 : 6)];
        event->class_name = labels[random_below(random, 2)];
        event->port = labels[3 + random_below(random, 4)];
        event->id = pairing == PAIR_BY_TERMINAL
                        ? ""
                        : labels[random_below(random, pairing == PAIR_BY_ID ? 6 : 2)];
        if (pairing == PAIR_OLDEST)
            event->units += (uint32_t)random_below(random, 3);
        if (pairing == PAIR_BY_ID && event->kind != EVENT_QUEUE && random_below(random, 2) > 0)
            event->wait_ms = (int64_t)random_below(random, 9) * SECOND_MS;
        if (pairing == PAIR_BY_ID && event->kind == EVENT_DISCONNECT && random_below(random, 2) > 0)
            event->hold_ms = (int64_t)random_below(random, 9) * SECOND_MS;
    }
}

static struct store *begin(const char *path)
{
    struct error error;
    struct store *store = store_open(path, WRITER_COMMAND, &error);

    if (!store)
        fail_msg("%s", error.text);
    sql_script(store_db(store), "PRAGMA synchronous = OFF");
    store_begin(store);
    return store;
}

static void commit(struct store *store)
{
    struct error error;

    if (!store_commit(store, &error))
        fail_msg("%s", error.text);
}

static void remove_database(const char *folder)
{
    static const char *const endings[] = {"", "-wal", "-shm"};

    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        char *path = mem_printf("%s/db%s", folder, endings[i]);
        unlink(path);
        free(path);
    }
    assert_int_equal(rmdir(folder), 0);
}

/* Returns all the sessions as one text. Without `breaks`, there is one transaction. */
static char *pair(const struct log_event *events, struct random *breaks)
{
    char folder[] = "/tmp/pacxd-pairing-XXXXXX";
    char *path = mem_printf("%s/db", (char *)mem_checked(mkdtemp(folder)));
    struct store *store = begin(path);
    const char *refusal;
    int64_t begun = 0;

    for (const struct log_event *event = events; event < events + EVENTS; event++) {
        store_begin_lines(store, store_feed(store, "test"),
                          (struct delivery_source){DELIVERY_STREAM, NULL});
        begun += store_event(store, event, &refusal) == STORED_NEW_SESSION;
        store_end_lines(store);
        if (!breaks || random_below(breaks, 10) > 0)
            continue;
        commit(store);
        if (random_below(breaks, 6) > 0) {
            store_begin(store);
        } else {
            store_close(store);
            store = begin(path);
        }
    }
    commit(store);

    struct db *db = store_db(store);
    char *sessions = sql_string(
        db,
        "SELECT group_concat(json_array(id, class, requested_ms, terminal, port, units, outcome, "
        "wait_ms, length_ms), char(10)) FROM (SELECT * FROM any_session ORDER BY id)",
        NULL);
    assert_int_equal(sql_integer(db, "SELECT count(*) FROM sessions", NULL), begun);
    assert_int_equal(sql_integer(db, "SELECT count(*) FROM events", NULL), EVENTS);
    assert_int_equal(
        sql_integer(db, "SELECT count(*) FROM sessions WHERE wait_s < 0 OR hold_s < 0", NULL), 0);
    store_close(store);
    remove_database(folder);
    free(path);
    return sessions;
}

static void check_pairing(enum pairing pairing, uint64_t seed)
{
    struct log_event *events = mem_array(EVENTS, sizeof *events);
    struct random random = {unit_seed(seed)};

    for (size_t round = 0; round < 2; round++) {
        draw_events(events, pairing, &random);

        char *whole = pair(events, NULL), *broken = pair(events, &random);
        for (char *a = whole, *b = broken; a || b;) {
            const char *expected = strsep(&a, "\n"), *found = strsep(&b, "\n");
            assert_string_equal(found ? found : "", expected ? expected : "");
        }
        free(whole);
        free(broken);
    }
    free(events);
}

TEST(pairing_by_terminal_survives_commits_and_restarts)
{
    check_pairing(PAIR_BY_TERMINAL, 1);
}

TEST(pairing_by_id_survives_commits_and_restarts)
{
    check_pairing(PAIR_BY_ID, 2);
}

TEST(pairing_oldest_first_survives_commits_and_restarts)
{
    check_pairing(PAIR_OLDEST, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pairing_by_terminal_survives_commits_and_restarts),
        cmocka_unit_test(pairing_by_id_survives_commits_and_restarts),
        cmocka_unit_test(pairing_oldest_first_survives_commits_and_restarts),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
