#include "config/model.h"

#include <string.h>

#include "common/limits.h"
#include "common/memory.h"

static bool parse_hours(const char *text, void *field, struct error *error)
{
    return hours_parse(text, field, error);
}

bool model_parse_goal(const char *text, void *field, struct error *error)
{
    static const struct setting share = {SETTING("share", SHARE, struct goal, share)};
    struct goal *goal = field;
    const char *within = strcasestr(text, " within ");
    char number[64];

    snprintf(number, sizeof number, "%.*s", within ? (int)(within - text) : 63, text);
    if (!setting_assign(&share, number, goal, error))
        return false;
    if (goal->share <= 0 || goal->share >= 1)
        return error_set(error,
                         "%s is not between 0 and 1; write it like 0.99, 99%% or '80%% within 20s'",
                         number);
    return !within || text_to_duration(within + strlen(" within "), 0, &goal->within_ms) ||
           error_set(error, "'%s' does not end in a duration, like '80%% within 20s'", text);
}

bool model_parse_patience(const char *text, void *field, struct error *error)
{
    int64_t *patience_ms = field;

    *patience_ms = text_same(text, "measured") ? PATIENCE_MEASURED_MS : 0;
    return text_same(text, "measured") || text_same(text, "endless") ||
           text_to_duration(text, 0, patience_ms) ||
           error_set(error, "'%s' is not endless, measured, or a duration like 5m", text);
}

bool model_parse_interval(const char *text, void *field, struct error *error)
{
    static const struct setting duration = {"interval", SETTING_DURATION,
                                            .least = PLAN_SHORTEST_INTERVAL_MS, .most = DAY_MS};
    const int64_t *interval_ms = field;

    return setting_assign(&duration, text, field, error) &&
           ((*interval_ms % MINUTE_MS == 0 && DAY_MS % *interval_ms == 0) ||
            error_set(error, "it must be whole minutes that divide a day, like 15m, 30m or 1h"));
}

#define CENTURY_MS (36500 * DAY_MS)

static bool parse_window(const char *text, void *field, struct error *error)
{
    static const struct setting duration = {"window", SETTING_DURATION, .least = SECOND_MS,
                                            .most = CENTURY_MS};

    return setting_assign(&duration, text_same(text, "all") ? "36500d" : text, field, error);
}

static bool parse_retry_gap(const char *text, void *field, struct error *error)
{
    int64_t *gap_ms = field;

    *gap_ms = RETRY_GAP_LEARNT_MS;
    return text_same(text, "auto") ||
           (text_to_duration(strcmp(text, "0") == 0 ? "0s" : text, 0, gap_ms) && *gap_ms >= 0 &&
            *gap_ms <= WEEK_MS) ||
           error_set(error, "'%s' is not auto, or a duration from 0s to 7d like 15m", text);
}

bool model_parse_max_hold(const char *text, void *field, struct error *error)
{
    static const struct setting duration = {"max_hold", SETTING_DURATION, .least = SECOND_MS,
                                            .most = 366.0 * DAY_MS};

    *(int64_t *)field = NO_MAX_HOLD_MS;
    return text_same(text, "none") || setting_assign(&duration, text, field, error);
}

bool model_parse_max_per_user(const char *text, void *field, struct error *error)
{
    static const struct setting count = {"max_per_user", SETTING_COUNT, .least = 1,
                                         .most = LIMIT_PORTS};

    *(uint32_t *)field = NO_MAX_PER_USER;
    return text_same(text, "none") || setting_assign(&count, text, field, error);
}

#define MODEL(key, kind, field) SETTING(key, kind, struct model_config, field)
#define CHOICES(...)                                                                               \
    .choices = (const char *const[])                                                               \
    {                                                                                              \
        __VA_ARGS__, NULL                                                                          \
    }

const struct setting model_settings[] = {
    {MODEL("window", CUSTOM, window_ms), "28d",
     "How far back from the newest event to look, or all", .parse = parse_window,
     .argument = "DURATION"},
    {MODEL("horizon", DURATION, horizon_ms), "7d",
     "What the forecast or plan is for, like 1y for a renewal", DAY_MS, 5 * 366.0 * DAY_MS},
    {MODEL("retry_gap", CUSTOM, retry_gap_ms), "auto",
     "Failed attempts this close count as one request; 0s counts each", .parse = parse_retry_gap,
     .argument = "DURATION"},
    {MODEL("hidden_demand", FLAG, hidden_demand), "true",
     "With --hidden-demand=false, unlogged refusals are not estimated"},
    {MODEL("count_by", CHOICE, count_by), "auto",
     "Checkouts that overlap share a seat if they have the same", .choices = count_by_names},
    {MODEL("hours", CUSTOM, hours), "all", "Count only these, like 'Mon-Fri 08:00-17:00'",
     .parse = parse_hours, .argument = "HOURS"},
    {MODEL("target", CUSTOM, goal), "0.99", "The share to serve at once, or '80% within 20s'",
     .parse = model_parse_goal, .argument = "SHARE"},
    {MODEL("within", DURATION, goal.within_ms), "0s", "The wait that the target allows", 0, DAY_MS},
    {MODEL("basis", CHOICE, basis), "forecast", "How the advice is computed",
     .choices = basis_names},
    {MODEL("allocator", CHOICE, allocator), "optimal", "How a tight budget is shared",
     CHOICES("optimal", "greedy")},
    {MODEL("population", CHOICE, population), "infinite", "The steady model's terminals",
     CHOICES("infinite", "finite")},
    {MODEL("reapportion", CHOICE, reapportion), "none", "Split a terminal among classes by",
     CHOICES("none", "time", "connects")},
    {MODEL("criterion", CHOICE, criterion), "no-wait", "The steady model's chance",
     .choices = criterion_names},
    {MODEL("rate", CHOICE, rate), "calibrated", "An idle terminal's request rate",
     CHOICES("calibrated", "per-terminal")},
    {MODEL("patience", CUSTOM, patience_ms), "endless",
     "In the steady model: endless, measured or a duration", .parse = model_parse_patience,
     .argument = "HOW"},
    {MODEL("queue", FLAG, queue), "true",
     "With --queue=false, a request that finds no port is lost"},
    {MODEL("max_occupancy", SHARE, max_occupancy),
     .help = "For plans: the most that ports may be busy, like 85%", MODEL_OCCUPANCIES},
    {MODEL("max_hold", CUSTOM, rules.max_hold_ms), .help = "Size as if every hold ended after this",
     .parse = model_parse_max_hold, .argument = "DURATION"},
    {MODEL("max_per_user", CUSTOM, rules.max_per_user),
     .help = "Size as if no user could hold more ports than this",
     .parse = model_parse_max_per_user, .argument = "N"},
    {MODEL("without", LIST, rules.without), .help = "Size without these users, like ann,bob",
     .argument = "USERS"},
    {0},
};

void config_read_model(struct config *config, const struct node *mapping)
{
    settings_default(model_settings, &config->model);
    settings_read(model_settings, config->document, mapping, "model", &config->model);
}
