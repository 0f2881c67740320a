/*
 * Which classes have been full for their `full_after`, with people waiting or refused.
 *
 * It is worked out from the store each time, so neither a restart nor the order of lines matters.
 * A class is short of ports while someone waits, and for a while after a refusal unless a port is
 * given back. Where its ports are known, and are not agents, that counts only if they could not
 * have served all who wanted one. A class is full once it has been short for nearly all of its
 * `full_after`, and calm when it has been short for under half of the last minute. In between it is
 * neither, which keeps an alert from flapping.
 *
 * A log of whole sessions tells of a wait only when the session ends, and never of what is in use
 * now. So there the ports are not asked, and calm must also outlast the longest recent session that
 * waited.
 */
#ifndef PACXD_REPORT_ANALYSIS_FULLNESS_H
#define PACXD_REPORT_ANALYSIS_FULLNESS_H

#include "report/analysis/shortage.h"
#include "report/analysis/vocabulary.h"
#include "store/db.h"

enum fullness_state {
    FULLNESS_CALM,
    FULLNESS_UNSURE, /* between the two, or a feed of its switch is down */
    FULLNESS_FULL,
};

struct fullness {
    char *switch_name, *class_name;
    struct vocabulary words;
    uint32_t ports; /* or NO_PORTS */
    int64_t after_ms;
    enum fullness_state state;
    int64_t until_ms;              /* of one that is full: when it was last seen to be short */
    int64_t waited, refused;       /* likewise: in the `after_ms` up to then */
    struct named_holdings holders; /* likewise: those who had held their ports longest by then */
};

bool fullness_is_watched(const struct config *config); /* for any class */

/* One for each class or pool that is watched. */
struct fullness *fullness_read(struct db *db, const struct config *config, int64_t now_ms,
                               size_t *count);
void fullness_free(struct fullness *list, size_t count);

#endif
