/*
 * The styles that people read: a few lines of text, largest moves first, cut to the service's size.
 * Sizes are counted in bytes, which are never fewer than characters however those are counted.
 */
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "daemon/publish/notice.h"
#include "report/render/headline.h"
#include "report/render/json.h"
#include "report/render/plan_render.h"
#include "report/render/remedy_words.h"
#include "report/render/story.h"

enum {
    SLACK_BYTES = 4000,
    DISCORD_BYTES = 2000,
    NTFY_BYTES = 4000,  /* from 4,096 on, a message becomes an attachment */
    TEAMS_BYTES = 8000, /* of its 28 KB; JSON or UTF-16 may double it */
    COUNT_BYTES = 64,   /* kept for saying how many moves are left out */
};

/* Writes one byte of text so that the service shows it as it is. */
typedef void escaper(char c, FILE *out);

static char *escaped(const char *text, escaper *escape)
{
    char *result;
    size_t length;
    FILE *out = mem_stream(&result, &length);

    while (*text)
        escape(*text++, out);
    fclose(out);
    return result;
}

/* Adds a line, if the text then stays within `most` bytes. */
static bool add_line(FILE *out, const char *line, escaper *escape, size_t most)
{
    char *safe = escaped(line, escape);
    const size_t used = (size_t)ftell(out);
    const bool fits = used + 1 + strlen(safe) <= most;

    if (fits)
        fprintf(out, "%s%s", used > 0 ? "\n" : "", safe);
    free(safe);
    return fits;
}

/* Lines of one kind, which stop at the first that does not fit. */
struct lines_of_text {
    FILE *out;
    escaper *escape;
    size_t most, left_out;
};

static void offer_line(void *context, const char *line)
{
    struct lines_of_text *lines = context;

    if (lines->left_out > 0 || !add_line(lines->out, line, lines->escape, lines->most))
        lines->left_out++;
}

static void measure_line(void *bytes, const char *line)
{
    *(size_t *)bytes += strlen(line) + 1;
}

/* Warnings that belong to no move may have a quarter of the room. */
static void write_advice(FILE *out, const struct report *report, escaper *escape, size_t most)
{
    const struct phrase scope = words_scope(report), cheaper = remedy_words_cheaper(report);
    const size_t room = most - MIN(most / 2, 2 * COUNT_BYTES + 2 * strlen(scope.text));
    const struct move *moves = report->moves;
    const size_t count = report->move_count;
    size_t warning_bytes = 0;

    headline_other_warnings(report, measure_line, &warning_bytes);

    struct lines_of_text of_moves = {out, escape, room - MIN(2 * warning_bytes, room / 4), 0},
                         of_warnings = {out, escape, room + COUNT_BYTES, 0};
    add_line(out, headline_of(report).text, escape, room);
    if (*cheaper.text)
        add_line(out, cheaper.text, escape, room);
    for (size_t i = 0; i < count; i++)
        offer_line(&of_moves,
                   of_moves.left_out > 0 ? "" : story_of_listed_move(report, &moves[i]).text);
    if (of_moves.left_out > 0)
        fprintf(out, "\nand %zu more", of_moves.left_out);
    headline_other_warnings(report, offer_line, &of_warnings);
    if (of_warnings.left_out > 0)
        fprintf(out, "\n'pacxd report' has %s.",
                vocabulary_count((int64_t)of_warnings.left_out, "further warning").text);
    if (report->switch_count > 0)
        add_line(out, scope.text, escape, most);
}

static void write_plan(FILE *out, const struct site_plan *plan, escaper *escape, size_t most)
{
    struct lines_of_text lines = {out, escape, most - COUNT_BYTES, 0};

    plan_render_summary(plan, offer_line, &lines);
    if (lines.left_out > 0)
        fprintf(out, "\n'pacxd plan' has %s.",
                vocabulary_count((int64_t)lines.left_out, "further line").text);
}

static char *text_of(const struct notice *notice, escaper *escape, size_t most)
{
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);

    if (notice->report) {
        write_advice(out, notice->report, escape, most);
    } else if (notice->plan) {
        write_plan(out, notice->plan, escape, most);
    } else {
        char *line = mem_printf("pacxd: %.*s", (int)text_fit(notice->text, most / 5), notice->text);

        add_line(out, line, escape, most);
        free(line);
    }
    fclose(out);
    return text;
}

static json_t *json_of(const struct notice *notice, escaper *escape, size_t most)
{
    char *text = text_of(notice, escape, most);
    json_t *value = json_text(text);

    free(text);
    return value;
}

static void escape_nothing(char c, FILE *out)
{
    fputc(c, out);
}

/* A zero-width space after '@' keeps a name from being a mention, on look-alike services too. */
static void escape_mention(char c, FILE *out)
{
    fputc(c, out);
    if (c == '@')
        fputs("\u200b", out);
}

static void escape_slack(char c, FILE *out)
{
    if (c == '&' || c == '<' || c == '>')
        fputs(c == '&' ? "&amp;" : c == '<' ? "&lt;" : "&gt;", out);
    else
        escape_mention(c, out);
}

static void escape_discord(char c, FILE *out)
{
    if (strchr("\\*_~`|<>[]#", c))
        fputc('\\', out);
    escape_mention(c, out);
}

static char *compose_slack(const struct notice *notice)
{
    return json_compact(json_pack("{so sb sb}", "text", json_of(notice, escape_slack, SLACK_BYTES),
                                  "mrkdwn", false, "unfurl_links", false));
}

static char *compose_discord(const struct notice *notice)
{
    enum {
        SUPPRESS_EMBEDS = 1 << 2
    };

    return json_compact(json_pack("{so s{s[]} si}", "content",
                                  json_of(notice, escape_discord, DISCORD_BYTES),
                                  "allowed_mentions", "parse", "flags", SUPPRESS_EMBEDS));
}

/* An Adaptive Card. A TextBlock would be read as Markdown, and a TextRun is not. */
static char *compose_teams(const struct notice *notice)
{
    enum {
        MOST_BLOCKS = 60 /* each has some 100 bytes of its own */
    };
    char *text = text_of(notice, escape_nothing, TEAMS_BYTES), *rest = text;
    json_t *body = json_array();

    while (rest) {
        const char *line =
            json_array_size(body) < MOST_BLOCKS ? strsep(&rest, "\n") : strsep(&rest, "");

        json_array_append_new(body, json_pack("{ss ss s[{ss so ss}]}", "type", "RichTextBlock",
                                              "spacing", "Small", "inlines", "type", "TextRun",
                                              "text", json_text(line), "weight",
                                              line == text ? "Bolder" : "Default"));
    }
    free(text);
    return json_compact(json_pack("{ss s[{ss sn s{ss ss so}}]}", "type", "message", "attachments",
                                  "contentType", "application/vnd.microsoft.card.adaptive",
                                  "contentUrl", "content", "type", "AdaptiveCard", "version", "1.2",
                                  "body", body));
}

static char *compose_ntfy(const struct notice *notice)
{
    return text_of(notice, escape_nothing, NTFY_BYTES);
}

/* Slack takes a message a second, Teams four, and ntfy's public server one in five seconds. */
const struct style style_slack = {"application/json", compose_slack, .spacing_ms = SECOND_MS};
const struct style style_discord = {"application/json", compose_discord, .spacing_ms = SECOND_MS};
const struct style style_teams = {"application/json", compose_teams, .spacing_ms = SECOND_MS};
const struct style style_ntfy = {
    "text/plain; charset=utf-8", compose_ntfy, .spacing_ms = 5 * SECOND_MS,
    .headers = {[NOTICE_RECOMMENDATION] = {"Title: pacxd port advice"},
                [NOTICE_ALERT] = {"Title: pacxd alert", "Priority: high", "Tags: warning"},
                [NOTICE_RECOVERY] = {"Title: pacxd recovery"},
                [NOTICE_TEST] = {"Title: pacxd test"},
                [NOTICE_PLAN] = {"Title: pacxd plan"}}};
