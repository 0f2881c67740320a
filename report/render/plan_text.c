/* Each class's need in words, its days, and then its intervals, with days side by side. */
#include <stdlib.h>

#include "common/memory.h"
#include "models/plan/headcount.h"
#include "report/render/plan_layout.h"
#include "report/render/plan_render.h"
#include "report/render/plan_tables.h"
#include "report/render/plan_words.h"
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

static void print_table(struct plan_table cells, FILE *out)
{
    if (cells.count == 0)
        return;

    struct table *table = table_new("");
    for (size_t i = 0; i < cells.columns; i++) {
        char *heading = mem_printf("%s%s", i == 0 ? "<" : "", cells.cells[i].text);
        table_add_column(table, heading);
        free(heading);
    }
    for (size_t i = cells.columns; i < cells.count; i++)
        table_text(table, cells.cells[i].text);
    fputc('\n', out);
    if (cells.title)
        fprintf(out, "%s:\n", cells.title);
    table_print(table, "", out);
    free(cells.cells);
}

static struct figures headings_of(const struct sheet *sheet)
{
    const struct vocabulary *words = &sheet->class_plan->words;
    const struct brief ports =
        sheet->class_plan->plan.roster ? (struct brief){"plan"} : vocabulary_plural(words->port);

    return (struct figures){{vocabulary_plural(words->request), ports, {"roster"}, {"in time"}}};
}

/* With a roster, the last two figures are its own. */
static struct figures figures_of(const struct sheet *sheet, size_t period)
{
    const struct plan *plan = &sheet->class_plan->plan;

    if (period == PLAN_NO_CELL)
        return (struct figures){0};
    if (!plan_grid_has_ports(sheet->class_plan, period))
        return (struct figures){{{"-"}, {"-"}, {"-"}, {"-"}}};

    const struct plan_interval *interval = &plan->intervals[period];
    return (struct figures){
        {plan_words_amount(interval->requests), text_count(interval->ports),
         text_count(plan->roster
                        ? plan->roster[period].ports
                        : headcount_rostered(interval->ports, sheet->site->request.shrinkage)),
         plan_words_share((plan->roster ? &plan->roster[period] : interval)->in_time)}};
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
    if (sheet->site->request.shrinkage == 0 && !sheet->class_plan->plan.roster)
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
        needed |= plan_grid_has_ports(sheet->class_plan, row->cells[sheet->open_days[day]]);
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
                plan_words_day(sheet->grid.days[sheet->open_days[day]].local_ms).text);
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
        if (!plan_day_is_idle(sheet->class_plan, &days[i]))
            sheet->open_days[sheet->open_count++] = i;
    measure(sheet);

    const size_t across = (size_t)MAX((TERMINAL_WIDTH - TIME_WIDTH) / sheet->day_width, 1);
    for (size_t first = 0; first < sheet->open_count; first += across)
        print_side_by_side(sheet, first, MIN(first + across, sheet->open_count));
    if (sheet->grid.repeats)
        fputs("\n" PLAN_WORDS_REPEATS "\n", sheet->out);
}

static void print_sentences(struct phrase phrase, FILE *out)
{
    if (*phrase.text)
        table_paragraph("", phrase.text, out);
}

static void print_class(const struct site_plan *site, const struct class_plan *each, FILE *out)
{
    struct phrase lead = plan_words_class(site, each);

    words_say(&lead, ": %s", plan_words_need(site, each).text);
    fputc('\n', out);
    print_sentences(lead, out);
    print_sentences(plan_words_roster(site, each), out);
    print_sentences(plan_words_calendar(each), out);
    print_sentences(plan_words_grounds(site, each), out);
    for (size_t i = 0; i < each->warnings.count; i++)
        table_paragraph("Warning: ", warning_text(&each->warnings, i).text, out);
    print_table(plan_table_days(site, each), out);
    print_table(plan_table_spells(site, each), out);
    print_table(plan_table_record(site, each), out);
}

void plan_render_text(const struct site_plan *site, bool brief, FILE *out)
{
    table_paragraph("Plan for ", plan_words_span(site).text, out);
    for (const struct class_plan *each = site->classes; each < site->classes + site->class_count;
         each++) {
        print_class(site, each, out);
        for (size_t week = 0; !brief && week < plan_grid_weeks(site); week++) {
            struct sheet sheet = {site, each, plan_grid_of(site, each, week), .out = out};
            print_intervals(&sheet);
            free(sheet.grid.rows);
        }
    }
    if (!brief) {
        fputc('\n', out);
        print_sentences(plan_words_pooling(site->classes), out);
    }
}
