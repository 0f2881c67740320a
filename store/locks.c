#include "store/locks.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <sys/file.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "common/clock.h"

enum {
    SOLE_TRIES = 500,
    SOLE_PAUSE_MS = 10,
    QUEUE_TRIES = 500,
    QUEUE_PAUSE_MS = 2,
};

bool locks_take_sole(int fd)
{
    /* A shared lock is only locks_sole_is_held() having a look. */
    for (int tries = 0; tries < SOLE_TRIES; tries++, clock_sleep_ms(SOLE_PAUSE_MS)) {
        if (flock(fd, LOCK_EX | LOCK_NB) == 0)
            return true;
        if (flock(fd, LOCK_SH | LOCK_NB) != 0)
            break;
        flock(fd, LOCK_UN);
    }
    return false;
}

void locks_release_sole(int fd)
{
    flock(fd, LOCK_UN);
}

bool locks_sole_is_held(const char *path)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    const bool held = fd >= 0 && flock(fd, LOCK_SH | LOCK_NB) != 0;

    if (fd >= 0)
        close(fd);
    return held;
}

static bool lock_first_byte(int fd, short type)
{
    return fcntl(fd, F_OFD_SETLK, &(struct flock){.l_type = type, .l_len = 1}) == 0;
}

void locks_join_queue(int fd)
{
    for (int tries = 0; tries < QUEUE_TRIES && !lock_first_byte(fd, F_WRLCK) && errno == EAGAIN;
         tries++)
        clock_sleep_ms(QUEUE_PAUSE_MS);
}

void locks_leave_queue(int fd)
{
    lock_first_byte(fd, F_UNLCK);
}

void locks_announce_command(int fd)
{
    fcntl(fd, F_OFD_SETLK, &(struct flock){.l_type = F_RDLCK, .l_start = 1, .l_len = 1});
}

bool locks_command_is_running(int fd)
{
    struct flock lock = {.l_type = F_WRLCK, .l_start = 1, .l_len = 1};

    return fcntl(fd, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

const char *locks_remote_kind(int fd)
{
    struct statfs status;
    const uint32_t type = fstatfs(fd, &status) == 0 ? (uint32_t)status.f_type : 0;

    return type == NFS_SUPER_MAGIC                                ? "NFS"
           : type == CIFS_SUPER_MAGIC || type == SMB2_SUPER_MAGIC ? "CIFS"
                                                                  : NULL;
}
