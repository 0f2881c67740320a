#include "models/demand/retries.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/heap.h"
#include "models/sort.h"

/* Where nobody retries, it still takes in one program's burst of tries. */
#define BURST_GAP_MS MINUTE_MS

#define COVERED_SHARE 0.95 /* of the retries, by half the gap; the other half is for their tail */
#define SURE_DEVIATIONS 3  /* an excess of quick returns must stand this far out of the noise */

enum {
    FAILURES_TO_LEARN_FROM = 20,
    STEPS = 25, /* of √2 from RETRY_SAME_MOMENT_MS, which reach RETRY_LONGEST_GAP_MS */
    ABSORBED = UINT32_MAX >> 1,
};

struct attempt {
    uint32_t terminal;
    uint32_t place; /* among the sessions, and past their count among the repeats */
    int64_t at_ms;
};

static int by_terminal_and_time(const void *left, const void *right)
{
    const struct attempt *a = left, *b = right;

    if (a->terminal != b->terminal)
        return a->terminal < b->terminal ? -1 : 1;
    if (a->at_ms != b->at_ms)
        return a->at_ms < b->at_ms ? -1 : 1;
    return (a->place < b->place) - (a->place > b->place); /* so that a grant is last in a tie */
}

/* Every try of each personal terminal that ever failed, by terminal and then by time. */
static struct attempt *attempts_of(const struct class_log *log, size_t *count)
{
    uint32_t *failing = NULL;
    size_t failing_count = 0;
    struct attempt *attempts = NULL;

    *count = 0;
    for (size_t i = 0; i < log->count; i++)
        if (retries_failed(&log->sessions[i]) &&
            class_log_is_personal(log, log->sessions[i].terminal))
            *MEM_APPEND(failing, failing_count) = log->sessions[i].terminal;
    if (!failing)
        return NULL;
    qsort(failing, failing_count, sizeof *failing, sort_compare_uint32);
    for (uint32_t i = 0; i < log->count + log->repeat_count; i++) {
        const struct repeat own = i < log->count ? (struct repeat){log->sessions[i].requested_ms,
                                                                   log->sessions[i].terminal}
                                                 : log->repeats[i - log->count];
        if (bsearch(&own.terminal, failing, failing_count, sizeof *failing, sort_compare_uint32))
            *MEM_APPEND(attempts, *count) = (struct attempt){own.terminal, i, own.at_ms};
    }
    free(failing);
    if (attempts)
        qsort(attempts, *count, sizeof *attempts, by_terminal_and_time);
    return attempts;
}

static bool has_failed(const struct class_log *log, const struct attempt *attempt)
{
    return attempt->place >= log->count || retries_failed(&log->sessions[attempt->place]);
}

/* The time from which the next try is counted. */
static int64_t over_ms(const struct class_log *log, const struct attempt *attempt)
{
    return attempt->place < log->count && has_failed(log, attempt)
               ? log->sessions[attempt->place].ended_ms
               : attempt->at_ms;
}

static double step_ms(size_t step)
{
    return RETRY_SAME_MOMENT_MS * pow(2, (double)step / 2);
}

/* How many tries were followed by another within each step. Tries of one moment count as one. */
struct returns {
    double total, within[STEPS];
};

static void count_returns(const struct class_log *log, struct returns *failed,
                          struct returns *served)
{
    size_t count;
    struct attempt *attempts = attempts_of(log, &count);

    for (size_t i = 0; i < count; i++) {
        const bool again = i + 1 < count && attempts[i + 1].terminal == attempts[i].terminal;
        const int64_t gap_ms =
            again ? attempts[i + 1].at_ms - over_ms(log, &attempts[i]) : END_OF_TIME;
        struct returns *returns = has_failed(log, &attempts[i]) ? failed : served;
        if (gap_ms < SECOND_MS * 2 && returns == failed && has_failed(log, &attempts[i + 1]))
            continue;
        returns->total++;
        for (size_t step = STEPS; step-- > 0 && (double)gap_ms <= step_ms(step);)
            returns->within[step]++;
    }
    free(attempts);
}

int64_t retries_learn_gap(const struct class_log *log)
{
    struct returns failed = {0}, served = {0};
    double excess[STEPS], most = 0;
    bool sure = false;
    size_t step = 0;

    count_returns(log, &failed, &served);
    if (failed.total < FAILURES_TO_LEARN_FROM)
        return RETRY_USUAL_GAP_MS;
    for (size_t i = 0; i < STEPS; i++) {
        const double others = MAX(served.total, 1), quick = failed.within[i] / failed.total,
                     usual = served.within[i] / others;
        const double noise =
            sqrt(quick * (1 - quick) / failed.total + usual * (1 - usual) / others);
        most = MAX(most, excess[i] = quick - usual);
        sure |= excess[i] > SURE_DEVIATIONS * noise;
    }
    if (!sure)
        return BURST_GAP_MS;
    while (excess[step] < COVERED_SHARE * most)
        step++;
    return MIN(MAX(llround(2 * step_ms(step)), RETRY_USUAL_GAP_MS), RETRY_LONGEST_GAP_MS);
}

static size_t most_held(const struct class_log *log, const struct attempt *attempts, size_t count)
{
    struct heap ends = {0};
    size_t most = 1;

    for (size_t i = 0; i < count; i++) {
        if (has_failed(log, &attempts[i]))
            continue;

        const int64_t ended_ms = log->sessions[attempts[i].place].ended_ms;
        while (ends.count > 0 && ends.items[0].key <= attempts[i].at_ms)
            heap_pop(&ends);
        heap_push(&ends, (struct heap_item){ended_ms == NO_TIME ? END_OF_TIME : ended_ms, 0, 0});
        most = MAX(most, ends.count);
    }
    heap_free(&ends);
    return most;
}

/* A terminal that never held more than n sessions is done with a lost one by its n-th next request.
 */
static void note_returns(const struct class_log *log, const struct attempt *attempts, size_t count,
                         struct folded *folded)
{
    const size_t most = most_held(log, attempts, count);
    uint32_t *places = mem_array(count, sizeof *places);
    size_t requests = 0;

    for (size_t i = 0; i < count; i++) {
        if (attempts[i].place >= log->count || folded[attempts[i].place].last == ABSORBED)
            continue;
        places[requests++] = attempts[i].place;
        if (requests > most)
            folded[places[requests - 1 - most]].back_ms = attempts[i].at_ms;
    }
    free(places);
}

static void fold_terminal(const struct class_log *log, const struct attempt *attempts, size_t count,
                          int64_t gap_ms, struct folded *folded)
{
    struct folded *open = NULL;

    for (const struct attempt *attempt = attempts; attempt < attempts + count; attempt++) {
        const bool is_session = attempt->place < log->count;
        if (open &&
            attempt->at_ms - open->gave_up_ms > (is_session ? gap_ms : MAX(gap_ms, BURST_GAP_MS)))
            open = NULL;
        if (open && is_session) {
            open->last = attempt->place;
            folded[attempt->place].last = ABSORBED;
        } else if (is_session) {
            open = &folded[attempt->place];
        }
        if (!has_failed(log, attempt))
            open = NULL;
        else if (open)
            open->gave_up_ms = MAX(open->gave_up_ms, over_ms(log, attempt));
    }
    note_returns(log, attempts, count, folded);
}

struct folded *retries_fold(const struct class_log *log, int64_t gap_ms, size_t *count)
{
    struct folded *folded = mem_resize(NULL, log->count + 1, sizeof *folded);
    size_t total = 0;
    struct attempt *attempts = gap_ms > 0 ? attempts_of(log, &total) : NULL;

    for (uint32_t i = 0; i < log->count; i++)
        folded[i] = (struct folded){i, i, log->sessions[i].ended_ms, END_OF_TIME};
    for (size_t first = 0, end = 0; first < total; first = end) {
        while (end < total && attempts[end].terminal == attempts[first].terminal)
            end++;
        fold_terminal(log, attempts + first, end - first, gap_ms, folded);
    }
    free(attempts);
    *count = 0;
    for (size_t i = 0; i < log->count; i++)
        if (folded[i].last != ABSORBED)
            folded[(*count)++] = folded[i];
    return folded;
}
