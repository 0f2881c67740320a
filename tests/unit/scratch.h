/* A database file for one test program. */
#ifndef PACXD_TESTS_UNIT_SCRATCH_H
#define PACXD_TESTS_UNIT_SCRATCH_H

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/error.h"
#include "tests/unit/unit.h"

/* It is empty at the first call. */
static inline const char *scratch_database(void)
{
    static char path[] = "/tmp/pacxd-test-XXXXXX";
    static bool made;

    if (!made)
        assert_int_equal(close(mkstemp(path)), 0);
    made = true;
    return path;
}

static inline int scratch_remove(void **state UNUSED)
{
    static const char *const endings[] = {"", "-wal", "-shm", NULL};
    char path[64];

    for (const char *const *ending = endings; *ending; ending++) {
        snprintf(path, sizeof path, "%s%s", scratch_database(), *ending);
        unlink(path);
    }
    return 0;
}

#endif
