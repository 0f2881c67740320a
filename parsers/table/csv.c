/*
 * One session a row.
 *
 * A table is read in three stages. Lines are passed over until one is a header. The rows after it
 * are then held, and copied into a sample, until there are enough or no more are to be had. The
 * trial (csv_trial.h) chooses the mapping from the sample, and the held rows come again to be read.
 *
 * If the trial has a question, an import stops with it. A feed cannot stop, so it reads the rows
 * that the question does not touch, and rejects the others.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/recent.h"
#include "parsers/table/aggregate_header.h"
#include "parsers/table/cell_values.h"
#include "parsers/table/csv_calls.h"
#include "parsers/table/csv_trial.h"
#include "parsers/table/csv_words.h"

/* Asterisk's Master.csv has no header. These are its columns, of which some sites have more. */
#define MASTER_HEADER                                                                              \
    "accountcode,src,dst,dcontext,clid,channel,dstchannel,lastapp,lastdata,start,answer,end,"      \
    "duration,billsec,disposition,amaflags"

enum {
    MOST_TITLE_LINES = 20,
    SAMPLE_ROWS = 1000, /* enough to reach past a quiet night, when nobody waits */
    MASTER_COLUMNS = 16,
    MASTER_CHANNEL = 6,   /* the caller's, which tells a call even where no id is logged */
    MOST_WORDS_TOLD = 10, /* unknown outcomes; a column of free text would fill the log */
};

enum stage {
    STAGE_TITLE,
    STAGE_SAMPLING,
    STAGE_READING,
};

struct state {
    enum stage stage;
    struct csv_layout layout; /* the feed's, with the flags added */
    char *columns, *outcomes; /* that it points into */
    struct csv_table table;
    uint32_t title_lines;
    const char *header_fault;

    char *header_line, *header_text; /* whole, and cut into the sample's header */
    bool master;
    size_t width; /* 0 if rows may have any number of cells */
    struct csv_sample sample;
    char **row_texts;
    size_t text_count;

    enum csv_finding finding;
    struct error question;
    char *remark;
    bool mapping_told, warning_told, sum_told, unended_told, joining_told;
    bool has_totals;   /* its rows are intervals, and not sessions */
    bool several_rows; /* in the sample */
    struct csv_calls calls;
    struct recent words_told;
};

static struct state *state_of(struct parser *parser)
{
    const struct parser_options *options = parser->options;
    struct state *state = parser->state;
    struct error checked_before;

    if (state->table.layout)
        return state;
    state->table.layout = &state->layout;
    if (options->layout) {
        state->layout = *options->layout;
        state->layout.outcomes = NULL;
        state->layout.outcome_count = 0;
        for (size_t i = 0; i < options->layout->outcome_count; i++)
            *MEM_APPEND(state->layout.outcomes, state->layout.outcome_count) =
                options->layout->outcomes[i];
    }
    if (options->columns)
        csv_layout_add_columns(&state->layout, state->columns = mem_string(options->columns),
                               &checked_before);
    if (options->outcomes)
        csv_layout_add_outcomes(&state->layout, state->outcomes = mem_string(options->outcomes),
                                &checked_before);
    return state;
}

static void drop_rows(struct state *state)
{
    for (size_t i = 0; i < state->text_count; i++)
        free(state->row_texts[i]);
    free(state->row_texts);
    free(state->sample.rows);
    state->row_texts = NULL;
    state->sample.rows = NULL;
    state->text_count = state->sample.row_count = 0;
}

/* The header. */

static bool is_master_row(const struct cells *cells)
{
    static const char *const dispositions[] = {"ANSWERED",   "NO ANSWER", "BUSY", "FAILED",
                                               "CONGESTION", "CANCEL",    NULL};
    struct stamp stamp;

    return cells->count >= MASTER_COLUMNS && text_find(dispositions, cells->text[14]) >= 0 &&
           stamp_scan(cells->text[9], ORDER_UNKNOWN, &stamp) && text_all_digits(cells->text[12]) &&
           text_all_digits(cells->text[13]);
}

struct header {
    enum csv_header_kind kind; /* CSV_NUMBERED_ROW also for a row of Master.csv */
    char separator;
    bool master;
};

static struct header find_header(const struct csv_layout *layout, const char *line)
{
    const char only[] = {layout->separator, '\0'};
    struct header found = {CSV_NOT_HEADER, 0, false};
    struct cells cells;

    for (const char *separator = *only ? only : CELL_SEPARATORS; *separator; separator++) {
        char *copy = mem_string(line);
        cells_split(copy, *separator, &cells);

        const enum csv_header_kind kind = csv_header_judge(layout, &cells);
        const bool master = kind != CSV_NUMBERED_ROW && is_master_row(&cells);
        free(copy);
        if (master || kind == CSV_HEADER || kind == CSV_NUMBERED_ROW)
            return (struct header){master ? CSV_NUMBERED_ROW : kind, *separator, master};
        if (kind != CSV_NOT_HEADER)
            found.kind = kind;
    }
    return found;
}

static bool take_header(struct state *state, const char *line)
{
    const struct header header = find_header(&state->layout, line);

    if (header.kind == CSV_HEADER_DOUBLED)
        state->header_fault = "the header names a column twice; pick one by its number in "
                              "columns: (--columns)";
    if (header.kind == CSV_HEADER_LACKING)
        state->header_fault = "the header lacks a column that columns: (--columns) names";
    if (!header.separator && !state->header_fault && csv_words_is_sacct_row(line))
        state->header_fault =
            "it looks like a row of sacct's with no header; run sacct without -n (--noheader)";
    if (!header.separator)
        return false;
    free(state->header_line);
    free(state->header_text);
    drop_rows(state);
    state->table.separator[0] = header.separator;
    state->header_line = mem_string(line);
    state->header_text = mem_string(header.master ? MASTER_HEADER : line);
    cells_split(state->header_text, (char)(header.master ? ',' : header.separator),
                &state->sample.header);
    state->width = header.kind == CSV_HEADER ? state->sample.header.count : 0;
    if (state->width == 0 && !header.master)
        state->sample.header.count = 0;
    state->stage = STAGE_SAMPLING;
    state->master = header.master;
    state->mapping_told = state->warning_told = state->sum_told = false;
    csv_calls_drop_gathered(&state->calls);
    return true;
}

/* The trial. */

static void end_sampling(struct parser *parser)
{
    struct state *state = parser->state;

    state->finding = csv_trial_run(parser, &state->table, &state->sample, &state->question);
    if (state->master && !state->layout.heading[CSV_CALL])
        state->table.mapping.source[CSV_CALL] = (struct csv_source){.place = MASTER_CHANNEL};
    state->has_totals = !state->layout.heading[CSV_HOLD] && !state->layout.heading[CSV_UNITS] &&
                        aggregate_header_has_totals(&state->sample.header, state->sample.rows,
                                                    state->sample.row_count);
    state->stage = STAGE_READING;
    state->several_rows = state->sample.row_count > 1;
    drop_rows(state);
    parser->learnt = true;
}

static bool has_spare_cells(const struct state *state, const struct cells *cells)
{
    for (size_t i = state->width; state->width > 0 && i < cells->count; i++)
        if (*cells->text[i])
            return true;
    return false;
}

static enum verdict sample_row(struct parser *parser, const char *line)
{
    struct state *state = parser->state;
    char *text = *MEM_APPEND(state->row_texts, state->text_count) = mem_string(line);
    struct cells cells;

    cells_split(text, *state->table.separator, &cells);
    if (!has_spare_cells(state, &cells) && line[0] != '#')
        *MEM_APPEND(state->sample.rows, state->sample.row_count) = cells;
    if (state->text_count == SAMPLE_ROWS)
        end_sampling(parser);
    return format_unsure(parser, "the columns are not chosen yet");
}

static bool guess(struct parser *parser)
{
    struct state *state = state_of(parser);

    if (state->stage != STAGE_SAMPLING)
        return csv_calls_close(&state->calls);
    end_sampling(parser);
    return true;
}

/* The rows. */

/* Takes over a text, and adds it to what is told with this line. */
static void remark(struct parser *parser, char *text)
{
    struct state *state = parser->state;
    const char *before = parser->reading.remark;
    char *both = mem_printf("%s%s%s", before ? before : "", before ? "; " : "", text);

    free(text);
    free(state->remark);
    parser->reading.remark = state->remark = both;
}

/* A warning comes with the second row if there is one, so that it has a line to itself. */
static void tell_mapping(struct parser *parser)
{
    struct state *state = parser->state;
    const struct csv_mapping *mapping = &state->table.mapping;

    if (!state->mapping_told)
        remark(parser, csv_mapping_describe(mapping, &state->sample.header));
    if (!state->warning_told && (state->mapping_told || !state->several_rows)) {
        char *warning =
            csv_mapping_warn(mapping, &state->sample.header, &state->layout, parser->options);
        if (warning)
            remark(parser, warning);
        state->warning_told = true;
    }
    state->mapping_told = true;
}

static void tell_once(struct parser *parser, bool *told, const char *text)
{
    if (*told || parser->looking_ahead)
        return;
    remark(parser, mem_string(text));
    *told = true;
}

static void tell_sum(struct parser *parser, const struct csv_sum *sum)
{
    struct state *state = parser->state;

    if (state->sum_told || sum->verdict != CSV_DISAGREES)
        return;
    state->sum_told = true;
    remark(parser,
           mem_printf("in the row of %s, the wait and the hold make %s, but the end is after "
                      "%s; such rows are read by their wait and hold",
                      civil_iso(parser->reading.events[0].at_ms).text,
                      text_duration(civil_seconds(sum->parts_ms)).text,
                      text_duration(civil_seconds(MAX(sum->whole_ms, 0))).text));
}

static void tell_assumed(struct parser *parser)
{
    struct state *state = parser->state;
    const char *word = state->table.assumed;

    if (!word || state->words_told.count == MOST_WORDS_TOLD)
        return;
    if (!recent_take(&state->words_told, recent_key(0, word)))
        remark(parser, mem_printf("the outcome '%.*s' is not known, and is read as completed where "
                                  "the row has a length; outcomes: (--outcomes) can say otherwise",
                                  (int)text_fit(word, 40), word));
    recent_add(&state->words_told, recent_key(0, word));
}

/* sacct quotes nothing, and with -p its rows end in an empty cell that would hide a spare one. */
static const char *fault_of_width(const struct state *state, const struct cells *cells)
{
    const bool from_sacct =
        state->table.mapping.dialect == CSV_SLURM && *state->table.separator == '|';
    const bool shifted = state->width > 0 && cells->count > state->width &&
                         !*state->sample.header.text[state->width - 1];

    if (from_sacct && (shifted || has_spare_cells(state, cells)))
        return "more cells than the header has, as if a job's name had a '|'; leave JobName out of "
               "sacct's -o, or give it --delimiter=$'\\t'";
    return has_spare_cells(state, cells)
               ? "more cells than the header has; quote any that hold the separator"
               : NULL;
}

static enum verdict read_cells(struct parser *parser, const struct cells *cells)
{
    struct state *state = parser->state;
    const char *fault = fault_of_width(state, cells);
    const struct csv_sorting sorting = state->table.sorting;
    struct csv_sum sum;

    if (fault)
        return format_reject(parser, fault);
    if (state->finding == CSV_MAY_BE_DAYS && csv_trial_may_be_days(&state->table.mapping, cells, 1))
        return format_reject(parser,
                             "the lengths look like fractions of a day; set unit to d or s");

    enum verdict verdict = csv_row_read(parser, &state->table, cells, &sum);
    if (verdict == VERDICT_UNSURE && !parser->looking_ahead)
        csv_calls_drop_gathered(&state->calls);
    if (verdict == VERDICT_CHATTER && state->table.unended)
        tell_once(parser, &state->unended_told,
                  "a row with no stop time is left out, until an export has its end");
    if (verdict != VERDICT_EVENTS)
        return verdict;
    if (state->finding == CSV_DOES_NOT_ADD_UP && sum.verdict == CSV_DISAGREES)
        return format_reject(parser, "start, wait and hold do not reach the end; say which column "
                                     "is the hold, or the wait, under columns:");
    if (*state->table.call)
        verdict = csv_calls_join(&state->calls, parser, state->table.call);
    if (verdict == VERDICT_CHATTER)
        tell_once(parser, &state->joining_told,
                  "the rows of one call are joined into one request; --columns call=none keeps "
                  "them apart");
    if (verdict == VERDICT_UNSURE)
        state->table.sorting = sorting; /* the row will come again */
    if (verdict != VERDICT_UNSURE && !parser->looking_ahead) {
        tell_sum(parser, &sum);
        tell_assumed(parser);
    }
    return verdict;
}

static enum verdict read_row(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    struct cells cells;

    if (state->has_totals)
        return format_reject(parser, "the row is an interval's totals, and not one session; use "
                                     "the format totals");
    if (state->finding != CSV_SOUND && parser->origin == ORIGIN_SAVED)
        return format_unsure(parser, state->question.text);
    cells_split(line, *state->table.separator, &cells);

    const enum verdict verdict = read_cells(parser, &cells);
    if (verdict != VERDICT_UNSURE && !parser->looking_ahead)
        tell_mapping(parser);
    return verdict;
}

static enum verdict pass_title(struct parser *parser)
{
    struct state *state = parser->state;

    if (state->header_fault)
        return format_reject(parser, state->header_fault);
    return ++state->title_lines <= MOST_TITLE_LINES
               ? VERDICT_BLANK
               : format_reject(parser, "no header row with the columns start, and hold or end");
}

static enum verdict read_line(struct parser *parser, char *line)
{
    struct state *state = state_of(parser);
    char start[LIMIT_LINE_BYTES + 1];

    if (!line[strspn(line, CELL_SEPARATORS " \"")])
        return VERDICT_BLANK;
    if (state->stage == STAGE_TITLE && !take_header(state, line))
        return pass_title(parser);
    if (state->width > 0 && strcmp(line, state->header_line) == 0)
        return VERDICT_CHATTER;

    /* A line that is no row may be the header of another export, joined to this one. */
    if (state->stage == STAGE_SAMPLING) {
        if (state->width == 0 || find_header(&state->layout, line).kind != CSV_HEADER)
            return sample_row(parser, line);
        if (parser->looking_ahead)
            end_sampling(parser);
        else
            take_header(state, line);
        return VERDICT_CHATTER;
    }

    const size_t length = text_fit(line, sizeof start - 1);
    memcpy(start, line, length);
    start[length] = '\0';

    const enum verdict verdict = read_row(parser, line);
    if (verdict == VERDICT_REJECT && start[0] == '#')
        return VERDICT_BLANK;
    if (verdict == VERDICT_REJECT && state->width > 0 && !parser->looking_ahead &&
        find_header(&state->layout, start).kind == CSV_HEADER && take_header(state, start))
        return VERDICT_CHATTER;
    return verdict;
}

static const char *separators(const struct parser *parser)
{
    const char *found = ((const struct state *)parser->state)->table.separator;

    return *found ? found : CELL_SEPARATORS;
}

/* A saved mapping holds only while the settings that it was chosen under do. */
static int64_t settings_mark(const struct parser *parser)
{
    const struct state *state = parser->state;
    uint64_t mark = (uint64_t)parser->options->unit_ms * 4 +
                    (parser->options->class_name ? 2U : 0U) + state->layout.labels_named;

    for (enum csv_column column = 0; column < CSV_COLUMNS; column++) {
        const char *heading = state->layout.heading[column];
        if (heading || column < CSV_FIRST_COLUMNS)
            mark = mark * 31 + (heading ? text_hash(heading, strlen(heading)) : 0);
    }
    return (int64_t)((mark * 31 + state->layout.outcome_count) & (UINT64_MAX >> 8));
}

static void save(const struct parser *parser, FILE *out)
{
    const struct state *state = parser->state;
    const struct csv_sorting *sorting = &state->table.sorting;

    if (state->header_line)
        fprintf(out, "%d %" PRId64 " %" PRId64 " %" PRId64 " %s\n", (int)state->table.decimal,
                sorting->start_ms, sorting->end_ms, sorting->by_end, state->header_line);
    if (state->stage == STAGE_READING) {
        fprintf(out, "mapping %" PRId64 " %d ", settings_mark(parser), (int)state->finding);
        csv_mapping_save(&state->table.mapping, out);
        fputs("calls", out);
        csv_calls_save(&state->calls, out);
        fputs(state->has_totals ? "totals\n" : "", out);
    }
}

static void restore_mapping(struct parser *parser, char *line)
{
    struct state *state = parser->state;
    int64_t values[2];
    bool older;

    if (state->stage != STAGE_SAMPLING || !format_integers(&line, values, 2) ||
        values[0] != settings_mark(parser) || values[1] < 0 || values[1] > CSV_MAY_BE_DAYS ||
        !csv_mapping_restore(&state->table.mapping, line, &older))
        return;
    if (older && (state->master || csv_header_has_newer(&state->sample.header)))
        return; /* it is chosen again, with the newer columns */
    state->finding = (enum csv_finding)values[1];
    state->stage = STAGE_READING;
    error_set(&state->question, "the columns do not fit the rows; name them with --columns");
}

static void restore(struct parser *parser, char *line)
{
    struct state *state = state_of(parser);
    int64_t values[4];

    if (text_starts(line, "calls ")) {
        csv_calls_restore(&state->calls, line + strlen("calls "));
    } else if (strcmp(line, "totals") == 0) {
        state->has_totals = true;
    } else if (text_starts(line, "mapping ")) {
        restore_mapping(parser, line + strlen("mapping "));
    } else if (format_integers(&line, values, 4) && values[0] >= 0 && values[0] <= DECIMAL_COMMA &&
               format_is_time(values[1])) {
        state->table.decimal = (enum decimal_mark)values[0];
        state->table.sorting = (struct csv_sorting){values[1], values[2], values[3] % INT32_MAX};
        take_header(state, line);
    }
}

static void release(struct parser *parser)
{
    struct state *state = parser->state;

    drop_rows(state);
    csv_calls_free(&state->calls);
    free(state->layout.outcomes);
    free(state->columns);
    free(state->outcomes);
    free(state->header_line);
    free(state->header_text);
    free(state->remark);
}

const struct format format_csv = {
    .expectation = "a header row with the columns start, and hold or end; name other headings "
                   "like --columns start=Offered,hold=Talk",
    .state_size = sizeof(struct state),
    .read = read_line,
    .guess = guess,
    .release = release,
    .separators = separators,
    .save = save,
    .restore = restore,
};
