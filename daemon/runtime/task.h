/* Work that may block, done on a thread of its own while the loop goes on. */
#ifndef PACXD_DAEMON_RUNTIME_TASK_H
#define PACXD_DAEMON_RUNTIME_TASK_H

#include <event2/event.h>
#include <stdbool.h>
#include <stdint.h>

enum task_pace {
    TASK_PROMPT,     /* it mostly waits */
    TASK_BACKGROUND, /* it computes, and gives way to ingest */
};

struct task;

/* Calls `work` on a new thread, and then `done` on the loop. The task is gone by then. */
struct task *task_start(struct event_base *base, enum task_pace pace, void (*work)(void *data),
                        void (*done)(void *data), void *data);

/* Waits for the work until a time of clock_real_us(), and says whether it is over. NULL is. */
bool task_await(struct task *task, int64_t deadline_us);

/* Waits for the work, and calls `done` now. NULL is fine. */
void task_finish(struct task *task);

/* Never calls `done`, and hands `data` to free() once the work is over. NULL is fine. */
void task_abandon(struct task *task);

#endif
