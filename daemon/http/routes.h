/* What each path shows of the database. These block, so they run off the loop. Private to
 * daemon/http/. */
#ifndef PACXD_DAEMON_HTTP_ROUTES_H
#define PACXD_DAEMON_HTTP_ROUTES_H

#include "daemon/writer/writer.h"

enum route {
    ROUTE_PAGE,
    ROUTE_METRICS,
    ROUTE_REPORT,
    ROUTE_STATUS,
    ROUTES,
};

struct route_info {
    const char *path, *content_type;
};
extern const struct route_info routes[ROUTES];

/* Set the first three. */
struct answers {
    struct config *config;
    struct writer_status writer;
    bool wanted[ROUTES];
    char *bodies[ROUTES]; /* the caller's; NULL on failure */
    struct error error;
};

/* All are of one state of the database. */
void routes_answer(struct answers *answers);

#endif
