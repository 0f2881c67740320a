/* The user's own words for a switch's parts, which follow from the format of its log. */
#ifndef PACXD_REPORT_ANALYSIS_VOCABULARY_H
#define PACXD_REPORT_ANALYSIS_VOCABULARY_H

#include "config/config.h"
#include "store/history/history.h"

struct vocabulary {
    enum format_id format; /* FORMATS if it is not known, or there are several */
    const char *port, *class_word, *switch_word, *request, *terminal;
    bool ports_add_up; /* one class's port could serve another, so a total means something */
    bool has_no_queue; /* a request that finds every port taken is lost, as on trunks */
};

extern const struct vocabulary vocabulary_plain;

/* A configured noun that is some format's brings that format's other words with it. */
struct vocabulary vocabulary_of(struct db *db, const struct config *config,
                                const struct class_record *any_class);

/* The words that fit both. */
struct vocabulary vocabulary_shared(struct vocabulary a, const struct vocabulary *b);

struct brief vocabulary_plural(const char *word);
struct brief vocabulary_count(int64_t count, const char *word); /* "1 port", "1,200 classes" */

/* A name from a log, which ends in an ellipsis if it had to be cut to fit a sentence. */
struct brief vocabulary_name(const char *name);

/* "EUR 12,000", or "12,000" with no currency; "-" for NaN. */
struct brief vocabulary_money(double amount, const char *currency);

static inline bool vocabulary_is_of_licences(const struct vocabulary *words)
{
    return words->format == FORMAT_FLEXLM || words->format == FORMAT_LMSTAT ||
           words->format == FORMAT_RLM;
}

#endif
