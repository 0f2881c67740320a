/* The overview's moves: for each, what happened, the move, and how sure it is. */
#include <stdlib.h>

#include "common/memory.h"
#include "report/page/parts.h"

enum {
    MOVES_UNFOLDED = 4, /* about half a screen, so that the next group is in sight */
    FEWEST_FOLDED = 2,  /* one move takes little more room than its fold */
};

struct group {
    struct story *stories;
    size_t count;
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
    html(out, "</div></li>\n");
}

static void write_group(const struct group *group, const char *title, bool lacks_ports, FILE *out)
{
    const bool folds = group->count >= MOVES_UNFOLDED + FEWEST_FOLDED;

    if (group->count == 0)
        return;
    html(out,
         "<section class='card'><div class='move heads'><h2>%s</h2><small>What happened</small>"
         "<small>The move</small><small>How sure</small></div><ul>\n",
         title);
    for (size_t i = 0; i < group->count; i++) {
        if (folds && i == MOVES_UNFOLDED)
            html(out, "</ul><details><summary>%s more</summary><ul>\n",
                 text_count((int64_t)(group->count - i)).text);
        write_story(&group->stories[i], out);
    }
    html(out, folds ? "</ul></details>" : "</ul>");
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

    for (const struct move *move = report->moves; move < report->moves + report->move_count; move++)
        if (move->direction == direction && move->class_report->reason != REASON_UNUSED)
            *MEM_APPEND(group.stories, group.count) =
                (struct story){report, move->switch_report, move->class_report};
    return group;
}

/* A class that stays as it is still has something to tell if it fell short, or is in doubt for
 * more than its thin data. */
static struct group notable_keeps(const struct report *report)
{
    struct group group = {0};

    for (const struct switch_report *s = report->switches;
         s < report->switches + report->switch_count; s++) {
        for (const struct class_report *c = s->classes; c < s->classes + s->class_count; c++) {
            const struct story story = {report, s, c};
            if (!class_moves(c) && c->reason != REASON_UNUSED &&
                (c->warnings.count > (c->thin ? 1 : 0) || !c->observed.met_target ||
                 s->class_count == 1 || c->maxconn > 0))
                *MEM_APPEND(group.stories, group.count) = story;
        }
    }
    return group;
}

void page_moves(const struct report *report, FILE *out)
{
    static const char *const titles[DIRECTIONS] = {"Add", "Free", "Provide"};
    const struct group keeps = notable_keeps(report);

    html(out, "<div id='moves'>\n");
    for (enum direction direction = 0; direction < DIRECTIONS; direction++) {
        const struct group group = moves_in(report, direction);
        write_group(&group, titles[direction], direction == FRESH, out);
        free(group.stories);
    }
    write_group(&keeps, "Keep", false, out);
    html(out, "</div>\n");
    free(keeps.stories);
}
