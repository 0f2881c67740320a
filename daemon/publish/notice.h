/* Something to tell the webhooks, and the styles that it can be told in. */
#ifndef PACXD_DAEMON_PUBLISH_NOTICE_H
#define PACXD_DAEMON_PUBLISH_NOTICE_H

#include "report/analysis/plan_value.h"
#include "report/analysis/report.h"

enum notice_type {
    NOTICE_RECOMMENDATION,
    NOTICE_ALERT,
    NOTICE_RECOVERY,
    NOTICE_TEST,
    NOTICE_PLAN,
    NOTICE_TYPES,
};
extern const char *const notice_type_names[NOTICE_TYPES + 1];

struct notice {
    enum notice_type type;
    int64_t at_ms;
    int64_t until_ms;             /* when it is stale, if nothing has replaced it */
    const struct report *report;  /* of a recommendation */
    const struct site_plan *plan; /* of a plan */
    const char *alert, *feed;     /* of the others: a word for the kind; the feed may be NULL */
    const char *text;             /* likewise: a sentence */
    const char *switch_name, *class_name; /* of an alert about a class; else NULL */
};

struct style {
    const char *content_type;
    char *(*compose)(const struct notice *notice); /* the body, for the caller to free */
    int64_t spacing_ms;                            /* between messages, for the rate limit */
    bool expires;                                  /* the receiver forgets what is not repeated */
    const char *path;                              /* for a URL that has none; may be NULL */
    const char *headers[NOTICE_TYPES][3];          /* any others */
};

const struct style *style_of(enum style_id id);

extern const struct style style_json, style_slack, style_discord, style_teams, style_ntfy,
    style_alertmanager;

#endif
