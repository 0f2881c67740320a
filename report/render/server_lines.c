#include "report/render/server_lines.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define ADD(lines, ...) (*MEM_APPEND((lines)->list, (lines)->count) = mem_printf(__VA_ARGS__))

/* The fields of an options file are parted by blanks. */
static const char *quote_for(const char *name)
{
    return strchr(name, ' ') ? "\"" : "";
}

static void add_for_feature(struct server_lines *lines, const struct story *story,
                            const struct remedy *remedy, const char *feature)
{
    const bool rlm = story->switch_report->words.format == FORMAT_RLM;
    const bool names = !story->report->request.anonymous;
    const char *user = rlm ? "user" : "USER";
    const struct rule_findings *rule = &remedy->rule;

    for (size_t i = 0; names && remedy->ports > 0 && i < remedy->user_count; i++)
        ADD(lines, "EXCLUDE %s %s %s%s%s", feature, user, quote_for(remedy->users[i]),
            remedy->users[i], quote_for(remedy->users[i]));
    for (size_t i = 0; names && i < rule->name_count; i++)
        ADD(lines, "MAX %u %s %s %s%s%s", rule->max_per_user, feature, user,
            quote_for(rule->names[i].name), rule->names[i].name, quote_for(rule->names[i].name));
    if (remedy->kind == REMEDY_MAX_HOLD && rlm)
        ADD(lines, "TIMEOUT %" PRId64 " %s", rule->max_hold_ms / SECOND_MS, feature);
    else if (remedy->kind == REMEDY_MAX_HOLD)
        ADD(lines, "TIMEOUT %s %" PRId64, feature, rule->max_hold_ms / SECOND_MS);
}

static void add_for_licences(struct server_lines *lines, const struct story *story,
                             const struct remedy *remedy)
{
    const struct class_source *source = story->class_report->source;

    lines->place = "the options file";
    for (size_t r = 0; r < source->record_count; r++)
        if (r == 0 || strcmp(source->records[r]->name, source->records[r - 1]->name) != 0)
            add_for_feature(lines, story, remedy, source->records[r]->name);
    if (remedy->kind == REMEDY_MAX_HOLD)
        lines->caveat = "TIMEOUT ends only checkouts that are idle, which the log cannot tell, so "
                        "this saving is the most that it could give.";
    if (remedy->kind == REMEDY_MAX_PER_USER)
        lines->caveat = "The server denies a request over the limit, unless the program queues it.";
}

static void add_for_haproxy(struct server_lines *lines, const struct story *story,
                            const struct remedy *remedy)
{
    const uint32_t servers = story->class_report->servers;

    lines->place = "the backend's section";
    if (remedy->kind == REMEDY_MAX_HOLD) {
        ADD(lines, "timeout server %" PRId64 "s", remedy->rule.max_hold_ms / SECOND_MS);
        lines->caveat = "That timeout ends only requests whose server is silent for so long.";
    }
    if (servers > 0 && remedy->kind != REMEDY_POOL)
        ADD(lines, "default-server maxconn %u", (remedy->ports + servers - 1) / servers);
}

/* A table does not say which scheduler wrote it, and Slurm is the commonest. */
static void add_for_slurm(struct server_lines *lines, const struct story *story,
                          const struct remedy *remedy)
{
    const char *partition = story->class_report->label;
    const int64_t hold_s = remedy->rule.max_hold_ms / SECOND_MS;

    lines->place = "slurm.conf, if it is Slurm";
    if (remedy->kind == REMEDY_MAX_HOLD && hold_s >= 60)
        ADD(lines, "PartitionName=%s MaxTime=%" PRId64 "-%02" PRId64 ":%02" PRId64 ":00", partition,
            hold_s / 86400, hold_s / 3600 % 24, hold_s / 60 % 60);
    if (remedy->kind == REMEDY_OVERFLOW && story->class_report->traffic.most_units == 1)
        ADD(lines, "NodeName=rented[1-%" PRId64 "] State=CLOUD", remedy->overflow.most_rented);
    if (remedy->kind == REMEDY_MAX_PER_USER) {
        lines->place = "a shell, if it is Slurm";
        ADD(lines, "sacctmgr modify qos normal set MaxTRESPerUser=cpu=%u",
            remedy->rule.max_per_user);
    }
}

struct server_lines server_lines_of(const struct story *story, const struct remedy *remedy)
{
    const struct vocabulary *words = &story->switch_report->words;
    struct server_lines lines = {0};

    if (vocabulary_is_of_licences(words) || strcmp(words->port, "licence") == 0)
        add_for_licences(&lines, story, remedy);
    else if (words->format == FORMAT_HAPROXY)
        add_for_haproxy(&lines, story, remedy);
    else if (words->format == FORMAT_CSV)
        add_for_slurm(&lines, story, remedy);
    if (lines.count == 0)
        lines.place = NULL;
    return lines;
}

void server_lines_free(struct server_lines *lines)
{
    for (size_t i = 0; i < lines->count; i++)
        free(lines->list[i]);
    free(lines->list);
}
