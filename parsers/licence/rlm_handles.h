/*
 * The handles that an RLM server has given out, and the seat of each. A short check-in record has
 * only a handle. And several handles may share one seat, which is taken until the last is returned.
 */
#ifndef PACXD_PARSERS_LICENCE_RLM_HANDLES_H
#define PACXD_PARSERS_LICENCE_RLM_HANDLES_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "common/limits.h"

struct rlm_seat {
    char product[LIMIT_LABEL_BYTES + 1], terminal[LIMIT_LABEL_BYTES + 1];
    uint32_t first_handle, units;
    bool queued;
};

struct rlm_handle;

/* Start it zeroed. */
struct rlm_handles {
    struct rlm_handle *table;
};

/* Gives a handle a seat of its own. Past the limit of open sessions it is not remembered. */
void rlm_handles_add(struct rlm_handles *handles, uint32_t handle, const struct rlm_seat *seat);

/* Gives a handle the seat that another holds. Returns false if that one holds none. */
bool rlm_handles_share(struct rlm_handles *handles, uint32_t handle, uint32_t other);

enum rlm_return {
    RLM_UNKNOWN,
    RLM_STILL_SHARED,
    RLM_FREED, /* `seat` is set */
};
enum rlm_return rlm_handles_remove(struct rlm_handles *handles, uint32_t handle,
                                   struct rlm_seat *seat);

void rlm_handles_clear(struct rlm_handles *handles);

/* Each line that is saved begins with "handle ". What follows that is to be restored. */
void rlm_handles_save(const struct rlm_handles *handles, FILE *out);
void rlm_handles_restore(struct rlm_handles *handles, char *line);

#endif
