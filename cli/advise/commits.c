/*
 * The writer as the processor of clocked.h: a commit is the overhead, and the period is the commit
 * interval plus one commit. Lines go in blocks, to stay within the model's size.
 */
#include <math.h>
#include <string.h>

#include "cli/advise/advise.h"
#include "cli/advise/buffer.h"
#include "common/memory.h"
#include "models/companions/clocked.h"

#define MOST_INTERVAL_S 0.2 /* leaves some of the promise for a slow commit */

/* Committing for more than this share of the time gains little, and wears the disk. */
#define MOST_COMMITTING_SHARE 0.1
#define MOST_SPARING_S 0.1 /* the longest interval that is chosen for that reason alone */

enum {
    ENOUGH_LINES = 100,
    PLACES = 128,
    LEAST_BATCH = 1000, /* a lightly loaded writer seems slower than it is */
};

static double whole_ms(double time_s)
{
    return floor(time_s * 1e3 + 1e-6) / 1e3;
}

/* The places hold twice what comes at the peak within the promise. */
static struct clocked_input processor_of(const struct writer_pace *pace)
{
    const double block = MAX(2 * pace->peak_rate * PROMISE_S / PLACES, 1);

    return (struct clocked_input){.places = PLACES,
                                  .arrival_rate = pace->peak_rate / block,
                                  .service_rate = pace->store_rate / block,
                                  .overhead = pace->commit_s,
                                  .period = pace->interval_s + pace->commit_s};
}

static bool keeps_up(const struct writer_pace *pace)
{
    return pace_throughput(pace) > pace->peak_rate;
}

/* The mean time from arrival to commit at the peak. */
static double delay_s(struct writer_pace pace, double interval_s)
{
    struct clocked_result result;
    struct error error;

    pace.interval_s = interval_s;

    const struct clocked_input input = processor_of(&pace);
    return keeps_up(&pace) && clocked_evaluate(&input, &result, &error) ? result.total_delay
                                                                        : INFINITY;
}

/*
 * A line that just misses a commit waits for it, for an interval, and for the next. One of the two
 * is taken to be the longest measured, unless that leaves too little time to store lines. Below
 * 1 ms if no interval keeps the promise.
 */
static double longest_interval_s(const struct writer_pace *pace)
{
    struct writer_pace usual = *pace, wary = *pace;

    usual.interval_s = whole_ms(MIN(PROMISE_S - 2 * pace->commit_s, MOST_INTERVAL_S));
    wary.interval_s =
        whole_ms(MIN(PROMISE_S - pace->commit_s - pace->longest_commit_s, usual.interval_s));
    if (wary.interval_s < MAX(pace->commit_s, 1e-3))
        return usual.interval_s;
    return keeps_up(&wary) || pace_throughput(&wary) > 0.98 * pace_throughput(&usual)
               ? wary.interval_s
               : usual.interval_s;
}

static double best_interval_s(struct writer_pace pace, double longest_s)
{
    struct clocked_input input = processor_of(&pace);
    struct clocked_result result;
    struct error error;

    if (!clocked_search(&input, CLOCKED_LEAST_DELAY, &result, &error))
        return longest_s;

    const double sparing_s = MIN(pace.commit_s * (1 / MOST_COMMITTING_SHARE - 1), MOST_SPARING_S);
    pace.interval_s = ceil(MAX(input.period - pace.commit_s, sparing_s) * 1e3 - 1e-6) / 1e3;
    return keeps_up(&pace) ? MIN(MAX(pace.interval_s, 1e-3), longest_s) : longest_s;
}

static void tell_interval(const struct writer_pace *pace, double today_s, struct finding *finding)
{
    const double advised_delay_s = delay_s(*pace, pace->interval_s);
    const double today_delay_s = delay_s(*pace, today_s);

    finding_say(finding, "Commit every %s: ", text_duration(pace->interval_s).text);
    if (isinf(advised_delay_s))
        finding_say(finding,
                    "that stores %s a second, less than the peak, but a longer interval "
                    "would risk the limit of 250 ms",
                    finding_count(pace_throughput(pace), "line").text);
    else if (isinf(today_delay_s))
        finding_say(finding,
                    "at the peak a line is then on disk after %s on average, where today's %s "
                    "falls behind",
                    text_duration(advised_delay_s).text, text_duration(today_s).text);
    else if (strcmp(text_duration(advised_delay_s).text, text_duration(today_delay_s).text) == 0)
        finding_say(finding,
                    "at the peak a line is then on disk after %s on average, as it is today",
                    text_duration(advised_delay_s).text);
    else
        finding_say(finding,
                    "at the peak a line is then on disk after %s on average, against %s with "
                    "today's %s",
                    text_duration(advised_delay_s).text, text_duration(today_delay_s).text,
                    text_duration(today_s).text);
    if (pace->commit_s + pace->interval_s + pace->longest_commit_s > PROMISE_S + 1e-9)
        finding_say(finding, "; a commit like the longest, %s, still makes lines late",
                    text_duration(pace->longest_commit_s).text);
    finding_say(finding, ".");
    finding_figure(finding, "delay_s", advised_delay_s);
    finding_figure(finding, "current_delay_s", today_delay_s);
    finding_set(finding, "commit_interval", (uint32_t)llround(pace->interval_s * 1e3), "ms");

    /* What the writer stores in one interval: a smaller batch would cut intervals short. */
    finding_set(finding, "commit_batch",
                (uint32_t)MIN(MAX(ceil(pace->store_rate * pace->interval_s - 1e-6), LEAST_BATCH),
                              MOST_LINES),
                "");
}

static void advise_commits(struct writer_pace *pace, struct finding *finding)
{
    const double today_s = pace->interval_s, longest_s = longest_interval_s(pace);

    finding_say(finding,
                "A commit takes %s, the writer stores %s a second between commits, and the "
                "peak was %s. ",
                text_duration(pace->commit_s).text, finding_count(pace->store_rate, "line").text,
                text_count(llround(pace->peak_rate)).text);
    finding_figure(finding, "commit_s", pace->commit_s);
    finding_figure(finding, "longest_commit_s", pace->longest_commit_s);
    finding_figure(finding, "stored_lines_per_s", pace->store_rate);
    finding_figure(finding, "peak_lines_per_s", pace->peak_rate);
    if (longest_s < 1e-3) {
        finding_say(finding, "At that cost no interval commits every line within 250 ms, so move "
                             "the database to a faster disk.");
        return;
    }
    pace->interval_s = best_interval_s(*pace, longest_s);
    tell_interval(pace, today_s, finding);
}

void advise_ingest(const struct writer_load *load, const struct ingest_config *today,
                   struct findings *findings)
{
    if (load->commits == 0 || load->lines < ENOUGH_LINES || load->peak_lines == 0) {
        finding_lack(findings_add(findings, TOPIC_WRITER),
                     "The cost of a commit is not known until 'pacxd run' has stored %d lines, "
                     "some at an ordinary pace; it has measured %s.",
                     ENOUGH_LINES, text_count(load->lines).text);
        finding_lack(findings_add(findings, TOPIC_BUFFER),
                     "The thresholds need the writer's speed and its worst burst, which 'pacxd "
                     "run' has not measured yet.");
        return;
    }

    const double commit_s = (double)MAX(load->commit_us, 1) / (double)load->commits / 1e6;
    struct writer_pace pace = {
        .commit_s = commit_s,
        .longest_commit_s = MAX((double)load->longest_commit_us / 1e6, commit_s),
        .store_rate = (double)load->lines / (double)MAX(load->line_us, 1) * 1e6,
        .peak_rate = (double)load->peak_lines,
        .burst_s = (double)MAX(load->peak_burst_s, 1),
        .interval_s = civil_seconds(today->commit_interval_ms)};
    advise_commits(&pace, findings_add(findings, TOPIC_WRITER));
    advise_buffer(&pace, today->buffer, findings_add(findings, TOPIC_BUFFER));
}
