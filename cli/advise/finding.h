/* What `pacxd advise` says: a few sentences on one subject, their numbers, and settings to make. */
#ifndef PACXD_CLI_ADVISE_FINDING_H
#define PACXD_CLI_ADVISE_FINDING_H

#include <stddef.h>

#include "common/error.h"
#include "common/text.h"

enum topic {
    TOPIC_PRIORITY,
    TOPIC_SERIAL,
    TOPIC_WRITER,
    TOPIC_BUFFER,
    TOPICS,
};

struct finding_figure {
    const char *name;
    double value; /* not finite if it does not exist */
};

/* A key under a feed's `serial:`, or for the writer and the buffer under `ingest:`. */
struct finding_setting {
    const char *key;
    uint32_t value;
    const char *unit; /* "" for a count */
};

struct finding {
    enum topic topic;
    char *switch_name, *class_name, *feed; /* NULL where the subject has none */
    bool lacks_data;                       /* the text then says which */
    char *text;
    struct finding_figure *figures;
    size_t figure_count;
    struct finding_setting *settings;
    size_t setting_count;
};

/* Start it zeroed. */
struct findings {
    struct finding *list;
    size_t count;
};

/* The result is valid until the next is added. */
struct finding *findings_add(struct findings *findings, enum topic topic);
void findings_free(struct findings *findings);

/* Both add to the text. Names, keys and units are not copied. */
void finding_say(struct finding *finding, const char *format, ...) PRINTF_LIKE(2, 3);
void finding_lack(struct finding *finding, const char *format, ...) PRINTF_LIKE(2, 3);
void finding_figure(struct finding *finding, const char *name, double value);
void finding_set(struct finding *finding, const char *key, uint32_t value, const char *unit);

struct brief finding_count(double count, const char *word); /* rounded: "1 line", "1,200 lines" */

#endif
