/* What a renewal is argued with: what is unused, what it costs, and each month's peak. */
#include <math.h>

#include "common/memory.h"
#include "report/page/parts.h"

enum {
    MONTHS_A_YEAR = 12,
    MONTHS_SHOWN = MONTHS_A_YEAR, /* what a renewal is for */
};

/* Which kinds of fact some class has. */
struct facts {
    bool unused, unused_priced, unused_expiry, priced, expiry;
    int64_t unpriced;
    int32_t first_month, last_month;
};

static int32_t month_number(const struct month_peak *month)
{
    return month->first.year * MONTHS_A_YEAR + month->first.month - 1;
}

static bool is_priced(const struct class_report *class_report)
{
    return class_report->config->price > 0;
}

static struct facts facts_of(const struct switch_report *switch_report)
{
    struct facts facts = {.first_month = INT32_MAX};

    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        const struct port_hours *port_hours = &c->port_hours;
        const bool unused = c->reason == REASON_UNUSED;
        facts.unused |= unused;
        facts.unused_priced |= unused && is_priced(c);
        facts.unused_expiry |= unused && c->expires_ms != NO_TIME;
        facts.priced |= is_priced(c);
        facts.unpriced += !is_priced(c) && c->reason != REASON_UNSOLD;
        facts.expiry |= c->expires_ms != NO_TIME;
        if (port_hours->month_count == 0)
            continue;
        facts.first_month = MIN(facts.first_month, month_number(&port_hours->months[0]));
        facts.last_month =
            MAX(facts.last_month, month_number(&port_hours->months[port_hours->month_count - 1]));
    }
    facts.first_month = MAX(facts.first_month, facts.last_month - MONTHS_SHOWN + 1);
    return facts;
}

static void write_unused_row(struct html_table *table, const struct story *story,
                             const struct facts *facts)
{
    const struct class_report *class_report = story->class_report;
    const int64_t peak = MAX(class_report->peak_in_use, class_report->earlier_peak);

    page_class_cell(table, story->switch_report, class_report);
    html_cell(table, peak > 0 ? text_count(peak).text : "none");
    html_cell(table, words_ports(class_report->current.ports).text);
    html_cell(table, words_ports(class_report->advised.ports).text);
    if (facts->unused_priced)
        html_cell(
            table,
            vocabulary_money(-class_report->cost_change, story->report->config->currency).text);
    if (facts->unused_expiry)
        html_cell(table, page_expiry(story->report, class_report).text);
}

static void write_unused(const struct report *report, const struct switch_report *switch_report,
                         const struct facts *facts, FILE *out)
{
    const struct vocabulary *words = &switch_report->words;
    struct page_columns columns = {0};
    struct phrase title = {""};

    words_say(&title, "Unused %s", vocabulary_plural(words->class_word).text);
    html(out, "<section class='card'>");
    page_card_heading(report, switch_report, title.text, out);
    html(out,
         "<p class='scope'>Not used in the %s observed. Before giving one up, ask whether it is "
         "kept for rarer work.</p>\n",
         text_duration(switch_report->observed.total_s).text);
    page_text_column(&columns, words->class_word);
    page_column(&columns, "Earlier peak");
    page_column(&columns, "Now");
    page_column(&columns, "Advised");
    if (facts->unused_priced)
        page_column(&columns, "Saving a year");
    if (facts->unused_expiry)
        page_column(&columns, "Expires");

    struct html_table table = html_table_start(out, "unused stacks thirds", columns.headings);
    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++)
        if (c->reason == REASON_UNUSED)
            write_unused_row(&table, &(struct story){report, switch_report, c}, facts);
    html_table_end(&table);
    html(out, "</section>\n");
}

static void write_money(struct html_table *table, double now, double advised, double change)
{
    html_cell(table, vocabulary_money(now, "").text);
    html_cell(table, vocabulary_money(advised, "").text);
    html_cell_start(table);
    html(table->out,
         change > 0   ? "<b class='bad'>%s</b>"
         : change < 0 ? "<b class='good'>%s</b>"
                      : "%s",
         words_cost_change(change, "").text);
    html_cell_end(table);
}

static void write_cost_row(struct html_table *table, const struct story *story,
                           const struct facts *facts)
{
    const struct class_report *class_report = story->class_report;

    page_class_cell(table, story->switch_report, class_report);
    html_cell(table, words_ports(class_report->current.ports).text);
    html_cell(table, words_ports(class_report->advised.ports).text);
    if (facts->priced) {
        html_cell(table, vocabulary_money(class_report->price, "").text);
        write_money(table, class_report->cost_now, class_report->cost_advised,
                    class_report->cost_change);
    }
    if (facts->expiry)
        html_cell(table, page_expiry(story->report, class_report).text);
}

static void write_total(struct html_table *table, const struct switch_report *switch_report,
                        const struct facts *facts)
{
    static const char *const unsummed[] = {"Total", "", "", ""};
    const struct known_costs *known = &switch_report->known_costs;

    for (size_t i = 0; i < COUNT_OF(unsummed); i++)
        html_cell(table, unsummed[i]);
    write_money(table, known->classes > 0 ? known->now : NAN, switch_report->cost_advised,
                known->classes > 0 ? known->change : NAN);
    if (facts->expiry)
        html_cell(table, "");
}

static void write_costs(const struct report *report, const struct switch_report *switch_report,
                        const struct facts *facts, FILE *out)
{
    static const char *const money[] = {"Price", "Cost now", "Cost advised", "Change"};
    const char *currency = report->config->currency;
    struct page_columns columns = {0};
    struct phrase title = {""};

    words_say(&title,
              !facts->priced ? "Expiry"
              : *currency    ? "Cost a year, in %s"
                             : "Cost a year",
              currency);
    html(out, "<section class='card'>");
    page_card_heading(report, switch_report, title.text, out);
    page_text_column(&columns, switch_report->words.class_word);
    page_column(&columns, "Now");
    page_column(&columns, "Advised");
    for (size_t i = 0; facts->priced && i < COUNT_OF(money); i++)
        page_column(&columns, money[i]);
    if (facts->expiry)
        page_column(&columns, "Expires");

    struct html_table table = html_table_start(
        out, facts->priced ? "costs stacks thirds totalled" : "costs stacks thirds",
        columns.headings);
    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++)
        if (is_priced(c) || c->expires_ms != NO_TIME)
            write_cost_row(&table, &(struct story){report, switch_report, c}, facts);
    if (facts->priced)
        write_total(&table, switch_report, facts);
    html_table_end(&table);
    if (switch_report->known_costs.uncounted > 0)
        html(out,
             "<p class='note'>The cost now and the change leave out %s whose count today is not "
             "known.</p>",
             vocabulary_count(switch_report->known_costs.uncounted, switch_report->words.class_word)
                 .text);
    if (facts->priced && facts->unpriced > 0)
        html(out, "<p class='note'>The total leaves out %s with no <code>price</code>.</p>",
             vocabulary_count(facts->unpriced, switch_report->words.class_word).text);
    html(out, "</section>\n");
}

static void write_peak(struct html_table *table, const struct class_report *class_report,
                       int32_t month)
{
    const struct port_hours *port_hours = &class_report->port_hours;
    size_t place = port_hours->month_count;

    while (place > 0 && month_number(&port_hours->months[place - 1]) > month)
        place--;
    if (place == 0 || month_number(&port_hours->months[place - 1]) != month) {
        html_cell(table, "-");
        return;
    }

    const int64_t peak = port_hours->months[place - 1].peak;
    page_judged_cell(table, text_count(peak).text, peak > 0 && peak >= class_report->current.ports);
}

static void write_peaks(const struct report *report, const struct switch_report *switch_report,
                        const struct facts *facts, FILE *out)
{
    struct page_columns columns = {0};

    html(out, "<section class='card'>");
    page_card_heading(report, switch_report, "Monthly peaks", out);
    page_text_column(&columns, switch_report->words.class_word);
    for (int32_t month = facts->first_month; month <= facts->last_month; month++) {
        const struct date first = {month / MONTHS_A_YEAR, month % MONTHS_A_YEAR + 1, 1};
        page_column(&columns, civil_format(civil_midnight_ms(first), "%b %Y").text);
    }
    page_column(&columns, "Owned");

    struct html_table table = html_table_start(out, "peaks", columns.headings);
    for (const struct class_report *c = switch_report->classes;
         c < switch_report->classes + switch_report->class_count; c++) {
        if (MAX(c->peak_in_use, c->earlier_peak) == 0)
            continue;
        page_class_cell(&table, switch_report, c);
        for (int32_t month = facts->first_month; month <= facts->last_month; month++)
            write_peak(&table, c, month);
        html_cell(&table, words_ports(c->current.ports).text);
    }
    html_table_end(&table);
    html(out,
         "<p class='note'>The most %s in use at once. Red reached what is owned today. The first "
         "and last months may be parts.</p></section>\n",
         vocabulary_plural(switch_report->words.port).text);
}

void page_renewal(const struct report *report, const struct switch_report *switch_report, FILE *out)
{
    const struct facts facts = facts_of(switch_report);

    if (facts.unused)
        write_unused(report, switch_report, &facts, out);
    if (facts.priced || facts.expiry)
        write_costs(report, switch_report, &facts, out);
    if (page_is_renewal(switch_report) && facts.first_month <= facts.last_month)
        write_peaks(report, switch_report, &facts, out);
}
