#include "models/demand/retries.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "models/heap.h"
#include "models/sort.h"

/* The gap where nobody retries. It still takes in one program's burst of tries. */
#define BURST_GAP_MS MINUTE_MS

/* Failures of one terminal that are closer together than this count as one try. */
#define ONE_TRY_MS (2 * SECOND_MS)

/* Half the gap covers this share of the retries. The other half is for the slowest of them. */
#define COVERED_SHARE 0.95

/* People are taken to retry if the excess of quick returns passes both of these. */
#define SURE_DEVIATIONS 3 /* standard errors */
#define LEAST_EXCESS 0.05 /* of the failures */

enum {
    FAILURES_TO_LEARN_FROM = 20,
    STEPS = 25, /* each is √2 times the last, from RETRY_SAME_MOMENT_MS to RETRY_LONGEST_GAP_MS */
    ABSORBED = UINT32_MAX >> 1, /* marks a try that was folded into an earlier one */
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

static bool is_personal_failure(const struct class_log *log, const struct session *session)
{
    return retries_failed(session) && class_log_is_personal(log, session->terminal);
}

enum whose {
    EVERY_TERMINAL,
    THOSE_THAT_FAILED,
};

/* Every try of the personal terminals, by terminal and then by time. */
static struct attempt *attempts_of(const struct class_log *log, enum whose whose, size_t *count)
{
    uint32_t *failing = NULL;
    size_t failing_count = 0;
    struct attempt *attempts = NULL;

    *count = 0;
    for (size_t i = 0; i < log->count; i++)
        if (is_personal_failure(log, &log->sessions[i]))
            *MEM_APPEND(failing, failing_count) = log->sessions[i].terminal;
    if (!failing)
        return NULL;
    qsort(failing, failing_count, sizeof *failing, sort_compare_uint32);
    for (uint32_t i = 0; i < log->count + log->repeat_count; i++) {
        const struct repeat own = i < log->count ? (struct repeat){log->sessions[i].requested_ms,
                                                                   log->sessions[i].terminal}
                                                 : log->repeats[i - log->count];
        if (whose == EVERY_TERMINAL ? class_log_is_personal(log, own.terminal)
                                    : bsearch(&own.terminal, failing, failing_count,
                                              sizeof *failing, sort_compare_uint32) != NULL)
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

/* How many tries were followed by another of the same terminal within each step. */
struct returns {
    double total, squares; /* the sum of the tries' weights, and of their squares */
    double within[STEPS];
};

static void add_return(struct returns *returns, int64_t gap_ms, double weight)
{
    returns->total += weight;
    returns->squares += weight * weight;
    for (size_t step = STEPS; step-- > 0 && (double)gap_ms <= step_ms(step);)
        returns->within[step] += weight;
}

/* The variance of a share of the returns, by their effective sample size. */
static double variance_of(const struct returns *returns, double share)
{
    return returns->total > 0 ? share * (1 - share) * returns->squares / pow(returns->total, 2) : 0;
}

/*
 * Requests fail in the busy hours, when everyone comes back sooner. So each failure is compared not
 * with the requests of the whole day, but with the last of another terminal's to be served before
 * it. This gives the place of that request for each session.
 */
static uint32_t *controls_of(const struct class_log *log)
{
    uint32_t *controls = mem_array(log->count, sizeof *controls);

    for (uint32_t i = 0, last = 0, other = 0; i < log->count; i++) {
        const struct session *session = &log->sessions[i];
        const bool same = log->sessions[last].terminal == session->terminal;
        controls[i] = same ? other : last;
        if (!retries_failed(session) && class_log_is_personal(log, session->terminal)) {
            other = controls[i];
            last = i;
        }
    }
    return controls;
}

static void count_returns(const struct class_log *log, struct returns *failed,
                          struct returns *served)
{
    size_t count;
    struct attempt *attempts = attempts_of(log, EVERY_TERMINAL, &count);
    int64_t *gaps_ms = mem_array(log->count, sizeof *gaps_ms);
    uint32_t *controls = controls_of(log);
    uint32_t *weights = mem_array(log->count, sizeof *weights);

    for (size_t i = 0, place = 0; i < count; i++) {
        const bool again = i + 1 < count && attempts[i + 1].terminal == attempts[i].terminal;
        const int64_t gap_ms =
            again ? attempts[i + 1].at_ms - over_ms(log, &attempts[i]) : END_OF_TIME;
        place = attempts[i].place < log->count ? attempts[i].place : place;
        if (!has_failed(log, &attempts[i])) {
            gaps_ms[place] = gap_ms + 1; /* so that 0 is a session that was not served */
        } else if (gap_ms >= ONE_TRY_MS || !has_failed(log, &attempts[i + 1])) {
            add_return(failed, gap_ms, 1);
            weights[controls[place]]++;
        }
    }
    for (size_t i = 0; i < log->count; i++)
        if (weights[i] > 0 && gaps_ms[i] > 0)
            add_return(served, gaps_ms[i] - 1, weights[i]);
    free(attempts);
    free(gaps_ms);
    free(controls);
    free(weights);
}

int64_t retries_learn_gap(const struct class_log *log)
{
    struct returns failed = {0}, served = {0};
    double excess[STEPS], most = 0;
    size_t step = 0, failures = log->repeat_count;
    bool sure = false;

    for (size_t i = 0; i < log->count; i++)
        failures += is_personal_failure(log, &log->sessions[i]);
    if (failures >= FAILURES_TO_LEARN_FROM)
        count_returns(log, &failed, &served);
    if (failed.total < FAILURES_TO_LEARN_FROM)
        return RETRY_USUAL_GAP_MS;
    for (size_t i = 0; i < STEPS; i++) {
        const double quick = failed.within[i] / failed.total,
                     usual = served.within[i] / MAX(served.total, 1);
        const double error = sqrt(variance_of(&failed, quick) + variance_of(&served, usual));
        excess[i] = quick - usual;
        most = MAX(most, excess[i]);
        sure |= excess[i] > MAX(SURE_DEVIATIONS * error, LEAST_EXCESS);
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

        const int64_t ended_ms = session_end_ms(&log->sessions[attempts[i].place]);
        while (ends.count > 0 && ends.items[0].key <= attempts[i].at_ms)
            heap_pop(&ends);
        heap_push(&ends, (struct heap_item){ended_ms, 0, 0});
        most = MAX(most, ends.count);
    }
    heap_free(&ends);
    return most;
}

/*
 * If a terminal never held more than n sessions at once, then it would have been done with a lost
 * request by the time of the n-th request after it.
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
    struct attempt *attempts = gap_ms > 0 ? attempts_of(log, THOSE_THAT_FAILED, &total) : NULL;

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

struct tries retries_read(const struct class_log *log, const struct folded *folded)
{
    const struct session *first = &log->sessions[folded->first],
                         *last = &log->sessions[folded->last];
    const bool lost = retries_failed(last);
    const int64_t until_ms = lost                            ? folded->gave_up_ms
                             : last->connected_ms != NO_TIME ? last->connected_ms
                             : last->ended_ms != NO_TIME     ? last->ended_ms
                                                             : log->window.to_ms;
    const int64_t waited_ms = until_ms - first->requested_ms;

    if (first->outcome != OUTCOME_REFUSED || waited_ms > RETRY_SAME_MOMENT_MS)
        return (struct tries){first, last, waited_ms, lost};
    return lost ? (struct tries){first, last, 0, true}
                : (struct tries){last, last, until_ms - last->requested_ms, false};
}
