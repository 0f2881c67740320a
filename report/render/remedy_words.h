/* Remedies in words, for the text, the page and the alerts. */
#ifndef PACXD_REPORT_RENDER_REMEDY_WORDS_H
#define PACXD_REPORT_RENDER_REMEDY_WORDS_H

#include "report/render/story.h"

/* "named seats for 5", "end holds at 12 h": a row's first cell. */
struct brief remedy_words_title(const struct story *story, const struct remedy *remedy);

struct brief remedy_words_saving(double share); /* "19%"; "-" for NaN */

/* Explains the columns of a table of remedies, with or without the check on the second half. */
const char *remedy_words_legend(bool checked);

/* Who pays for it, and whether its saving held. These are whole sentences, or empty. */
struct phrase remedy_words_payers(const struct story *story, const struct remedy *remedy);

/* Why there is no other way than to buy, or why the others are in doubt. It may be empty. */
struct phrase remedy_words_none(const struct story *story);

/* The two sides of a pool. */
struct phrase remedy_words_pool(const struct pool_sides *sides, const struct vocabulary *words,
                                const char *currency);

/* The remedy to suggest for a class, and the one that saves the most of all. Either may be empty.
 */
struct phrase remedy_words_suggestion(const struct story *story);
struct phrase remedy_words_cheaper(const struct report *report);

#endif
