#include "daemon/http/routes.h"

#include "common/memory.h"
#include "report/analysis/build.h"
#include "report/page/page.h"
#include "report/render/json.h"
#include "report/render/metrics.h"
#include "report/render/render.h"

const struct route_info routes[ROUTES] = {
    [ROUTE_PAGE] = {"/", "text/html; charset=utf-8"},
    [ROUTE_METRICS] = {"/metrics", "text/plain; version=0.0.4; charset=utf-8"},
    [ROUTE_REPORT] = {"/api/v1/report", "application/json"},
    [ROUTE_STATUS] = {"/api/v1/status", "application/json"},
};

static char *body_of(enum route route, const struct report *report, const struct status *status,
                     const struct writer_status *writer)
{
    const struct store_health store = {writer->stalled_ms == NO_TIME, writer->commits,
                                       writer->failures, writer->lines};
    char *body;
    size_t length;
    FILE *out = mem_stream(&body, &length);

    if (route == ROUTE_PAGE)
        page_render(report, status, out);
    else if (route == ROUTE_METRICS)
        render_metrics(report, status, &store, out);
    else
        json_print(route == ROUTE_REPORT ? render_json(report) : render_status_json(status), out);
    fclose(out);
    return body;
}

/* The page's report has tables that `report --json` lacks, so the two cannot share one. */
static void answer_some(struct answers *answers, struct db *db, const struct status *status,
                        bool page)
{
    const struct report_request request = {REPORT_AS_USUAL, .profiles = page};
    struct report *report = NULL;

    for (enum route route = 0; route < ROUTES; route++) {
        if (!answers->wanted[route] || (route == ROUTE_PAGE) != page)
            continue;
        if (route != ROUTE_STATUS && !report)
            report = report_build(db, answers->config, &request, &answers->error);
        if (route == ROUTE_STATUS || report)
            answers->bodies[route] = body_of(route, report, status, &answers->writer);
    }
    report_free(report);
}

void routes_answer(struct answers *answers)
{
    struct db *db = db_open_reader(answers->config->database, &answers->error);
    struct status status;

    if (!db)
        return;
    if (status_read(db, answers->config, true, &status, &answers->error)) {
        answer_some(answers, db, &status, true);
        answer_some(answers, db, &status, false);
    }
    status_free(&status);
    db_close(db);
}
