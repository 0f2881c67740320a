/* The steps of the decision in words. */
#ifndef PACXD_REPORT_RENDER_STEP_WORDS_H
#define PACXD_REPORT_RENDER_STEP_WORDS_H

#include "report/render/words.h"

struct step_wording {
    const char *name; /* in JSON */
    const char *verb;
    const char *to; /* the word before the class that gets the ports */
};

extern const struct step_wording step_wordings[STEP_KINDS];

struct brief step_words_ports(const struct step *step); /* "3 spare ports", "7 licences" */

/* "Move 4 ports from class 30 to class 2", without a full stop. */
struct phrase step_words(const struct step *step);

/* "Free 35 ports from 18 classes", or "Reduce 18 features" where ports do not add up. */
struct phrase step_words_total(const struct report *report, enum step_kind kind);

/* One sentence for all the steps of a kind, which names the first few. It may be empty. */
struct phrase step_words_group(const struct report *report, enum step_kind kind);

/* Whether those sentences name every step that gives a class spare ports or another's. */
bool step_words_name_pairs(const struct report *report);

/* Where a class's new ports come from, or where its old ones go. It is empty if there is no pair.
 */
struct phrase step_words_partners(const struct report *report,
                                  const struct class_report *class_report);

#endif
