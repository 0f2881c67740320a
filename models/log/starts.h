/* Finds classes that the same terminals take at the same times, as they do the parts of a product.
 */
#ifndef PACXD_MODELS_LOG_STARTS_H
#define PACXD_MODELS_LOG_STARTS_H

#include "models/log/class_log.h"

enum {
    STARTS_SAMPLED = 64 /* they give a share to within about five points */
};

/* The least hashes of who began a session in which minute, which are a fair sample of them all. */
struct starts {
    uint32_t hashes[STARTS_SAMPLED];
    size_t count;
};

void starts_note(struct starts *starts, const struct session *session);
void starts_add(struct starts *total, const struct starts *more);
bool starts_go_together(const struct starts *a, const struct starts *b);

#endif
