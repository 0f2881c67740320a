#include "daemon/publish/alert.h"

#include <string.h>

#include "common/clock.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"

#define RAISED_FOR_MS (3660 * DAY_MS) /* in effect, until the recovery */

struct flag {
    struct job job;
    bool raised;
    char key[];
};

static void store_flag(struct job *job, struct store *store)
{
    const struct flag *flag = (const struct flag *)job;

    outbox_set_alert(store_db(store), flag->key, flag->raised);
}

void alert_send(struct publisher *publisher, const struct config *config, const char *key,
                struct notice notice)
{
    struct flag *flag = mem_array(1, sizeof *flag + strlen(key) + 1);
    struct delivery deliveries[LIMIT_WEBHOOKS];
    size_t count = 0;

    flag->job.apply = store_flag;
    flag->raised = notice.type == NOTICE_ALERT;
    memcpy(flag->key, key, strlen(key) + 1);
    notice.at_ms = clock_wall_ms();
    notice.until_ms = notice.at_ms + (flag->raised ? RAISED_FOR_MS : 0);
    (flag->raised ? log_error : log_info)("%s", notice.text);
    for (size_t i = 0; i < config->webhook_count; i++)
        if (config->webhooks[i].alerts)
            deliveries[count++] = post_compose(&config->webhooks[i], &notice);
    publisher_queue(publisher, deliveries, count, &flag->job);
}
