#include "daemon/writer/configured_ports.h"

#include "common/clock.h"
#include "common/memory.h"
#include "store/history/class_ports.h"

struct ports_job {
    struct job job;
    struct config *config;
    int64_t now_ms;
};

static void apply(struct job *job, struct store *store)
{
    const struct ports_job *own = (const struct ports_job *)job;

    for (size_t s = 0; s < own->config->switch_count; s++) {
        const struct switch_config *switch_config = &own->config->switches[s];
        for (size_t c = 0; c < switch_config->class_count; c++)
            if (switch_config->classes[c].ports != NO_PORTS)
                class_ports_record(store_db(store), switch_config->label,
                                   switch_config->classes[c].label, switch_config->classes[c].ports,
                                   own->now_ms);
    }
}

static void finish(struct job *job, bool committed UNUSED)
{
    config_release(((struct ports_job *)job)->config);
}

void configured_ports_record(struct writer *writer, struct config *config)
{
    const struct ports_job job = {{apply, finish, 0, NULL}, config_hold(config), clock_wall_ms()};

    writer_submit(writer, mem_copy(&job, sizeof job));
}
