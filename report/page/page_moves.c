/* The top of the overview: the site in four figures, and the moves to make. */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/page/html.h"
#include "report/page/parts.h"

enum {
    MOVES_UNFOLDED = 6
};

/* Of the classes' shares, by their requests. */
struct mean {
    double sum, weight;
};

struct summary {
    int64_t requests, current_ports, advised_ports;
    int64_t sized, under_now, under_advised;
    bool ports_known; /* for every class that is sized */
    struct mean observed, current, advised;
};

static void add_share(struct mean *mean, double share, int64_t requests)
{
    if (!isnan(share))
        *mean =
            (struct mean){mean->sum + share * (double)requests, mean->weight + (double)requests};
}

static struct brief percent_of(struct mean mean)
{
    return text_percent(mean.weight > 0 ? mean.sum / mean.weight : NAN);
}

static void add_class(struct summary *summary, const struct class_report *class_report,
                      enum basis basis)
{
    const int64_t requests = class_report->traffic.requests;

    summary->requests += requests;
    summary->current_ports +=
        class_report->current.ports == NO_PORTS ? 0 : class_report->current.ports;
    add_share(&summary->observed, class_report->observed.at_once, requests);
    if (!class_report->sized)
        return;
    summary->sized++;
    summary->ports_known &= class_report->current.ports != NO_PORTS;
    summary->under_now += class_report->current.ports < class_report->need[basis];
    summary->under_advised += class_report->advised.ports < class_report->need[basis];
    add_share(&summary->current, class_report->current.outlook.p_no_wait, requests);
    add_share(&summary->advised, class_report->advised.outlook.p_no_wait, requests);
}

void page_summary(const struct report *report, FILE *out)
{
    struct summary all = {.ports_known = true};

    for (size_t s = 0; s < report->switch_count; s++) {
        const struct switch_report *switch_report = &report->switches[s];
        all.advised_ports += switch_report->advised_total;
        for (size_t c = 0; c < switch_report->class_count; c++)
            add_class(&all, &switch_report->classes[c], report->config->model.basis);
    }
    if (all.sized == 0)
        return;

    const bool known = all.ports_known;
    const char *when = known ? "now and as advised" : "as advised";
    char *observed = mem_printf("%s did not wait", percent_of(all.observed).text);
    html(out, "<dl class='tiles'>\n");
    html_figure(
        out, "Ports",
        words_from_to(known, text_count(all.current_ports), text_count(all.advised_ports)).text,
        when);
    html_figure(out, "Expected no-wait",
                words_from_to(known, percent_of(all.current), percent_of(all.advised)).text, when);
    html_figure(out, "Classes under target",
                words_from_to(known, text_count(all.under_now), text_count(all.under_advised)).text,
                when);
    html_figure(out, "Requests", text_count(all.requests).text, observed);
    html(out, "</dl>\n");
    free(observed);
}

static void write_move(const struct report *report, const struct move *move, FILE *out)
{
    html(out, "<li><a href='#");
    page_class_id("class", move->switch_report, move->class_report, out);
    html(out, "'>");
    if (move->direction == FRESH)
        html(out, "<span class='badge'>%s</span>", text_count(move->change).text);
    else
        page_change(move->class_report, out);
    html(out, "<span class='move'>%s</span></a></li>\n", story_of_move(report, move).text);
}

static void write_group(const struct report *report, const struct move *moves, size_t count,
                        enum direction direction, FILE *out)
{
    static const char *const titles[DIRECTIONS] = {"Add ports", "Free ports", "Provide ports"};
    int64_t total = 0, written = 0;

    for (size_t i = 0; i < count; i++)
        total += moves[i].direction == direction;
    if (total == 0)
        return;

    const bool folds = total > MOVES_UNFOLDED + 2;
    html(out, "<section class='card'><h2>%s</h2><ul>\n", titles[direction]);
    for (size_t i = 0; i < count; i++) {
        if (moves[i].direction != direction)
            continue;
        if (folds && written++ == MOVES_UNFOLDED)
            html(out, "</ul><details><summary>%s more</summary><ul>\n",
                 text_count(total - MOVES_UNFOLDED).text);
        write_move(report, &moves[i], out);
    }
    html(out, folds ? "</ul></details>" : "</ul>");
    if (direction == FRESH)
        html(out, "<p class='note'>Give each class its <code>ports</code> in the configuration to "
                  "compare the advice with today.</p>");
    html(out, "</section>\n");
}

void page_moves(const struct report *report, FILE *out)
{
    size_t count;
    struct move *moves = words_moves(report, &count);

    html(out, "<div id='moves' class='columns'>\n");
    for (enum direction direction = 0; direction < DIRECTIONS; direction++)
        write_group(report, moves, count, direction, out);
    html(out, "</div>\n");
    if (count > 0)
        html(out,
             "<p class='note lead'>No-wait is the share of requests that get a port at once. "
             "The moves give what the %s basis expects; the classes below give what was "
             "observed.</p>\n",
             basis_names[report->config->model.basis]);
    free(moves);
}
