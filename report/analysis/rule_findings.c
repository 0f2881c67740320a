#include "report/analysis/rule_findings.h"

#include <stdlib.h>

#include "common/memory.h"

enum {
    NAMES_IN_A_WARNING = 3
};

static int most_requests_first(const void *left, const void *right)
{
    const struct delayed_user *a = left, *b = right;

    return a->requests != b->requests ? mem_compare_int64(&b->requests, &a->requests)
                                      : (a->user > b->user) - (a->user < b->user);
}

struct rule_findings rule_findings_of(const struct use_rules *rules,
                                      const struct rule_effects *effects, struct db *db,
                                      struct aliases *aliases, const struct vocabulary *words)
{
    struct rule_findings findings = {.max_hold_ms = rules->max_hold_ms,
                                     .max_per_user = rules->max_per_user,
                                     .users_left_out = rules->without_count,
                                     .requests = effects->before.requests,
                                     .removed = effects->removed,
                                     .cut = effects->cut,
                                     .delayed = effects->delayed,
                                     .oversize = effects->oversize,
                                     .cut_hours = effects->cut_port_ms / HOUR_MS,
                                     .mean_delay_s = effects->delayed_ms / 1e3 /
                                                     (double)MAX(effects->delayed, 1),
                                     .longest_delay_s = civil_seconds(effects->longest_delay_ms),
                                     .ports_if_back = NO_PORTS,
                                     .delayed_users = effects->user_count};

    if (!aliases || effects->user_count == 0)
        return findings;

    struct delayed_user *users = mem_copy(effects->users, effects->user_count * sizeof *users);
    qsort(users, effects->user_count, sizeof *users, most_requests_first);
    for (size_t i = 0; i < MIN(effects->user_count, RULES_MOST_NAMED); i++)
        *MEM_APPEND(findings.names, findings.name_count) = (struct delayed_name){
            aliases_read_user(aliases, db, words, users[i].user), users[i].requests,
            users[i].waited_ms / 1e3 / (double)users[i].requests};
    free(users);
    return findings;
}

static double share_of(const struct rule_findings *findings, int64_t count)
{
    return (double)count / (double)MAX(findings->requests, 1);
}

static void warn_of_delays(const struct rule_findings *findings, struct warnings *warnings)
{
    const size_t named = MIN(findings->name_count, NAMES_IN_A_WARNING);
    char *names;
    size_t length;
    FILE *out = mem_stream(&names, &length);

    for (size_t i = 0; i < named; i++)
        fprintf(out, "%s%s (%s)", i > 0 ? ", " : "", findings->names[i].name,
                text_count(findings->names[i].requests).text);
    fclose(out);
    WARN(warnings, WARNING_MAX_PER_USER, SEVERITY_GRAVE, AMOUNT("limit", findings->max_per_user),
         AMOUNT("count", findings->delayed), AMOUNT("share", share_of(findings, findings->delayed)),
         AMOUNT("mean_s", findings->mean_delay_s), AMOUNT("longest_s", findings->longest_delay_s),
         AMOUNT("users", findings->delayed_users), LABEL("names", names),
         AMOUNT("unnamed", findings->delayed_users - named));
    free(names);
}

void rule_findings_warn(const struct rule_findings *findings, struct warnings *warnings)
{
    if (findings->removed > 0)
        WARN(warnings, WARNING_WITHOUT, SEVERITY_GRAVE, AMOUNT("users", findings->users_left_out),
             AMOUNT("count", findings->removed),
             AMOUNT("share", share_of(findings, findings->removed)));
    if (findings->cut > 0)
        WARN(warnings, WARNING_MAX_HOLD, SEVERITY_GRAVE,
             AMOUNT("limit_s", civil_seconds(findings->max_hold_ms)),
             AMOUNT("count", findings->cut), AMOUNT("share", share_of(findings, findings->cut)),
             AMOUNT("lost_hours", findings->cut_hours),
             AMOUNT("ports_if_back",
                    findings->ports_if_back == NO_PORTS ? 0 : findings->ports_if_back));
    if (findings->delayed > 0)
        warn_of_delays(findings, warnings);
    if (findings->oversize > 0)
        WARN(warnings, WARNING_OVER_USER_LIMIT, SEVERITY_WARNING,
             AMOUNT("count", findings->oversize), AMOUNT("limit", findings->max_per_user));
}

void rule_findings_free(struct rule_findings *findings)
{
    for (size_t i = 0; i < findings->name_count; i++)
        free(findings->names[i].name);
    free(findings->names);
}
