#include "report/analysis/site_plan.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "report/analysis/class_calendar.h"
#include "report/analysis/plan_record.h"
#include "report/analysis/plan_roster.h"
#include "report/analysis/plan_totals.h"

struct switch_work {
    struct plan_switch on;
    struct class_sources sources;
    struct class_sources unpooled; /* without the request's pools, if it has any */
    struct plan_frame frame;
    struct record_frames record;
    struct plan_past real; /* a roster's days */
};

struct site_work {
    struct site_plan *site;
    const struct config *config;
    struct scope history;
    struct calendar calendar; /* the configuration's and the request's */
    struct switch_work *switches;
    size_t switch_count;
    bool *scored; /* each of the roster's classes */
    struct error *error;
};

struct plan_request site_plan_request(const struct config *config)
{
    return (struct plan_request){.asked = {NO_TIME, NO_TIME},
                                 .start_ms = NO_TIME,
                                 .interval_ms = config->plan.interval_ms,
                                 .shrinkage = config->plan.shrinkage,
                                 .with_record = true};
}

static struct span span_of_horizon(struct site_plan *site, int64_t horizon_ms, int64_t after_ms)
{
    if (horizon_ms > PLAN_LONGEST_MS)
        WARN(&site->warnings, WARNING_PLAN_HORIZON, SEVERITY_WARNING,
             AMOUNT("days", (double)horizon_ms / DAY_MS));
    return plan_days_after(site->zone, after_ms, site->request.interval_ms,
                           (MIN(horizon_ms, PLAN_LONGEST_MS) + DAY_MS - 1) / DAY_MS);
}

/* A plan that starts in the past knows only what came before it. */
static bool lay_out(struct site_work *work, struct db *db)
{
    struct site_plan *site = work->site;
    const struct plan_request *request = &site->request;
    const int64_t start_ms = request->roster ? request->roster->span.from_ms : request->start_ms;

    if (!scope_find(db, &work->config->model, request->asked, &work->history))
        return db_check(db, work->error) &&
               error_set(work->error,
                         "the database has no events to plan from; import a log first");
    if (start_ms != NO_TIME && start_ms <= request->asked.from_ms)
        return error_set(work->error, "--from must be before the plan's start, which is %s",
                         zone_minute(site->zone, start_ms).text);
    if (start_ms != NO_TIME && start_ms < work->history.window.to_ms)
        work->history = scope_ending(&work->config->model, request->asked.from_ms, start_ms);
    site->span =
        request->roster
            ? request->roster->span
            : span_of_horizon(site, work->config->model.horizon_ms,
                              MAX(start_ms, work->history.window.to_ms - work->history.closed));
    site->periods = plan_open_periods(work->config, site->span, request->interval_ms);
    return true;
}

static void join_calendars(struct site_work *work)
{
    struct site_plan *site = work->site;
    const struct calendar *configured = &work->config->calendar, *days = &site->request.days;
    const int64_t first = scope_end_date(site->zone, work->history.window.from_ms + 1) - 1,
                  end = scope_end_date(site->zone, site->span.to_ms);

    for (size_t i = 0; i < configured->count; i++)
        *MEM_APPEND(work->calendar.list, work->calendar.count) = configured->list[i];
    for (size_t i = 0; i < days->count; i++) {
        *MEM_APPEND(work->calendar.list, work->calendar.count) = days->list[i];
        if (days->list[i].last < first || days->list[i].first >= end)
            WARN(&site->warnings, WARNING_PLAN_DAY_UNUSED, SEVERITY_WARNING,
                 LABEL("date", civil_format(days->list[i].first * DAY_MS, "%Y-%m-%d").text));
    }
}

static void list_switches(struct site_work *work, struct db *db, const struct class_record *records,
                          size_t total)
{
    const struct plan_request *request = &work->site->request;
    const int64_t day_ms =
        (scope_end_date(work->site->zone, work->history.window.to_ms) - 1) * DAY_MS;

    for (size_t i = 0, count; i < total; i += count) {
        count = classes_of_switch(&records[i], total - i);

        const struct switch_classes classes = {db, work->config, &records[i], count, day_ms};
        *MEM_APPEND(work->switches, work->switch_count) = (struct switch_work){
            .on = {db, work->config, &records[i], request->interval_ms},
            .sources = pools_list(&classes, request->pools, request->pool_count),
            .unpooled = request->pool_count > 0 ? pools_list(&classes, NULL, 0)
                                                : (struct class_sources){0}};
    }
}

static bool check_calendar(const struct site_work *work)
{
    for (size_t i = 0; i < work->calendar.count; i++) {
        const struct calendar_entry *entry = &work->calendar.list[i];
        bool known = !entry->class_name;
        for (size_t s = 0; s < work->switch_count; s++)
            for (size_t c = 0; c < work->switches[s].sources.count && !known; c++)
                known = class_calendar_concerns(entry, &work->switches[s].sources.list[c]);
        if (!known)
            return error_set(work->error,
                             "%s: the calendar names a class '%s', which the database does not "
                             "have; 'pacxd status' lists the classes",
                             entry->place, entry->class_name);
    }
    return true;
}

static bool score_roster(struct site_work *work, const struct switch_work *on,
                         const struct plan_subject *subject, const struct roster_class *rows)
{
    const struct roster *roster = work->site->request.roster;
    struct class_plan *each = &work->site->classes[work->site->class_count - 1];

    if (work->scored[rows - roster->classes])
        return error_set(work->error,
                         "%s:%u: the row fits several classes; add a column %s, or give --class or "
                         "--pool",
                         roster->path, rows->rows[0].line, rows->label ? "switch" : "class");
    work->scored[rows - roster->classes] = true;
    plan_roster_add(subject, &on->frame.coming, &on->real, each);
    return plan_roster_check(work->site, rows, each, work->error);
}

/* A pool's classes may be on any switch. */
static void plan_apart(const struct site_work *work, const struct class_source *pool,
                       struct class_plan *pooled)
{
    for (const struct switch_work *on = work->switches; on < work->switches + work->switch_count;
         on++) {
        for (const struct class_source *alone = on->unpooled.list;
             alone < on->unpooled.list + on->unpooled.count; alone++) {
            if (!pools_takes(pool, alone))
                continue;

            struct plan_frame frame = plan_frame_of(&on->on, work->history, work->site->span);
            struct class_plan each = {0};
            if (frame.history.periods.count > 0)
                each = plan_class_make(
                    &(struct plan_subject){&on->on, alone, &work->calendar, pooled->words}, &frame,
                    work->site->request.growth, NULL);
            if (each.plan.intervals) {
                pooled->classes_apart++;
                pooled->port_hours_apart += plan_totals_whole(work->site, &each).rounded.port_hours;
            }
            plan_class_free(&each);
            plan_frame_free(&frame);
        }
    }
}

static bool add_class(struct site_work *work, const struct switch_work *on,
                      const struct plan_subject *subject)
{
    struct site_plan *site = work->site;
    const struct plan_request *request = &site->request;
    const struct roster_class *rows =
        request->roster ? plan_roster_find(request->roster, subject->source) : NULL;

    if (request->roster && !rows)
        return true;

    uint32_t *ports = rows ? plan_roster_ports(rows, &site->periods) : NULL;
    struct class_plan each = plan_class_make(subject, &on->frame, request->growth, ports);
    free(ports);
    if (!each.plan.intervals) {
        plan_class_free(&each);
        return true;
    }
    plan_record_add(subject, &on->record, &each);
    if (pools_is_asked(subject->source, request->pools, request->pool_count))
        plan_apart(work, subject->source, &each);
    *MEM_APPEND(site->classes, site->class_count) = each;
    return !rows || score_roster(work, on, subject, rows);
}

static bool is_wanted(const struct plan_request *request, const struct class_source *source)
{
    return !request->only_class || pools_names(request->only_class, source);
}

static bool add_switch(struct site_work *work, struct switch_work *on)
{
    const struct site_plan *site = work->site;
    struct plan_subject subject = {&on->on, NULL, &work->calendar,
                                   vocabulary_of(on->on.db, work->config, on->on.any_class)};
    const struct scope real =
        scope_ending(&work->config->model, site->span.from_ms, site->span.to_ms);
    bool sound = true;

    on->frame = plan_frame_of(&on->on, work->history, site->span);
    if (site->request.with_record)
        on->record =
            plan_record_frames(&on->on, site->request.asked.from_ms, work->history.window.to_ms);
    if (site->request.roster)
        on->real = plan_past_of(&on->on, &real);
    for (size_t i = 0; sound && i < on->sources.count && on->frame.history.periods.count > 0; i++) {
        subject.source = &on->sources.list[i];
        sound = !is_wanted(&site->request, subject.source) || add_class(work, on, &subject);
    }
    plan_frame_free(&on->frame);
    plan_record_free(&on->record);
    plan_past_free(&on->real);
    return sound;
}

static bool check_size(const struct site_work *work)
{
    const size_t most = work->site->request.most_intervals;
    size_t classes = 0;

    for (size_t i = 0; i < work->switch_count; i++)
        classes += work->switches[i].sources.count;
    return most == 0 || classes * work->site->periods.count <= most ||
           error_set(work->error,
                     "%zu classes of %zu intervals are over the daemon's limit of %zu in a plan; "
                     "lengthen the plan's interval, or use 'pacxd plan'",
                     classes, work->site->periods.count, most);
}

static bool check_roster_classes(const struct site_work *work)
{
    const struct roster *roster = work->site->request.roster;

    for (size_t i = 0; roster && i < roster->class_count; i++) {
        const struct roster_class *rows = &roster->classes[i];
        bool known = !rows->label && !rows->switch_name;
        for (size_t s = 0; s < work->switch_count; s++)
            for (size_t c = 0; c < work->switches[s].sources.count && !known; c++)
                known = plan_roster_find(
                            &(struct roster){.classes = &roster->classes[i], .class_count = 1},
                            &work->switches[s].sources.list[c]) != NULL;
        if (!known)
            return error_set(work->error,
                             "%s:%u: there is no class or pool '%s%s%s' to plan; the plan without "
                             "--roster lists them, and a class in a pool goes by the pool's name",
                             roster->path, rows->rows[0].line,
                             rows->switch_name ? rows->switch_name : "",
                             rows->switch_name ? "/" : "", rows->label ? rows->label : "");
    }
    return true;
}

static bool check_result(const struct site_work *work)
{
    const struct site_plan *site = work->site;
    const struct roster *roster = site->request.roster;
    const struct brief from = zone_minute(site->zone, work->history.window.from_ms),
                       to = zone_minute(site->zone, work->history.window.to_ms);

    for (size_t i = 0; roster && !site->request.only_class && i < roster->class_count; i++)
        if (!work->scored[i])
            return error_set(work->error,
                             "%s:%u: its class had no request from %s to %s, so there is no "
                             "forecast to score the roster by; check its dates",
                             roster->path, roster->classes[i].rows[0].line, from.text, to.text);
    if (site->class_count == 0 && site->request.only_class)
        return error_set(work->error,
                         "--class: the window has no request of a class '%s'%s; the plan without "
                         "this option lists the classes",
                         site->request.only_class, roster ? " that the roster has" : "");
    return site->class_count > 0 ||
           error_set(work->error, "no request came from %s to %s; check --from, --to%s and --hours",
                     from.text, to.text, work->calendar.count > 0 ? ", the calendar" : "");
}

bool site_plan_build(struct db *db, const struct config *config, const struct plan_request *request,
                     struct site_plan *result, struct error *error)
{
    struct site_work work = {.site = result, .config = config, .error = error};
    size_t total;

    *result = (struct site_plan){
        .zone = config->zone, .request = *request, .warnings.words = vocabulary_plain};
    if (!lay_out(&work, db))
        return false;

    struct class_record *records = history_classes(db, &total);
    work.scored =
        mem_array(request->roster ? request->roster->class_count : 0, sizeof *work.scored);
    join_calendars(&work);
    list_switches(&work, db, records, total);

    bool sound = check_calendar(&work) && check_roster_classes(&work) && check_size(&work);
    for (size_t i = 0; sound && i < work.switch_count; i++)
        sound = add_switch(&work, &work.switches[i]);
    for (size_t i = 0; i < work.switch_count; i++) {
        class_sources_free(&work.switches[i].sources);
        class_sources_free(&work.switches[i].unpooled);
    }
    sound = db_check(db, error) && sound && check_result(&work);
    history_free_classes(records, total);
    free(work.switches);
    free(work.calendar.list);
    free(work.scored);
    return sound;
}

void site_plan_free(struct site_plan *result)
{
    for (size_t i = 0; i < result->class_count; i++)
        plan_class_free(&result->classes[i]);
    free(result->classes);
    free(result->periods.list);
    warnings_free(&result->warnings);
}
