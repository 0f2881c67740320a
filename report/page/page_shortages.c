/* The worst spells of one class, with who was turned away and who held the ports. */
#include "report/page/parts.h"
#include "report/render/shortage_words.h"

enum {
    NAMES_IN_A_LIST = 5
};

static void write_list(const char *title, struct phrase names, FILE *out)
{
    if (*names.text)
        html(out, "<br><small>%s: %s.</small>", title, names.text);
}

void page_shortages(const struct story *story, FILE *out)
{
    const struct shortages *found = &story->class_report->shortages;
    const struct vocabulary *words = &story->switch_report->words;
    const struct zone *zone = story->report->config->zone;

    if (found->count == 0 && found->denial_count == 0)
        return;
    html(out, "<div class='card shortages'><h3>%s</h3><p>%s %s</p>\n",
         found->count == 0                       ? "Denials"
         : found->spells > (int64_t)found->count ? "The worst shortages"
                                                 : "Shortages",
         shortage_words_totals(found, words).text, shortage_words_denials(found, words).text);
    for (const struct shortage *each = found->list; each < found->list + found->count; each++) {
        html(out, "<p class='shortage'><b>%s.</b> %s", shortage_words_when(each, zone).text,
             shortage_words_what(each, words).text);
        write_list("Who", shortage_words_who(each, NAMES_IN_A_LIST), out);
        write_list(
            "Held by",
            shortage_words_holders(&each->holders, each->span.from_ms, zone, NAMES_IN_A_LIST), out);
        html(out, "</p>\n");
    }
    html(out, "</div>\n");
}
