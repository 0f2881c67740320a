/* Shortages in words, for the text, the page and the full alert. */
#ifndef PACXD_REPORT_RENDER_SHORTAGE_WORDS_H
#define PACXD_REPORT_RENDER_SHORTAGE_WORDS_H

#include "report/analysis/shortage.h"
#include "report/render/words.h"

/* "2026-03-02 09:15 to 09:40". */
struct brief shortage_words_when(const struct shortage *shortage, const struct zone *zone);

/* "3 requests were refused, with all 8 licences in use." */
struct phrase shortage_words_what(const struct shortage *shortage, const struct vocabulary *words);

/* "ann@a (2), bob@b, and 4 more". These two name at most so many, and are empty if none has a name.
 */
struct phrase shortage_words_who(const struct shortage *shortage, size_t most);

/* "cy@c (2) since 08:10, dee@d since 2026-02-27 17:02". Times on the day of `at_ms` have no date.
 */
struct phrase shortage_words_holders(const struct named_holdings *holders, int64_t at_ms,
                                     const struct zone *zone, size_t most);

/* The totals of a class, and its denials by reason. Either may be empty. */
struct phrase shortage_words_totals(const struct shortages *shortages,
                                    const struct vocabulary *words);
struct phrase shortage_words_denials(const struct shortages *shortages,
                                     const struct vocabulary *words);

#endif
