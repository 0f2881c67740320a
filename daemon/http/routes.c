#include "daemon/http/routes.h"

#include "common/limits.h"
#include "common/memory.h"
#include "common/stop.h"
#include "report/analysis/site_plan.h"
#include "report/page/page.h"
#include "report/page/plan_page.h"
#include "report/render/json.h"
#include "report/render/metrics.h"
#include "report/render/plan_render.h"
#include "report/render/render.h"

#define SCRAPE_PATIENCE_US INT64_C(30000) /* leaves time for the rest, in a scrape of 50 ms */

static bool read_status(struct answer *answer, enum status_use use, struct status *status)
{
    struct db *db = db_open_reader(answer->config->database, &answer->error);
    const bool read = db && status_read(db, answer->config, true, use, status, &answer->error);

    db_close(db);
    return read;
}

/* There is nothing to show before the first analysis that has events, so that is waited for. */
static bool find_analysis(struct answer *answer, struct served_analysis *served)
{
    if (!analyst_serve(answer->analyst, answer->config, ANALYST_DEAR_US, served, &answer->error))
        return false;
    if (served->dear && (!served->analysis || served->analysis->report->record_count == 0)) {
        analysis_release(served->analysis);
        served->analysis = analyst_current(answer->analyst, answer->config, &answer->error);
    }
    return served->analysis != NULL;
}

/* The report is shared, but only the page shows its counts, and one page is written at a time. */
static bool write_page(struct answer *answer, FILE *out)
{
    struct served_analysis served;
    struct status status = {0};
    const bool read =
        find_analysis(answer, &served) && read_status(answer, STATUS_FOR_PAGE, &status);

    if (read) {
        status.analysed_ms = served.dear ? served.analysis->at_ms : NO_TIME;
        status_update_counts(&status, served.analysis->report);
        page_render(served.analysis->report, &status, out);
    }
    status_free(&status);
    analysis_release(served.analysis);
    return read;
}

static bool write_metrics(struct answer *answer, FILE *out)
{
    const struct writer_status *writer = &answer->writer;
    const struct store_health store = {writer->stalled_ms == NO_TIME, writer->commits,
                                       writer->failures, writer->lines};
    struct served_analysis served;
    struct status status = {0};
    const bool read = analyst_serve(answer->analyst, answer->config, SCRAPE_PATIENCE_US, &served,
                                    &answer->error) &&
                      read_status(answer, STATUS_FOR_METRICS, &status);

    if (read) {
        status.analysed_ms = served.analysis ? served.analysis->at_ms : NO_TIME;
        render_metrics(served.analysis ? served.analysis->report : NULL, &status, &store, out);
    }
    status_free(&status);
    analysis_release(served.analysis);
    return read;
}

static bool write_report(struct answer *answer, FILE *out)
{
    struct served_analysis served;

    if (!find_analysis(answer, &served))
        return false;

    json_t *report = render_json(served.analysis->report);
    if (served.dear)
        json_object_set_new(report, "analysed_at", json_time(served.analysis->at_ms));
    json_print(report, out);
    analysis_release(served.analysis);
    return true;
}

static bool write_status(struct answer *answer, FILE *out)
{
    struct status status = {0};
    const bool read = read_status(answer, STATUS_FOR_ITSELF, &status);

    if (read)
        json_print(render_status_json(&status), out);
    status_free(&status);
    return read;
}

static bool write_plan(struct answer *answer,
                       void (*render)(const struct site_plan *plan, FILE *out), FILE *out)
{
    struct db *db = db_open_reader(answer->config->database, &answer->error);
    struct plan_request request = site_plan_request(answer->config);
    struct site_plan plan = {0};

    request.most_intervals = LIMIT_SERVED_INTERVALS;

    /* A stop cuts the reading of history short, and a plan of half the history would be wrong. */
    const bool built = db && site_plan_build(db, answer->config, &request, &plan, &answer->error) &&
                       (!stop_is_requested() || error_set(&answer->error, "pacxd is stopping"));
    if (built)
        render(&plan, out);
    site_plan_free(&plan);
    db_close(db);
    return built;
}

static void print_plan_json(const struct site_plan *plan, FILE *out)
{
    json_print(plan_render_json(plan), out);
}

static bool write_plan_page(struct answer *answer, FILE *out)
{
    return write_plan(answer, plan_page_render, out);
}

static bool write_plan_json(struct answer *answer, FILE *out)
{
    return write_plan(answer, print_plan_json, out);
}

const struct route routes[ROUTES] = {
    {"/", "text/html; charset=utf-8", write_page, TASK_BACKGROUND},
    {"/metrics", "text/plain; version=0.0.4; charset=utf-8", write_metrics, TASK_PROMPT},
    {"/api/v1/report", "application/json", write_report, TASK_BACKGROUND},
    {"/api/v1/status", "application/json", write_status, TASK_BACKGROUND},
    {"/plan", "text/html; charset=utf-8", write_plan_page, TASK_BACKGROUND},
    {"/api/v1/plan", "application/json", write_plan_json, TASK_BACKGROUND},
};

void routes_answer(const struct route *route, struct answer *answer)
{
    size_t length;
    FILE *out = mem_stream(&answer->body, &length);

    answer->whole = route->write(answer, out);
    fclose(out);
}
