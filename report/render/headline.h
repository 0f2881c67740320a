/* The whole report in a sentence or two. */
#ifndef PACXD_REPORT_RENDER_HEADLINE_H
#define PACXD_REPORT_RENDER_HEADLINE_H

#include "report/render/words.h"

/* "Requests were refused in 2 of 5 features. Add 2 licences to solver, and free 3 from mesh." */
struct phrase headline_of(const struct report *report);

/* Calls `visit` with each warning that belongs to no move: the site's, the switches', the classes'.
 */
void headline_other_warnings(const struct report *report,
                             void (*visit)(void *context, const char *text), void *context);

#endif
