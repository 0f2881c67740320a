#include "report/analysis/class_settings.h"

#include <math.h>

#include "report/analysis/scope.h"

struct goal class_goal(const struct config *config, const struct class_config *own)
{
    const struct goal *usual = &config->model.goal;

    return (struct goal){own->goal.share > 0 ? own->goal.share : usual->share,
                         own->goal.within_ms != MODELS_OWN_MS ? own->goal.within_ms
                                                              : usual->within_ms};
}

int64_t class_patience_ms(const struct config *config, const struct class_config *own)
{
    return own->patience_ms != MODELS_OWN_MS ? own->patience_ms : config->model.patience_ms;
}

struct demand_settings class_demand_settings(const struct config *config,
                                             const struct class_config *own)
{
    return (struct demand_settings){.retry_gap_ms = config->model.retry_gap_ms,
                                    .within_ms = class_goal(config, own).within_ms,
                                    .finds_hidden = config->model.hidden_demand,
                                    .no_queue = !config->model.queue || !own->queue};
}

struct sizing_rules class_sizing_rules(const struct config *config, const struct class_config *own,
                                       double measured_patience_s)
{
    const struct goal goal = class_goal(config, own);
    const int64_t patience_ms = class_patience_ms(config, own);

    return (struct sizing_rules){.target = goal.share,
                                 .within_ms = goal.within_ms,
                                 .criterion = config->model.criterion,
                                 .rate = config->model.rate,
                                 .patience_s = patience_ms != PATIENCE_MEASURED_MS
                                                   ? civil_seconds(patience_ms)
                                               : isnan(measured_patience_s) ? 0
                                                                            : measured_patience_s,
                                 .no_queue = class_demand_settings(config, own).no_queue,
                                 .horizon = scope_horizon(&config->model)};
}
