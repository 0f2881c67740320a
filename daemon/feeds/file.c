/* The `file` feed: a thread that follows the log, and sleeps until a file changes. */
#include <libgen.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "common/memory.h"
#include "daemon/feeds/follow.h"
#include "daemon/feeds/source.h"

enum {
    MOMENT_MS = 50,
    UNWATCHED_MS = 1000,
    WATCHED_MS = 5000, /* inotify does not see what another host writes */
};

struct follower {
    struct intake *intake;
    pthread_t thread;
    _Atomic bool stopping;
    int wake_fd, inotify_fd;
    int file_watch, older_watch; /* of the file that has the name, and the one that had it */
};

/* Returns true if the watch is new, so that a change may have been missed just before it. */
static bool watch(struct follower *follower)
{
    char *path = mem_string(follower->intake->config->path);
    const int file_watch = inotify_add_watch(follower->inotify_fd, path, IN_MODIFY);

    inotify_add_watch(follower->inotify_fd, dirname(path), IN_CREATE | IN_MOVED_TO);
    free(path);
    if (file_watch < 0 || file_watch == follower->file_watch)
        return false;
    if (follower->older_watch != file_watch)
        inotify_rm_watch(follower->inotify_fd, follower->older_watch);
    follower->older_watch = follower->file_watch;
    follower->file_watch = file_watch;
    return true;
}

static void doze(struct follower *follower, enum follow_progress progress)
{
    struct pollfd fds[] = {{follower->wake_fd, POLLIN, 0}, {follower->inotify_fd, POLLIN, 0}};
    char events[4096];

    poll(fds, COUNT_OF(fds),
         progress == FOLLOW_LINGERING                             ? MOMENT_MS
         : progress == FOLLOW_AT_END && follower->file_watch >= 0 ? WATCHED_MS
                                                                  : UNWATCHED_MS);
    while (read(follower->inotify_fd, events, sizeof events) > 0)
        continue;
}

static void *follow(void *context)
{
    struct follower *follower = context;
    struct follow *follow = follow_new(follower->intake);

    while (!follower->stopping) {
        if (!writer_wait_for_room(follower->intake->batch.writer))
            continue;
        const enum follow_progress progress = follow_step(follow);
        if (progress == FOLLOW_AT_END || progress == FOLLOW_LOST)
            intake_caught_up(follower->intake);
        if (progress != FOLLOW_MOVED && !watch(follower))
            doze(follower, progress);
    }
    follow_free(follow);
    return NULL;
}

static void *start(struct event_base *base UNUSED, struct intake *intake, int socket UNUSED)
{
    struct follower *follower = mem_array(1, sizeof *follower);

    follower->intake = intake;
    follower->wake_fd = eventfd(0, EFD_CLOEXEC);
    follower->inotify_fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    follower->file_watch = follower->older_watch = -1;
    return mem_checked(pthread_create(&follower->thread, NULL, follow, follower) == 0 ? follower
                                                                                      : NULL);
}

/* What is not read yet stays in the file, for the next start. */
static void stop(void *own)
{
    struct follower *follower = own;

    follower->stopping = true;
    eventfd_write(follower->wake_fd, 1);
    pthread_join(follower->thread, NULL);
    close(follower->wake_fd);
    close(follower->inotify_fd);
    free(follower);
}

const struct source source_file = {0, start, NULL, stop};
