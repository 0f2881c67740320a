#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/advise/advise.h"
#include "common/limits.h"
#include "common/memory.h"
#include "models/advice/advice.h"
#include "models/companions/short_first.h"
#include "report/analysis/class_history.h"

#define WORTHWHILE_SAVING 0.05

struct trial {
    uint32_t ports;
    const char *guessed; /* how, in words; "" if they are configured */
    double observed_wait_s, fifo_wait_s, threshold_s;
    struct priority_result model;
    struct short_first replay;
};

static void tell(struct finding *finding, const struct trial *trial)
{
    const struct short_first *replay = &trial->replay;
    const double saving = 1 - replay->mean_wait_s / trial->fifo_wait_s;
    const struct brief before = text_duration(trial->fifo_wait_s),
                       after = text_duration(replay->mean_wait_s),
                       expected = text_duration(trial->model.ratio * trial->fifo_wait_s);

    finding_say(finding,
                "In a replay on %u port%s%s, serving sessions of up to %s first (%s of them) ",
                trial->ports, text_plural(trial->ports), trial->guessed,
                text_duration(trial->threshold_s).text, text_percent(replay->short_share).text);
    if (strcmp(before.text, after.text) == 0)
        finding_say(finding, "leaves the mean wait at %s", before.text);
    else
        finding_say(finding, "%s the mean wait from %s to %s",
                    saving < 0                   ? "raises"
                    : saving < WORTHWHILE_SAVING ? "only lowers"
                                                 : "lowers",
                    before.text, after.text);
    if (strcmp(expected.text, after.text) == 0)
        finding_say(finding, ", as the model expects. ");
    else
        finding_say(finding, "; the model expects %s. ", expected.text);
    if (saving >= WORTHWHILE_SAVING)
        finding_say(finding,
                    "Longer sessions would wait %s, and users must declare short ones in advance.",
                    text_duration(replay->long_wait_s).text);
    else
        finding_say(finding, "That is not worth having users declare short sessions.");
    finding_figure(finding, "ports", trial->ports);
    finding_figure(finding, "threshold_s", trial->threshold_s);
    finding_figure(finding, "short_share", replay->short_share);
    finding_figure(finding, "observed_wait_s", trial->observed_wait_s);
    finding_figure(finding, "fifo_wait_s", trial->fifo_wait_s);
    finding_figure(finding, "model_wait_s", trial->model.ratio * trial->fifo_wait_s);
    finding_figure(finding, "replay_wait_s", replay->mean_wait_s);
    finding_figure(finding, "short_wait_s", replay->short_wait_s);
    finding_figure(finding, "long_wait_s", replay->long_wait_s);
    finding_figure(finding, "saving", saving);
}

static void try_priorities(struct finding *finding, const struct demand *demand, struct trial trial)
{
    struct error error;

    trial.fifo_wait_s = replay_run(demand, trial.ports, NULL);
    if (!isfinite(trial.fifo_wait_s) || trial.fifo_wait_s == 0) {
        finding_lack(finding,
                     "Requests waited, but in a replay on %u port%s none %s. Configure the ports "
                     "that the class had.",
                     trial.ports, text_plural(trial.ports),
                     trial.fifo_wait_s == 0 ? "does" : "is served");
    } else if (!short_first_model(demand, trial.ports, trial.fifo_wait_s, &trial.model, &error)) {
        finding_lack(finding, "No threshold can be found: %s.", error.text);
    } else if (trial.model.classes < 2) {
        finding_say(finding,
                    "All sessions are equally long, so no order of service saves waiting.");
    } else {
        trial.threshold_s = round(trial.model.break_even * 1e3) / 1e3;
        trial.replay = short_first_replay(demand, trial.ports, llround(trial.threshold_s * 1e3));
        tell(finding, &trial);
    }
}

/* The ports at which the replay's mean wait is nearest to the observed one, by ratio. */
static uint32_t ports_for_wait(const struct demand *demand, double mean_wait_s)
{
    uint32_t low = 1, high = LIMIT_PORTS;

    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (replay_run(demand, middle, NULL) <= mean_wait_s)
            high = middle;
        else
            low = middle + 1;
    }
    return low > 1 && replay_run(demand, low, NULL) * replay_run(demand, low - 1, NULL) <
                          mean_wait_s * mean_wait_s
               ? low - 1
               : low;
}

static struct trial plan_trial(const struct class_config *own, int64_t seeming,
                               const struct demand *demand, double observed_wait_s)
{
    struct trial trial = {.ports = own->ports, .guessed = "", .observed_wait_s = observed_wait_s};

    if (trial.ports != NO_PORTS)
        return trial;

    trial.ports =
        seeming > 0 ? (uint32_t)MIN(seeming, LIMIT_PORTS) : ports_for_wait(demand, observed_wait_s);
    trial.guessed = seeming > 0 ? " (the use at which requests waited)"
                                : " (a guess: the count that best matches the observed wait)";
    return trial;
}

/* The priorities' replay lets nobody leave, so neither does the one that it is held against. */
static void gather(void *context, struct span window, struct demand *piece)
{
    struct demand *whole = context;

    demand_drop_lead_in(piece, window.from_ms, whole->count == 0);
    for (size_t i = 0; i < piece->count; i++) {
        piece->requests[i].leaves = false;
        *MEM_APPEND(whole->requests, whole->count) = piece->requests[i];
    }
}

static void advise_class(const struct history_request *request, const struct class_source *source,
                         const struct view *view, struct findings *findings)
{
    struct class_history history = class_history_open(request, source, view->whole.window);
    struct class_past past = class_history_read(&history, source, view, HISTORY_RATES);
    const struct traffic_sums *sums = &past.window.sums;
    struct demand demand = {0};

    if (sums->wait > 0 || sums->outcomes[OUTCOME_WAITING] > 0) {
        struct finding *finding = findings_add(findings, TOPIC_PRIORITY);
        finding->switch_name = mem_string(source->switch_name);
        finding->class_name = mem_string(source->config.label);
        if (sums->outcomes[OUTCOME_COMPLETED] < ENOUGH_SESSIONS) {
            finding_lack(finding,
                         "Requests waited, but a threshold needs %d completed sessions and the "
                         "window has %s.",
                         ENOUGH_SESSIONS, text_count(sums->outcomes[OUTCOME_COMPLETED]).text);
        } else {
            class_history_visit(&history, source, view, gather, &demand);
            try_priorities(
                finding, &demand,
                plan_trial(&source->config, past.seeming_ports, &demand, sums->wait / sums->waits));
        }
    }
    free(demand.requests);
    class_past_free(&past);
    class_history_close(&history);
}

static void advise_switch(struct db *db, const struct config *config, const struct scope *scope,
                          const struct class_record *records, size_t count,
                          struct findings *findings)
{
    struct view view = view_of(db, config, scope, records);
    struct class_sources sources = pools_list(
        &(struct switch_classes){db, config, records, count, (view.end - 1) * DAY_MS}, NULL, 0);

    for (size_t i = 0; i < sources.count; i++)
        if (config->model.queue && sources.list[i].config.queue)
            advise_class(&(struct history_request){db, config, .choice = SESSIONS_ALL},
                         &sources.list[i], &view, findings);
    view_free(&view);
    class_sources_free(&sources);
}

void advise_priorities(struct db *db, const struct config *config, const struct scope *scope,
                       struct findings *findings)
{
    const size_t before = findings->count;
    size_t total;
    struct class_record *records = history_classes(db, &total);

    for (size_t i = 0, count; i < total; i += count) {
        count = classes_of_switch(&records[i], total - i);
        advise_switch(db, config, scope, &records[i], count, findings);
    }
    history_free_classes(records, total);
    if (findings->count == before)
        finding_lack(findings_add(findings, TOPIC_PRIORITY),
                     "No request in the window waited in a queue, so there is no wait to save.");
}
