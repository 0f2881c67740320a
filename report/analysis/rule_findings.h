/* Who pays for the rules of use under which a class was sized. */
#ifndef PACXD_REPORT_ANALYSIS_RULE_FINDINGS_H
#define PACXD_REPORT_ANALYSIS_RULE_FINDINGS_H

#include "models/rules/use_rules.h"
#include "report/analysis/aliases.h"
#include "report/analysis/warning.h"

enum {
    RULES_MOST_NAMED = 100 /* of the users who would wait */
};

struct rule_findings {
    int64_t max_hold_ms; /* these three are 0 if there is no such rule */
    uint32_t max_per_user;
    size_t users_left_out;

    int64_t requests, removed, cut, delayed, oversize;
    double cut_hours, mean_delay_s, longest_delay_s;
    uint32_t ports_if_back; /* the need if all who are cut off come back at once; or NO_PORTS */

    size_t delayed_users;
    struct delayed_name {
        char *name;
        int64_t requests;
        double mean_delay_s;
    } * names; /* most requests first */
    size_t name_count;
};

/* With no `aliases`, nobody is named. */
struct rule_findings rule_findings_of(const struct use_rules *rules,
                                      const struct rule_effects *effects, struct db *db,
                                      struct aliases *aliases, const struct vocabulary *words);

/* Adds a warning for each rule that changed a request. */
void rule_findings_warn(const struct rule_findings *findings, struct warnings *warnings);
void rule_findings_free(struct rule_findings *findings);

#endif
