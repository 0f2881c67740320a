#include "report/analysis/outages.h"

#include <stdlib.h>
#include <string.h>

#include "common/hash.h"
#include "models/demand/spells.h"
#include "store/history/denials.h"

/* When a terminal was last denied for a reason. */
struct last_try {
    struct try_key {
        uint32_t terminal, reason;
    } key;
    int64_t at_ms;
    UT_hash_handle hh;
};

struct gathering {
    struct outages found;
    struct last_try *tries;
    struct outage open; /* it has no reason while there is none */
};

static uint32_t place_of(struct outages *found, const char *reason)
{
    uint32_t place = 0;

    while (place < found->reason_count && strcmp(found->counts[place].reason, reason) != 0)
        place++;
    if (place == found->reason_count)
        MEM_APPEND(found->counts, found->reason_count)->reason = mem_string(reason);
    return place;
}

/* Clients ask again and again. Tries with no calm between them are one request. */
static bool is_new_request(struct gathering *gathered, struct try_key key, int64_t at_ms)
{
    struct last_try *last;

    HASH_FIND(hh, gathered->tries, &key, sizeof key, last);
    if (!last) {
        last = mem_copy(&(struct last_try){.key = key, .at_ms = NO_TIME}, sizeof *last);
        HASH_ADD(hh, gathered->tries, key, sizeof key, last);
    }

    const bool is_new = at_ms - last->at_ms > SPELL_CALM_MS;
    last->at_ms = at_ms;
    return is_new;
}

/* A few denials between grants come from one pool of several, and are no outage. */
static void close_outage(struct gathering *gathered)
{
    if (gathered->open.span.to_ms - gathered->open.span.from_ms >= SPELL_CALM_MS)
        *MEM_APPEND(gathered->found.list, gathered->found.count) = gathered->open;
    else
        free(gathered->open.askers);
    gathered->open = (struct outage){0};
}

static void add_denial(void *context, const struct denial *denial)
{
    struct gathering *gathered = context;
    struct outage *open = &gathered->open;
    const uint32_t place = place_of(&gathered->found, denial->reason);
    struct denial_count *count = &gathered->found.counts[place];
    const bool is_new =
        is_new_request(gathered, (struct try_key){denial->terminal, place}, denial->at_ms);

    count->lines++;
    count->requests += is_new;
    if (denial->after_grant)
        close_outage(gathered);
    if (!denial_meets_everyone(denial->reason))
        return;
    if (!open->reason)
        *open = (struct outage){.span.from_ms = denial->at_ms, .reason = count->reason};
    open->span.to_ms = denial->at_ms;
    if (is_new || open->requests == 0)
        *MEM_APPEND(open->askers, open->requests) = denial->terminal;
}

static int most_requests_first(const void *left, const void *right)
{
    const struct denial_count *a = left, *b = right;

    return a->requests != b->requests ? mem_compare_int64(&b->requests, &a->requests)
                                      : strcmp(a->reason, b->reason);
}

struct outages outages_read(struct db *db, const struct class_source *source, struct span span)
{
    struct gathering gathered = {0};

    for (size_t r = 0; r < source->record_count; r++) {
        denials_visit(db, source->records[r]->id, span, add_denial, &gathered);
        close_outage(&gathered);
        HASH_FREE_ALL(gathered.tries, free);
    }
    if (gathered.found.counts)
        qsort(gathered.found.counts, gathered.found.reason_count, sizeof *gathered.found.counts,
              most_requests_first);
    return gathered.found;
}

void outages_free(struct outages *outages)
{
    for (size_t i = 0; i < outages->count; i++)
        free(outages->list[i].askers);
    for (size_t i = 0; i < outages->reason_count; i++)
        free(outages->counts[i].reason);
    free(outages->list);
    free(outages->counts);
}

void outages_warn(struct db *db, const struct class_sources *sources, struct span span,
                  const struct zone *zone, struct warnings *warnings)
{
    struct outage longest = {0};
    struct brief reason = {""};
    const char *label = NULL;
    size_t count = 0;

    for (const struct class_source *source = sources->list; source < sources->list + sources->count;
         source++) {
        struct outages found = outages_read(db, source, span);
        for (const struct outage *each = found.list; each < found.list + found.count; each++) {
            if (each->span.to_ms - each->span.from_ms <= longest.span.to_ms - longest.span.from_ms)
                continue;
            longest = *each;
            label = source->config.label;
            snprintf(reason.text, sizeof reason.text, "%s", each->reason);
        }
        count += found.count;
        outages_free(&found);
    }
    if (label)
        WARN(warnings, WARNING_OUTAGE, SEVERITY_WARNING, LABEL("label", label),
             LABEL("from", zone_minute(zone, longest.span.from_ms).text),
             AMOUNT("length_s", civil_seconds(longest.span.to_ms - longest.span.from_ms)),
             AMOUNT("count", longest.requests), LABEL("reason", reason.text),
             AMOUNT("outages", count));
}
