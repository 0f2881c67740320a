/*
 * One table gives each setting its name, type, range, default and help. The same table reads a
 * YAML mapping and command-line flags into a struct. A table ends with `{0}`.
 */
#ifndef PACXD_CONFIG_SETTING_H
#define PACXD_CONFIG_SETTING_H

#include <stdbool.h>
#include <stddef.h>

#include "common/error.h"
#include "config/document.h"

enum setting_type {
    SETTING_TEXT,     /* const char *, borrowed from the document or the command line */
    SETTING_FLAG,     /* bool */
    SETTING_COUNT,    /* uint32_t */
    SETTING_NUMBER,   /* double */
    SETTING_MONEY,    /* double; 2.400 is refused, as much of the world means 2400 by it */
    SETTING_SHARE,    /* double, from 0.2 or 20% */
    SETTING_DURATION, /* int64_t milliseconds */
    SETTING_CHOICE,   /* an enum: the place among `choices` */
    SETTING_LIST,     /* struct text_list, from a YAML list or from words with commas between */
    SETTING_CUSTOM,   /* whatever `parse` makes of the text */
    SETTING_NODE,     /* const struct node *, for the caller to read */
};

/* Each assignment adds to it. Its owner calls text_list_free(). */
struct text_list {
    char **list;
    size_t count;
    bool given; /* even if it is empty */
};

void text_list_free(struct text_list *texts);

struct setting {
    const char *name;
    enum setting_type type;
    size_t offset;
    const char *initial; /* the default, as a user would write it; NULL leaves the field alone */
    const char *help;
    double least, most;         /* of a number, inclusive; unchecked if both are 0 */
    const char *const *choices; /* ends with NULL */
    bool (*parse)(const char *text, void *field, struct error *error);
    const char *argument; /* what help calls the value, where the type does not say */
    bool adds_up;         /* as a flag it may be given several times, and each counts */
};

/* The start of a table row: `{SETTING("baud", COUNT, struct serial, baud), .least = 50}`. */
#define SETTING(key, kind, owner, field)                                                           \
    .name = (key), .type = SETTING_##kind, .offset = offsetof(owner, field)

const struct setting *setting_find(const struct setting *table, const char *name);

/* The name in the table that `name` is most likely a slip for, or NULL. */
const char *setting_nearest(const struct setting *table, const char *name);

/* The error gives the cause and the remedy, but not the setting's name. */
bool setting_assign(const struct setting *setting, const char *text, void *target,
                    struct error *error);

void settings_default(const struct setting *table, void *target);

/*
 * Assigns what a mapping gives, and notes each fault among the document's problems. `what` names
 * the mapping in them. A missing or empty node gives nothing. Returns true if there was no fault.
 */
bool settings_read(const struct setting *table, struct document *document,
                   const struct node *mapping, const char *what, void *target);

/* "a, b or c". */
struct error setting_list(const char *const *choices);

#endif
