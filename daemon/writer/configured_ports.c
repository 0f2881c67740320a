#include "daemon/writer/configured_ports.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "store/history/class_ports.h"

/* A slip is mended within minutes of a daemon's start, or within a day of trying imports. */
static const int64_t lasting_ms[] = {[WRITER_DAEMON] = HOUR_MS, [WRITER_COMMAND] = DAY_MS};

struct ports_job {
    struct job job;
    struct config *config;
    int64_t now_ms;
    enum writer_role role;
};

static void record(const struct ports_job *job, struct db *db, const char *switch_name,
                   const struct class_config *class_config)
{
    const uint32_t before =
        class_ports_record(db, switch_name, class_config->label, class_config->ports, job->now_ms,
                           lasting_ms[job->role]);

    if (before != class_config->ports)
        log_info("class %s of switch %s has %u ports from now on, and had %u until now; if that "
                 "count was "
                 "wrong, correct it with 'pacxd recorded --ports'",
                 class_config->label, switch_name, class_config->ports, before);
}

static void apply(struct job *job, struct store *store)
{
    const struct ports_job *own = (const struct ports_job *)job;

    for (size_t s = 0; s < own->config->switch_count; s++) {
        const struct switch_config *switch_config = &own->config->switches[s];
        for (size_t c = 0; c < switch_config->class_count; c++)
            if (switch_config->classes[c].ports != NO_PORTS)
                record(own, store_db(store), switch_config->label, &switch_config->classes[c]);
    }
}

static void finish(struct job *job, bool committed UNUSED)
{
    config_release(((struct ports_job *)job)->config);
}

void configured_ports_record(struct writer *writer, struct config *config, enum writer_role role)
{
    const struct ports_job job = {
        {apply, finish, 0, NULL}, config_hold(config), clock_wall_ms(), role};

    writer_submit(writer, mem_copy(&job, sizeof job));
}
