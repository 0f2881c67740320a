/* The sentence of each warning, and its JSON. */
#ifndef PACXD_REPORT_RENDER_WARNING_TEXT_H
#define PACXD_REPORT_RENDER_WARNING_TEXT_H

#include "report/render/json.h"
#include "report/render/words.h"

struct phrase warning_text(const struct warnings *warnings, size_t place);

/* In a few words, why a grave warning puts a number in doubt. It is empty for any other. */
struct phrase warning_caveat(const struct warnings *warnings, size_t place);

/* Its code, severity, figures and sentence. */
json_t *warning_json(const struct warnings *warnings, size_t place);

/* A list of the sentences. */
json_t *warning_texts_json(const struct warnings *warnings);

/* Adds each one's warning_json() to a list, and returns the list. */
json_t *warning_details_json(json_t *list, const struct warnings *warnings);

#endif
