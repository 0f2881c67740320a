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

/* The three together. */
struct phrase story_told(const struct story *story);

/* With its name before, and its warnings after: for wherever a move stands alone. */
struct phrase story_of_move(const struct report *report, const struct move *move);

/* How the forecast comes about, and how the models did on today's ports. */
struct phrase story_forecast(const struct story *story);
struct phrase story_evidence(const struct story *story);

#endif
