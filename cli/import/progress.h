/* A progress bar, drawn only if standard error is a terminal. */
#ifndef PACXD_CLI_IMPORT_PROGRESS_H
#define PACXD_CLI_IMPORT_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
    const char *name;
    int64_t total; /* 0 if not known */
    int64_t due_us;
    bool shown;
};

struct progress progress_start(const char *name, int64_t total, bool wanted);
void progress_show(struct progress *progress, int64_t done, int64_t lines);
void progress_end(const struct progress *progress);

#endif
