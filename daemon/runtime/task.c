#include "daemon/runtime/task.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/memory.h"

enum {
    BACKGROUND_NICENESS = 10
};

struct task {
    pthread_t thread;
    enum task_pace pace;
    void (*work)(void *data), (*done)(void *data);
    void *data;
    struct event *finished; /* NULL once abandoned */
    bool over;
};

static pthread_mutex_t handover = PTHREAD_MUTEX_INITIALIZER; /* guards `finished` and `over` */

static void *run(void *context)
{
    struct task *task = context;

    if (task->pace == TASK_BACKGROUND) /* on Linux this is of the thread alone */
        setpriority(PRIO_PROCESS, (id_t)gettid(), BACKGROUND_NICENESS);
    task->work(task->data);
    pthread_mutex_lock(&handover);
    task->over = true;
    if (task->finished) {
        event_active(task->finished, 0, 0);
    } else {
        free(task->data);
        free(task);
    }
    pthread_mutex_unlock(&handover);
    return NULL;
}

static void on_finished(evutil_socket_t fd UNUSED, short what UNUSED, void *task)
{
    task_finish(task);
}

struct task *task_start(struct event_base *base, enum task_pace pace, void (*work)(void *data),
                        void (*done)(void *data), void *data)
{
    struct task *task = mem_array(1, sizeof *task);

    *task = (struct task){.pace = pace, .work = work, .done = done, .data = data};
    task->finished = mem_checked(event_new(base, -1, 0, on_finished, task));
    return mem_checked(pthread_create(&task->thread, NULL, run, task) == 0 ? task : NULL);
}

bool task_await(struct task *task, int64_t deadline_us)
{
    for (; task; clock_sleep_ms(1)) {
        pthread_mutex_lock(&handover);

        const bool over = task->over;
        pthread_mutex_unlock(&handover);
        if (over || clock_real_us() >= deadline_us)
            return over;
    }
    return true;
}

void task_finish(struct task *task)
{
    if (!task)
        return;
    pthread_join(task->thread, NULL);
    event_free(task->finished);
    task->done(task->data);
    free(task);
}

void task_abandon(struct task *task)
{
    if (!task)
        return;
    pthread_mutex_lock(&handover);
    pthread_detach(task->thread);
    event_free(task->finished);
    task->finished = NULL;
    if (task->over) {
        free(task->data);
        free(task);
    }
    pthread_mutex_unlock(&handover);
}
