#include "daemon/licence_warnings.h"

#include "common/log.h"
#include "common/memory.h"

void licence_warnings_log(const struct config *config)
{
    for (const struct switch_config *each = config->switches;
         each < config->switches + config->switch_count; each++) {
        const struct licence_file *licences = &each->licences;
        if (licences->missing)
            log_warning("switch %s: licence_file: %s", each->label, licences->missing);
        for (size_t i = 0; i < MIN(licences->unread_count, LICENCE_UNREAD_KEPT); i++)
            log_warning("switch %s: licence_file: %s; its seats are not counted", each->label,
                        licences->unread[i]);
        if (licences->unread_count > LICENCE_UNREAD_KEPT)
            log_warning("switch %s: licence_file: %zu lines in all are not counted", each->label,
                        licences->unread_count);
    }
}
