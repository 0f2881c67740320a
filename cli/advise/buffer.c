/*
 * The ingest buffer as the pool of slowdown.h, in blocks of lines. A pause is taken to need one
 * commit cycle to reach the feeds. The model's server never stops, so the lines that come during
 * the longest commit are set aside first.
 */
#include "cli/advise/buffer.h"

#include <math.h>

#include "common/memory.h"
#include "models/companions/slowdown.h"

#define WAKING_S 1e-3 /* for a paused feed to be read again */

enum {
    BLOCKS = 64,
    CYCLES_OF_ROOM = 3,
};

static const struct slowdown_limits limits = {.loss = 1e-6, .skipped = SLOWDOWN_TRUSTED_SKIPPING};

struct plan {
    double buffer, pause_at, resume_at;
    double pool, block; /* in lines */
};

static double cycle_s(const struct writer_pace *pace)
{
    return pace->interval_s + pace->commit_s;
}

static struct slowdown_input pool_of(const struct writer_pace *pace, const struct plan *plan,
                                     double lines_per_s)
{
    const double rate = pace->peak_rate / plan->block;

    return (struct slowdown_input){.buffers = BLOCKS,
                                   .service_rate = lines_per_s / plan->block,
                                   .rush_rate = rate,
                                   .normal_rate = rate,
                                   .slow_rate = rate,
                                   .recovery_time = WAKING_S,
                                   .rush_time = WAKING_S,
                                   .slow_time = cycle_s(pace)};
}

/* The buffer stays as it is, unless the model would have too little of it to work with. */
static struct plan plan_buffer(const struct writer_pace *pace, uint32_t today)
{
    const double aside = ceil(pace->peak_rate * pace->longest_commit_s);
    const double least = aside + MAX(CYCLES_OF_ROOM * pace->peak_rate * cycle_s(pace), BLOCKS);
    const double buffer = today >= least ? today : MIN(ceil(least / 1000) * 1000, MOST_LINES);

    return (struct plan){
        .buffer = buffer, .pool = buffer - aside, .block = (buffer - aside) / BLOCKS};
}

/*
 * Thresholds act only once the writer has fallen behind, so they are chosen for one that stores
 * half of the burst at best. They are then lowered to a backlog that is committed in time.
 */
static bool plan_thresholds(const struct writer_pace *pace, struct plan *plan, struct error *error)
{
    struct slowdown_input input =
        pool_of(pace, plan, MIN(pace_throughput(pace), pace->peak_rate / 2));
    struct slowdown_result result;

    if (plan->pool < BLOCKS)
        return error_set(error, "the largest buffer fills during the longest commit");
    if (!slowdown_search(&input, &limits, &result, error))
        return false;

    const double in_time = pace_throughput(pace) * (PROMISE_S - 2 * pace->commit_s);
    const double pause_at = (BLOCKS - input.low) * plan->block;
    const double resume_at = (BLOCKS - input.high) * plan->block;
    plan->pause_at = MAX(floor(in_time > 0 ? MIN(pause_at, in_time) : pause_at), 1);
    plan->resume_at = MIN(floor(plan->pause_at * resume_at / pause_at), plan->pause_at - 1);
    return true;
}

/* The share lost at the writer's measured speed. A pool that never fills has no cycle, or loss. */
static double loss_with_pauses(const struct writer_pace *pace, const struct plan *plan)
{
    struct slowdown_input input = pool_of(pace, plan, pace_throughput(pace));
    struct slowdown_result result;
    struct error error;

    input.low = (uint32_t)(BLOCKS - MIN(ceil(plan->pause_at / plan->block), BLOCKS));
    input.high = MAX((uint32_t)(BLOCKS - floor(plan->resume_at / plan->block)), input.low + 1);
    return slowdown_evaluate(&input, &result, &error) ? result.loss : 0;
}

/* What a feed that never pauses piles up: a cycle's lines, and all that the writer cannot store. */
static double backlog_without_pauses(const struct writer_pace *pace)
{
    return ceil(pace->peak_rate * (pace->interval_s + pace->longest_commit_s) +
                MAX(pace->peak_rate - pace_throughput(pace), 0) * pace->burst_s);
}

static struct brief lines(double count)
{
    return text_count(llround(count));
}

void advise_buffer(const struct writer_pace *pace, uint32_t buffer_today, struct finding *finding)
{
    struct plan plan = plan_buffer(pace, buffer_today);
    struct error error;

    finding_say(finding, "The worst burst was up to %s a second for %s",
                finding_count(pace->peak_rate, "line").text, text_duration(pace->burst_s).text);
    finding_figure(finding, "burst_lines_per_s", pace->peak_rate);
    finding_figure(finding, "burst_s", pace->burst_s);
    if (!plan_thresholds(pace, &plan, &error)) {
        finding_say(finding, ", and no thresholds suit it: %s.", error.text);
        return;
    }

    const double offered = pace->peak_rate * pace->burst_s, loss = loss_with_pauses(pace, &plan);
    const double overflow = MIN(MAX(backlog_without_pauses(pace) - plan.buffer, 0), offered);
    finding_say(finding, "; with a buffer of %s lines, pause at %s and resume at %s. ",
                lines(plan.buffer).text, lines(plan.pause_at).text, lines(plan.resume_at).text);
    finding_say(finding,
                "Expect to lose %s of its lines from feeds that can be paused, and %s%s "
                "from those that cannot, such as UDP.",
                loss * offered < 0.5 ? "none" : lines(loss * offered).text,
                overflow > 0 ? "up to " : "", overflow > 0 ? lines(overflow).text : "none");
    finding_figure(finding, "loss", loss);
    finding_figure(finding, "lost_lines", loss * offered);
    finding_figure(finding, "lost_lines_unpaused", overflow);
    finding_set(finding, "buffer", (uint32_t)plan.buffer, "");
    finding_set(finding, "pause_at", (uint32_t)plan.pause_at, "");
    finding_set(finding, "resume_at", (uint32_t)plan.resume_at, "");
}
