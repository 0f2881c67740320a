#include "parsers/table/aggregate_header.h"

#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "parsers/table/csv_words.h"

const char *const aggregate_column_names[AGGREGATE_COLUMNS + 1] = {
    "time",    "date",     "class",     "in_use", "capacity", "queued",  "end",
    "offered", "answered", "abandoned", "hold",   "wrap",     "on_hold", "total_hold"};

/* These include the wrap-up and the time on hold. */
#define HANDLING_WORDS "aht handle handling handletime handlingtime holding holdingtime "

/* As in csv_words.c: the surest heading first, and a blank on both sides of every word. */
static const char *const usual_words[AGGREGATE_COLUMNS] = {
    [COLUMN_TIME] = " intervalstart intervalstarttime startinterval periodstart start starttime "
                    "startdatetime startedat timestamp datetime dateandtime time polled polledat "
                    "polltime sampletime sampledat ts interval timeinterval halfhour period "
                    "timeslot slot from hour when date day ",
    [COLUMN_DATE] = " date startdate day ",
    [COLUMN_CLASS] = " class pool feature queuename queue skill skillname skillgroup split "
                     "splitskill huntgroup trunkgroup csq csqname partition product backend "
                     "resource series metric group name ",
    [COLUMN_IN_USE] = " inuse used licensesinuse licencesinuse seatsinuse portsinuse "
                      "channelsinuse trunksinuse licensesused licencesused usedlicenses "
                      "usedlicences seatsused checkedout busy busyagents agentsbusy occupied "
                      "concurrent concurrentusers concurrentcalls concurrency active activecalls "
                      "activesessions activeusers activeconnections usage connections sessions "
                      "users running current count value ",
    [COLUMN_CAPACITY] = " capacity issued licensesissued licencesissued totallicenses "
                        "totallicences totalseats owned seats ports licenses licences limit total "
                        "size ",
    [COLUMN_QUEUED] = " queued waiting inqueue queuelength queuedepth callswaiting pending ",
    [COLUMN_END] =
        " intervalend intervalendtime intervalending periodend periodending end endtime ",
    [COLUMN_OFFERED] = " offered callsoffered offeredcalls contactsoffered totaloffered "
                       "totalcallsoffered nco callspresented presented callsreceived received "
                       "contactsqueued contactsincoming incomingcalls inboundcalls arrivals "
                       "totalcalls calls numberofcalls callcount callvolume volume contacts "
                       "requests ",
    [COLUMN_ANSWERED] = " answered callsanswered answeredcalls handled callshandled "
                        "contactshandled acdcalls served ",
    [COLUMN_ABANDONED] = " abandoned callsabandoned abandonedcalls contactsabandoned abandons "
                         "abandon abancalls aban lost ",
    [COLUMN_HOLD] = " " HANDLING_WORDS "talk talktime acdtime att service servicetime "
                    "agentinteractiontime callduration calllength duration hold holdtime ",
    [COLUMN_WRAP] = " wrap wrapup wraptime wrapuptime acw acwtime aftercallwork aftercallworktime "
                    "aftercontactworktime ",
    [COLUMN_ON_HOLD] = " onhold onholdtime hold holdtime customerholdtime ",
    [COLUMN_TOTAL_HOLD] = " totalhandletime totalhandlingtime totaltalktime totaltalk "
                          "totalduration totalservicetime ",
};

enum {
    NAMED_IN_FULL = 6, /* columns, in a sentence */
    NAME_BYTES = 40,
};

static bool is_for(enum format_id format, enum aggregate_column column)
{
    return column <= COLUMN_CLASS || (format == FORMAT_COUNTS) == (column < COLUMN_END);
}

/* Cuts the next NAME=HEADING from a list. Returns the column, or AGGREGATE_COLUMNS. */
static enum aggregate_column next_named(char **list, const char **heading)
{
    char *value = strsep(list, ",");
    const char *name = text_trim(strsep(&value, "="));
    const int32_t column =
        text_same(name, "start") ? COLUMN_TIME : text_find(aggregate_column_names, name);

    *heading = value ? text_trim(value) : "";
    return column < 0 || !**heading ? AGGREGATE_COLUMNS : (enum aggregate_column)column;
}

enum format_id aggregate_header_check(const char *columns, struct error *error)
{
    char *copy = mem_string(columns);
    bool counts = true, totals = true;

    for (char *list = copy; list;) {
        const char *heading;
        const enum aggregate_column column = next_named(&list, &heading);
        counts &= column < AGGREGATE_COLUMNS && is_for(FORMAT_COUNTS, column);
        totals &= column < AGGREGATE_COLUMNS && is_for(FORMAT_TOTALS, column);
    }
    free(copy);
    if (counts || totals)
        return !totals ? FORMAT_COUNTS : !counts ? FORMAT_TOTALS : FORMAT_CSV;
    error_set(error,
              "counts have time, date, class, in_use, capacity and queued; totals have time, "
              "date, end, class, offered, answered, abandoned, hold, wrap, on_hold and "
              "total_hold");
    return FORMATS;
}

/* The heading without a word that says that it is a mean, such as the "avg" of "Avg Talk". */
static struct csv_heading without_mean(struct csv_heading heading, bool *is_mean)
{
    static const char *const means[] = {"average", "avg", "mean"};
    const size_t length = strlen(heading.stem);

    *is_mean = strcmp(heading.stem, "aht") == 0 || strcmp(heading.stem, "att") == 0;
    for (size_t i = 0; i < COUNT_OF(means) && !*is_mean; i++) {
        const size_t size = strlen(means[i]);
        if ((*is_mean = text_starts(heading.stem, means[i])))
            memmove(heading.stem, heading.stem + size, length - size + 1);
        else if ((*is_mean = length > size && strcmp(heading.stem + length - size, means[i]) == 0))
            heading.stem[length - size] = '\0';
    }
    return heading;
}

static int32_t rank_of(const char *text, enum aggregate_column column)
{
    const struct csv_heading heading = csv_words_heading(text);
    bool is_mean;

    /* Of "Talk Time" and "Avg Talk Time", the second is the mean. */
    if (column >= COLUMN_HOLD) {
        const int32_t rank =
            csv_words_rank_in(usual_words[column], without_mean(heading, &is_mean).stem);
        return rank == CSV_NO_RANK || is_mean ? rank : rank + (int32_t)strlen(usual_words[column]);
    }

    /* "Abandoned %" is a share, and not the number. */
    return strchr(text, '%') ? CSV_NO_RANK : csv_words_rank_in(usual_words[column], heading.whole);
}

static bool is_taken(const struct aggregate_header *header, size_t place)
{
    for (enum aggregate_column column = 0; column < AGGREGATE_COLUMNS; column++)
        if (header->column[column].place == place)
            return true;
    return false;
}

static bool has(const struct aggregate_header *header, enum aggregate_column column)
{
    return header->column[column].place > 0;
}

static void find_usual(struct aggregate_header *header, const struct cells *cells,
                       enum aggregate_column column)
{
    int32_t best = CSV_NO_RANK;
    size_t found = 0;

    for (size_t place = 1; place <= cells->count; place++) {
        const int32_t rank =
            is_taken(header, place) ? CSV_NO_RANK : rank_of(cells->text[place - 1], column);
        if (rank < best) {
            best = rank;
            found = place;
        }
    }
    header->column[column].place = found;
}

/* Returns the columns that were named, a bit for each; or -1 if the header lacks one. */
static int32_t find_named(struct aggregate_header *header, const struct cells *cells,
                          const char *columns)
{
    char *copy = mem_string(columns);
    int32_t named = 0;

    for (char *list = copy; list && named >= 0;) {
        const char *heading;
        const enum aggregate_column column = next_named(&list, &heading);
        int64_t place = 0;
        for (size_t i = cells->count; i > 0; i--)
            place = text_same(cells->text[i - 1], heading) ? (int64_t)i : place;
        if (place == 0 && text_all_digits(heading))
            text_to_integer(heading, &place);
        if (column == AGGREGATE_COLUMNS || place > (int64_t)cells->count ||
            (place == 0 && !text_same(heading, CSV_NO_HEADING))) {
            named = -1;
        } else {
            header->column[column].place = (size_t)place;
            named |= 1 << column;
        }
    }
    free(copy);
    return named;
}

static size_t count_others(const struct aggregate_header *header, const struct cells *cells,
                           size_t *last)
{
    size_t count = 0;

    for (size_t place = 1; place <= cells->count; place++) {
        if (*cells->text[place - 1] && !is_taken(header, place)) {
            *last = place;
            count++;
        }
    }
    return count;
}

/* With no heading for the count, it is the one column left over, or each column is a class. */
static bool complete_counts(struct aggregate_header *header, const struct cells *cells)
{
    size_t last = 0;
    const size_t others = count_others(header, cells, &last);

    if (has(header, COLUMN_IN_USE))
        return true;
    for (size_t i = 0; i < cells->count; i++)
        if (rank_of(cells->text[i], COLUMN_OFFERED) != CSV_NO_RANK)
            return false;
    header->by_shape = true;
    if (others == 1 &&
        (has(header, COLUMN_CLASS) || has(header, COLUMN_CAPACITY) || has(header, COLUMN_QUEUED))) {
        header->column[COLUMN_IN_USE].place = last;
        return true;
    }
    header->column[COLUMN_CLASS].place = header->column[COLUMN_CAPACITY].place =
        header->column[COLUMN_QUEUED].place = 0;
    header->wide = true;
    if (cells->count == CELLS_MOST)
        header->fault = "more columns than the limit of 255; export the classes in parts";
    for (size_t i = 0; i < cells->count; i++)
        for (size_t j = 0; j < i && *cells->text[i]; j++)
            if (strcmp(cells->text[i], cells->text[j]) == 0)
                header->fault = "two columns have one heading; give each class a name of its own";
    return count_others(header, cells, &last) > 0;
}

static bool complete_totals(struct aggregate_header *header, const struct cells *cells,
                            int32_t named, int64_t unit_ms)
{
    if (!has(header, COLUMN_OFFERED) && !has(header, COLUMN_ANSWERED))
        return false;
    for (enum aggregate_column column = COLUMN_HOLD; column < AGGREGATE_COLUMNS; column++) {
        if (!has(header, column))
            continue;

        bool is_mean;
        const struct csv_heading heading = without_mean(
            csv_words_heading(cells->text[header->column[column].place - 1]), &is_mean);
        header->column[column].unit_ms = unit_ms > 0 ? unit_ms : heading.unit_ms;
        if (column != COLUMN_HOLD)
            continue;
        header->surely_mean = is_mean || (named >> COLUMN_HOLD & 1);
        header->column[COLUMN_TOTAL_HOLD].place = 0;
        for (enum aggregate_column part = COLUMN_WRAP; part <= COLUMN_ON_HOLD; part++)
            if (!(named >> part & 1) &&
                csv_words_rank_in(" " HANDLING_WORDS, heading.stem) != CSV_NO_RANK)
                header->column[part].place = 0;
    }
    if (!has(header, COLUMN_HOLD) && !has(header, COLUMN_TOTAL_HOLD))
        header->fault = "a table of totals needs the mean handling time; name its column like "
                        "--columns offered=Calls,hold=AHT";
    return true;
}

bool aggregate_header_read(const struct parser_options *options, const struct cells *cells,
                           struct aggregate_header *header)
{
    *header = (struct aggregate_header){0};

    int32_t named = options->columns ? find_named(header, cells, options->columns) : 0;
    if (named < 0)
        return false;

    /* A sum that is named takes the place of a mean, and an end that of a start. */
    named |= (named >> COLUMN_TOTAL_HOLD & 1) << COLUMN_HOLD | (named >> COLUMN_END & 1)
                                                                   << COLUMN_TIME;
    for (enum aggregate_column column = 0; column < AGGREGATE_COLUMNS; column++)
        if (is_for(options->format, column) && !(named >> column & 1))
            find_usual(header, cells, column);
    if (has(header, COLUMN_END) && has(header, COLUMN_TIME) && !has(header, COLUMN_DATE) &&
        rank_of(cells->text[header->column[COLUMN_TIME].place - 1], COLUMN_DATE) != CSV_NO_RANK) {
        header->column[COLUMN_DATE] = header->column[COLUMN_TIME];
        header->column[COLUMN_TIME].place = 0;
    }
    if (has(header, COLUMN_TIME))
        header->column[COLUMN_END].place = 0;

    const size_t time = header->column[COLUMN_TIME].place + header->column[COLUMN_END].place;
    if (time == 0)
        return false;
    header->utc = csv_words_heading(cells->text[time - 1]).utc;
    return options->format == FORMAT_COUNTS
               ? complete_counts(header, cells)
               : complete_totals(header, cells, named, options->unit_ms);
}

bool aggregate_header_has_totals(const struct cells *header, const struct cells *rows, size_t count)
{
    struct aggregate_header found;
    enum decimal_mark mark = DECIMAL_UNKNOWN;
    size_t several = 0, others = 0;

    if (!aggregate_header_read(&(struct parser_options){.format = FORMAT_TOTALS}, header, &found))
        return false;

    const size_t place =
        found.column[has(&found, COLUMN_OFFERED) ? COLUMN_OFFERED : COLUMN_ANSWERED].place;
    for (const struct cells *row = rows; row < rows + count; row++) {
        const char *text = place <= row->count ? row->text[place - 1] : "";
        double value = 0;
        const enum number_reading reading = cells_number(text, DECIMAL_UNKNOWN, &mark, &value);
        if (reading == NUMBER_BAD || value > LIMIT_UNITS)
            others += !csv_words_absent(text);
        else
            several += reading == NUMBER_AMBIGUOUS || value > 1;
    }
    return several > others;
}

static void list_others(const struct aggregate_header *header, const struct cells *cells,
                        const char *lead, FILE *out)
{
    size_t count = 0;

    for (size_t place = 1; place <= cells->count; place++) {
        const char *text = cells->text[place - 1];
        if (*text && !is_taken(header, place) && count++ < NAMED_IN_FULL)
            fprintf(out, "%s'%.*s'", count == 1 ? lead : ", ", (int)text_fit(text, NAME_BYTES),
                    text);
    }
    if (count > NAMED_IN_FULL)
        fprintf(out, " and %zu more", count - NAMED_IN_FULL);
}

char *aggregate_header_describe(const struct aggregate_header *header, const struct cells *cells)
{
    const char *lead = "read as ";
    char *sentence;
    size_t length;
    FILE *out = mem_stream(&sentence, &length);

    for (enum aggregate_column column = 0; column < AGGREGATE_COLUMNS; column++) {
        if (!has(header, column))
            continue;

        const char *text = cells->text[header->column[column].place - 1];
        fprintf(out, "%s%s='%.*s'", lead, aggregate_column_names[column],
                (int)text_fit(text, NAME_BYTES), text);
        if (column >= COLUMN_HOLD && header->column[column].unit_ms == 0)
            fputs(" (in seconds, if bare)", out);
        lead = ", ";
    }
    list_others(header, cells,
                header->wide ? ", and the number in use of each class: " : "; not used: ", out);
    fclose(out);
    return sentence;
}
