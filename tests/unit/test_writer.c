#include <semaphore.h>

#include "common/clock.h"
#include "daemon/writer/writer.h"
#include "tests/unit/scratch.h"

static sem_t disk;

static void wait_for_the_disk(struct store *store UNUSED, void *data UNUSED)
{
    sem_wait(&disk);
}

TEST(a_transaction_that_hangs_is_a_stall_until_it_ends)
{
    const struct ingest_config limits = {1, 10, 10, 8, 4};
    struct error error;
    struct writer *writer =
        writer_start(store_open(scratch_database(), WRITER_COMMAND, &error), &limits, NULL, NULL);

    sem_init(&disk, 0, 0);
    assert_true(writer_status(writer).stalled_ms == NO_TIME);
    writer_call(writer, wait_for_the_disk, "", 1);
    for (int looks = 0; looks < 1200 && !writer_status(writer).hung; looks++)
        clock_sleep_ms(100);
    assert_true(writer_status(writer).stalled_ms != NO_TIME);
    sem_post(&disk);
    assert_true(writer_drain(writer));
    assert_true(writer_status(writer).stalled_ms == NO_TIME);
    assert_true(writer_stop(writer, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_transaction_that_hangs_is_a_stall_until_it_ends)};

    return cmocka_run_group_tests(tests, NULL, scratch_remove);
}
