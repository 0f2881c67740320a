#include "daemon/licence_watch.h"

#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "common/memory.h"
#include "config/licences.h"
#include "daemon/runtime/task.h"

enum {
    TICKS_BETWEEN_LOOKS = 5 /* a licence changes a few times a year, and each look takes a thread */
};

/* One block of memory, so that a look which hangs can be abandoned. */
struct look {
    struct licence_watch *watch;
    uint64_t licences, configuration; /* the stamps that it found */
    char paths[]; /* the configuration's, and then the licences'; an empty one ends them */
};

struct licence_watch {
    struct event_base *base;
    const char *config_path;
    struct look *blank; /* from which each look is copied; NULL if there is no licence file */
    size_t look_size;
    struct task *task;
    uint32_t ticks;
    uint64_t configuration; /* its stamp when it was loaded */
    uint64_t known, seen;   /* the licences' stamp when last acted on, and at the last look */
    bool changed;
};

struct licence_watch *licence_watch_new(struct event_base *base, const char *config_path)
{
    struct licence_watch *watch = mem_array(1, sizeof *watch);

    watch->base = base;
    watch->config_path = config_path;
    return watch;
}

void licence_watch_free(struct licence_watch *watch)
{
    task_abandon(watch->task);
    free(watch->blank);
    free(watch);
}

void licence_watch_configure(struct licence_watch *watch, const struct config *config)
{
    size_t size = sizeof(struct look) + strlen(watch->config_path) + 2;
    const size_t bare_size = size;

    task_abandon(watch->task);
    free(watch->blank);
    *watch = (struct licence_watch){.base = watch->base, .config_path = watch->config_path};
    for (size_t i = 0; i < config->switch_count; i++)
        size += config->switches[i].licence_file ? strlen(config->switches[i].licence_file) + 1 : 0;
    if (size == bare_size)
        return;
    watch->blank = mem_array(1, watch->look_size = size);
    watch->blank->watch = watch;
    watch->configuration = licences_stamp(watch->config_path);

    char *end = stpcpy(watch->blank->paths, watch->config_path);
    for (size_t i = 0; i < config->switch_count; i++) {
        if (!config->switches[i].licence_file || !*config->switches[i].licence_file)
            continue;
        end = stpcpy(end + 1, config->switches[i].licence_file);
        watch->seen = watch->known += config->switches[i].licences.stamp;
    }
}

static void take_stamps(void *data)
{
    struct look *look = data;

    look->configuration = licences_stamp(look->paths);
    for (const char *path = look->paths; *(path += strlen(path) + 1);)
        look->licences += licences_stamp(path);
}

static void compare_stamps(void *data)
{
    struct look *look = data;
    struct licence_watch *watch = look->watch;

    if (look->licences != watch->known && look->licences == watch->seen) {
        watch->known = look->licences;
        watch->changed = look->configuration == watch->configuration;
        if (watch->changed)
            log_info("a licence file has changed");
        else
            log_warning("a licence file has changed, but so has %s; send SIGHUP to load both",
                        watch->config_path);
    }
    watch->seen = look->licences;
    watch->task = NULL;
    free(look);
}

bool licence_watch_tend(struct licence_watch *watch)
{
    const bool changed = watch->changed;
    const bool changing = watch->seen != watch->known;

    watch->changed = false;
    if (watch->blank && !watch->task && (changing || ++watch->ticks % TICKS_BETWEEN_LOOKS == 0))
        watch->task = task_start(watch->base, TASK_PROMPT, take_stamps, compare_stamps,
                                 mem_copy(watch->blank, watch->look_size));
    return changed;
}
