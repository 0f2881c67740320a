/* The lines that would put a remedy into effect, in the server's own configuration. */
#ifndef PACXD_REPORT_RENDER_SERVER_LINES_H
#define PACXD_REPORT_RENDER_SERVER_LINES_H

#include "report/render/story.h"

struct server_lines {
    const char *place; /* "the vendor daemon's options file"; NULL if there are no lines */
    char **list;
    size_t count;
    const char *caveat; /* a sentence on how the server's rule differs from ours, or NULL */
};

/* Lines that name a user are left out of an anonymous report. */
struct server_lines server_lines_of(const struct story *story, const struct remedy *remedy);
void server_lines_free(struct server_lines *lines);

#endif
