/* Requests that were denied for a reason that more ports would not cure. They are no sessions. */
#ifndef PACXD_STORE_HISTORY_DENIALS_H
#define PACXD_STORE_HISTORY_DENIALS_H

#include "common/civil.h"
#include "store/db.h"

struct denial {
    int64_t at_ms;
    uint32_t terminal;
    const char *reason;
    bool after_grant; /* the class has served a request since its denial before this one */
};

/* Visits a class's denials in order of time. */
typedef void denial_visitor(void *context, const struct denial *denial);
void denials_visit(struct db *db, uint32_t class_id, struct span span, denial_visitor *visit,
                   void *context);

#endif
