/* One class in sentences, in the order that a reader needs: what happened, the move, how sure. */
#ifndef PACXD_REPORT_RENDER_STORY_H
#define PACXD_REPORT_RENDER_STORY_H

#include "report/render/words.h"

struct story {
    const struct report *report;
    const struct switch_report *switch_report;
    const struct class_report *class_report;
};

/* "feature solver"; the switch is named if there are several. */
struct phrase story_name(const struct story *story);

/* Each is whole sentences, or empty. */
struct phrase story_happened(const struct story *story);
struct phrase story_move(const struct story *story);
struct phrase story_sureness(const struct story *story);

/* The three together, with the classes that it gives ports to or takes them from. */
struct phrase story_told(const struct story *story);

/* With its name before, and its warnings after: for wherever a move stands alone. */
struct phrase story_of_move(const struct report *report, const struct move *move);

/* The same without the warnings that its switch says once for several classes. */
struct phrase story_of_listed_move(const struct report *report, const struct move *move);

/* Whether its row in a table would leave out something that matters, even if it does not move. */
bool story_is_notable(const struct story *story);

/* The share that a count of its ports should serve, as promptly as its target asks. */
struct brief story_expected(const struct story *story, const struct outlook *outlook);

/* The class must have a what-if. */
struct phrase story_what_if(const struct story *story);

/* How the forecast comes about, and how the models did on today's ports. */
struct phrase story_forecast(const struct story *story);
struct phrase story_evidence(const struct story *story);

#endif
