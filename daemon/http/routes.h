/* What each path shows of the database. These block, so they run off the loop. Private to
 * daemon/http/. */
#ifndef PACXD_DAEMON_HTTP_ROUTES_H
#define PACXD_DAEMON_HTTP_ROUTES_H

#include <stdio.h>

#include "daemon/http/analyst.h"
#include "daemon/runtime/task.h"

/* Set the first three. */
struct answer {
    struct analyst *analyst;
    struct config *config;
    struct writer_status writer;
    char *body; /* the caller's to free */
    bool whole; /* or else there is an error */
    struct error error;
};

struct route {
    const char *path, *content_type;
    bool (*write)(struct answer *answer, FILE *out);
    enum task_pace pace;
};

enum {
    ROUTES = 6
};
extern const struct route routes[ROUTES];

/* Different routes may be answered at the same time, but not the same one. */
void routes_answer(const struct route *route, struct answer *answer);

#endif
