#include "cli/import/progress.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/text.h"

#define FULL_BAR "##############################"

struct progress progress_start(const char *name, int64_t total, bool wanted)
{
    const char *slash = strrchr(name, '/');

    return (struct progress){slash ? slash + 1 : name, total, 0, wanted && isatty(STDERR_FILENO)};
}

void progress_show(struct progress *progress, int64_t done, int64_t lines)
{
    const int width = (int)strlen(FULL_BAR);

    if (!progress->shown || clock_real_us() < progress->due_us)
        return;
    progress->due_us = clock_real_us() + 100000;
    fprintf(stderr, "\r%.*s ", (int)text_fit(progress->name, 22), progress->name);
    if (progress->total > 0) {
        const int percent = (int)(MIN(done, progress->total) * 100 / progress->total);
        fprintf(stderr, "[%-*.*s] %3d%% ", width, percent * width / 100, FULL_BAR, percent);
    }
    fprintf(stderr, "%s lines\033[K", text_count(lines).text);
}

void progress_end(const struct progress *progress)
{
    if (progress->shown)
        fputs("\r\033[K", stderr);
}
