/* The whole report in a few sentences. */
#ifndef PACXD_REPORT_RENDER_HEADLINE_H
#define PACXD_REPORT_RENDER_HEADLINE_H

#include "report/render/words.h"

/* What happened, the steps, what they come to, and the caveat. */
struct phrase headline_of(const struct report *report);

/* The first and the third of those parts. Either may be empty. */
struct phrase headline_happened(const struct report *report);
struct phrase headline_outcome(const struct report *report);

/* Calls `visit` with each warning that belongs to no move: the site's, the switches', the classes'.
 */
void headline_other_warnings(const struct report *report,
                             void (*visit)(void *context, const char *text), void *context);

#endif
