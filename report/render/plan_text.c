/* Each class's need in words, its days, and then its intervals, with days side by side. */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/render/plan_layout.h"
#include "report/render/plan_render.h"
#include "report/render/table.h"
#include "report/render/warning_text.h"

enum {
    TERMINAL_WIDTH = 100,
    TIME_WIDTH = sizeof "00:00*" - 1,
    FIGURES = 4, /* of an interval */
    BETWEEN_FIGURES = 1,
    BETWEEN_DAYS = 3,
};

struct sheet {
    const struct site_plan *site;
    const struct class_plan *class_plan;
    struct plan_grid grid;
    size_t open_days[PLAN_MOST_DAYS], open_count; /* those of the grid that need a port */
    int widths[FIGURES], day_width;               /* a figure of width 0 is not shown */
    FILE *out;
};

struct figures {
    struct brief list[FIGURES];
};

static void print_days(const struct sheet *sheet)
{
    const bool shrinks = sheet->site->request.shrinkage > 0;
    struct table *table = table_new("<day");
    struct phrase hours = {""};

    words_say(&hours, "%.30s-hours", sheet->class_plan->words.port);
    table_add_column(table, vocabulary_plural(sheet->class_plan->words.request).text);
    table_add_column(table, "peak");
    table_add_column(table, hours.text);
    if (shrinks)
        table_add_column(table, "rostered hours");
    table_add_column(table, "in time");
    for (size_t i = 0; i < sheet->grid.day_count; i++) {
        const struct plan_day *day = &sheet->grid.days[i];
        const struct plan_totals totals =
            site_plan_totals(sheet->site, sheet->class_plan, day->first, day->end);
        table_text(table, plan_words_day(day).text);
        table_text(table, plan_words_amount(totals.requests).text);
        table_text(table, text_count(totals.peak).text);
        table_cell(table, "%.1f", totals.port_hours);
        if (shrinks)
            table_cell(table, "%.1f", totals.rostered_hours);
        table_text(table, plan_words_share(totals.peak > 0 ? totals.in_time : NAN).text);
    }
    table_print(table, "", sheet->out);
}

static struct figures headings_of(const struct sheet *sheet)
{
    const struct vocabulary *words = &sheet->class_plan->words;

    return (struct figures){{vocabulary_plural(words->request),
                             vocabulary_plural(words->port),
                             {"roster"},
                             {"in time"}}};
}

static struct figures figures_of(const struct sheet *sheet, size_t period)
{
    if (period == PLAN_NO_CELL)
        return (struct figures){0};

    const struct plan_interval *interval = &sheet->class_plan->plan.intervals[period];
    if (interval->ports == 0)
        return (struct figures){{{"-"}, {"-"}, {"-"}, {"-"}}};
    return (struct figures){
        {plan_words_amount(interval->requests), text_count(interval->ports),
         text_count(plan_rostered(interval->ports, sheet->site->request.shrinkage)),
         plan_words_share(interval->in_time)}};
}

static void measure(struct sheet *sheet)
{
    const size_t count = sheet->site->periods.count, rostered = 2;

    for (size_t period = 0; period <= count; period++) {
        const struct figures figures =
            period < count ? figures_of(sheet, period) : headings_of(sheet);
        for (size_t i = 0; i < FIGURES; i++)
            sheet->widths[i] = MAX(sheet->widths[i], (int)text_characters(figures.list[i].text));
    }
    if (sheet->site->request.shrinkage == 0)
        sheet->widths[rostered] = 0;
    sheet->day_width = BETWEEN_DAYS - BETWEEN_FIGURES;
    for (size_t i = 0; i < FIGURES; i++)
        sheet->day_width += sheet->widths[i] > 0 ? sheet->widths[i] + BETWEEN_FIGURES : 0;
}

/* `owed` counts blanks, which are held back so that no line ends in them. */
static void print_figures(const struct sheet *sheet, const struct figures *figures, int *owed)
{
    *owed += BETWEEN_DAYS - BETWEEN_FIGURES;
    for (size_t i = 0; i < FIGURES; i++) {
        const char *text = figures->list[i].text;
        if (sheet->widths[i] == 0)
            continue;
        *owed += BETWEEN_FIGURES + sheet->widths[i] - (int)text_characters(text);
        if (*text) {
            fprintf(sheet->out, "%*s%s", *owed, "", text);
            *owed = 0;
        }
    }
}

static void print_row(const struct sheet *sheet, const struct plan_row *row, size_t first,
                      size_t end)
{
    int owed = TIME_WIDTH - (int)text_characters(row->time.text);
    bool needed = false;

    for (size_t day = first; day < end; day++)
        needed |= row->cells[sheet->open_days[day]] != PLAN_NO_CELL &&
                  sheet->class_plan->plan.intervals[row->cells[sheet->open_days[day]]].ports > 0;
    if (!needed)
        return;
    fputs(row->time.text, sheet->out);
    for (size_t day = first; day < end; day++) {
        const struct figures figures = figures_of(sheet, row->cells[sheet->open_days[day]]);
        print_figures(sheet, &figures, &owed);
    }
    fputc('\n', sheet->out);
}

static void print_side_by_side(const struct sheet *sheet, size_t first, size_t end)
{
    const struct figures headings = headings_of(sheet);
    int owed = TIME_WIDTH;

    fprintf(sheet->out, "\n%*s", TIME_WIDTH + BETWEEN_DAYS, "");
    for (size_t day = first; day < end; day++)
        fprintf(sheet->out, "%-*s", day + 1 < end ? sheet->day_width : 0,
                plan_words_day(&sheet->grid.days[sheet->open_days[day]]).text);
    fputc('\n', sheet->out);
    for (size_t day = first; day < end; day++)
        print_figures(sheet, &headings, &owed);
    fputc('\n', sheet->out);
    for (size_t i = 0; i < sheet->grid.row_count; i++)
        print_row(sheet, &sheet->grid.rows[i], first, end);
}

static void print_intervals(struct sheet *sheet)
{
    const struct plan_day *days = sheet->grid.days;

    for (size_t i = 0; i < sheet->grid.day_count; i++)
        if (site_plan_totals(sheet->site, sheet->class_plan, days[i].first, days[i].end).peak > 0)
            sheet->open_days[sheet->open_count++] = i;
    measure(sheet);

    const size_t across = (size_t)MAX((TERMINAL_WIDTH - TIME_WIDTH) / sheet->day_width, 1);
    for (size_t first = 0; first < sheet->open_count; first += across)
        print_side_by_side(sheet, first, MIN(first + across, sheet->open_count));
    if (sheet->grid.repeats)
        fputs("\n" PLAN_WORDS_REPEATS "\n", sheet->out);
}

void plan_render_text(const struct site_plan *site, bool brief, FILE *out)
{
    table_paragraph("Plan for ", plan_words_week(site).text, out);
    for (const struct class_plan *each = site->classes; each < site->classes + site->class_count;
         each++) {
        struct sheet sheet = {site, each, plan_grid_of(site, each), .out = out};
        struct phrase lead = plan_words_class(site, each);
        words_say(&lead, ": %s", plan_words_need(site, each).text);
        fputc('\n', out);
        table_paragraph("", lead.text, out);
        table_paragraph("", plan_words_grounds(site, each).text, out);
        for (size_t i = 0; i < each->warnings.count; i++)
            table_paragraph("Warning: ", warning_text(&each->warnings, i).text, out);
        fputc('\n', out);
        print_days(&sheet);
        if (!brief)
            print_intervals(&sheet);
        free(sheet.grid.rows);
    }
}
