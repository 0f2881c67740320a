#include "daemon/publish/notice.h"

#include "report/render/json.h"
#include "report/render/plan_render.h"
#include "report/render/render.h"

const char *const notice_type_names[NOTICE_TYPES + 1] = {"recommendation", "alert", "recovery",
                                                         "test", "plan"};

const struct style *style_of(enum style_id id)
{
    static const struct style *const styles[STYLES] = {
        [STYLE_JSON] = &style_json,       [STYLE_SLACK] = &style_slack,
        [STYLE_DISCORD] = &style_discord, [STYLE_TEAMS] = &style_teams,
        [STYLE_NTFY] = &style_ntfy,       [STYLE_ALERTMANAGER] = &style_alertmanager,
    };

    return styles[id];
}

/* The payload that Standard Webhooks recommends. */
static char *compose_json(const struct notice *notice)
{
    json_t *data = notice->report ? render_json(notice->report)
                   : notice->plan
                       ? plan_render_json(notice->plan)
                       : json_pack("{so so so}", "alert", json_text(notice->alert), "feed",
                                   json_text(notice->feed), "message", json_text(notice->text));

    if (notice->class_name)
        json_object_update_new(data, json_pack("{so so}", "switch", json_text(notice->switch_name),
                                               "class", json_text(notice->class_name)));
    return json_compact(json_pack("{ss so so}", "type", notice_type_names[notice->type],
                                  "timestamp", json_time(notice->at_ms), "data", data));
}

const struct style style_json = {.content_type = "application/json", .compose = compose_json};
