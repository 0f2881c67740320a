/* The overview's moves: for each, what happened, the move, and how sure it is.
 * Nothing is folded away, so that mail and paper have all of it. */
#include <stdlib.h>

#include "common/memory.h"
#include "report/page/parts.h"

enum {
    MOVES_TOLD = 4 /* of one direction, the largest; of the others, only those that are notable */
};

struct group {
    struct story *stories;
    size_t count, untold;
};

static void write_story(const struct story *story, FILE *out)
{
    const struct class_report *class_report = story->class_report;

    html(out, "<li class='move'><a class='name' href='#");
    page_class_id("class", story->switch_report, class_report, out);
    html(out, "'>");
    if (class_report->current.ports != NO_PORTS && class_moves(class_report))
        page_change(class_report, out);
    else if (!class_goes_by_the_hour(story->switch_report, class_report))
        html(out, "<span class='badge'>%s</span>", words_ports(class_report->advised.ports).text);
    html(out, "<b>%s</b></a><p class='told'>%s</p><p class='told'>%s</p><div class='sureness'>",
         story_name(story).text, story_happened(story).text, story_move(story).text);
    page_sureness(story, out);
    if (story->report->caveat.class_report == class_report)
        html(out, "<p>Its chief warning is <a href='#decision'>at the top</a>.</p>");
    page_unsaid_warnings(story->report, &class_report->warnings, out);
    html(out, "</div></li>\n");
}

static bool has_doubts(const struct group *group)
{
    for (const struct story *story = group->stories; story < group->stories + group->count; story++)
        if (*story_sureness(story).text || warnings_own_count(&story->class_report->warnings) > 0)
            return true;
    return false;
}

static void write_group(const struct group *group, const char *title, bool lacks_ports, FILE *out)
{
    if (group->count == 0)
        return;
    html(out,
         "<section class='card %s'><div class='move heads'><h2>%s</h2><small>What happened</small>"
         "<small>The move</small><small>How sure</small></div><ul>\n",
         has_doubts(group) ? "" : "sure", title);
    for (size_t i = 0; i < group->count; i++)
        write_story(&group->stories[i], out);
    html(out, "</ul>");
    if (group->untold > 0)
        html(out,
             "<p class='note'>The <a href='#switches'>table</a> has the figures of %s more.</p>",
             text_count((int64_t)group->untold).text);
    if (lacks_ports)
        html(out,
             "<p class='note'>Today's count is not known. Give it as <code>ports</code> in the "
             "configuration, to compare the advice with it.</p>");
    html(out, "</section>\n");
}

/* Unused classes are listed together, with the renewal. */
static struct group moves_in(const struct report *report, enum direction direction)
{
    struct group group = {0};

    for (const struct move *move = report->moves; move < report->moves + report->move_count;
         move++) {
        const struct story story = {report, move->switch_report, move->class_report};
        if (move->direction != direction || move->class_report->reason == REASON_UNUSED)
            continue;
        if (story_is_notable(&story) ||
            (group.count < MOVES_TOLD &&
             !class_goes_by_the_hour(move->switch_report, move->class_report)))
            *MEM_APPEND(group.stories, group.count) = story;
        else
            group.untold++;
    }
    return group;
}

static struct group notable_keeps(const struct report *report)
{
    struct group group = {0};

    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++) {
        for (const struct class_report *c = s->classes; c < s->classes + s->class_count; c++) {
            const struct story story = {report, s, c};
            if (!class_moves(c) && c->reason != REASON_UNUSED &&
                (story_is_notable(&story) || s->class_count == 1))
                *MEM_APPEND(group.stories, group.count) = story;
        }
    }
    return group;
}

void page_moves(const struct report *report, FILE *out)
{
    static const char *const titles[DIRECTIONS] = {"Why more", "Why fewer", "Why this advice"};
    const struct group keeps = notable_keeps(report);

    html(out, "<div id='moves'>\n");
    for (enum direction direction = 0; direction < DIRECTIONS; direction++) {
        const struct group group = moves_in(report, direction);
        write_group(&group, titles[direction], direction == FRESH, out);
        free(group.stories);
    }
    write_group(&keeps, "Why no change", false, out);
    html(out, "</div>\n");
    free(keeps.stories);
}
