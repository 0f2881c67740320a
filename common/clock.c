#include "common/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

static _Atomic int64_t *simulated_ms;

bool clock_start(struct error *error)
{
    const char *path = getenv("PACXD_CLOCK");

    if (!path || !*path)
        return true;

    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return error_set(error, "PACXD_CLOCK: cannot open %s: %s", path, strerror(errno));

    void *mapped = lseek(fd, 0, SEEK_END) == sizeof(int64_t)
                       ? mmap(NULL, sizeof(int64_t), PROT_READ, MAP_SHARED, fd, 0)
                       : MAP_FAILED;
    close(fd);
    if (mapped == MAP_FAILED)
        return error_set(error, "PACXD_CLOCK: %s is not a file of eight bytes", path);
    simulated_ms = mapped;
    return true;
}

bool clock_is_simulated(void)
{
    return simulated_ms != NULL;
}

static int64_t read_us(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

int64_t clock_wall_ms(void)
{
    return simulated_ms ? atomic_load(simulated_ms) : read_us(CLOCK_REALTIME) / 1000;
}

int64_t clock_steady_ms(void)
{
    return simulated_ms ? atomic_load(simulated_ms) : clock_real_us() / 1000;
}

int64_t clock_real_us(void)
{
    return read_us(CLOCK_MONOTONIC);
}

void clock_sleep_ms(int64_t real_ms)
{
    const struct timespec pause = {real_ms / 1000, real_ms % 1000 * 1000000};

    nanosleep(&pause, NULL);
}
