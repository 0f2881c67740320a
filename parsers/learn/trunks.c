#include "parsers/learn/trunks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "parsers/calls.h"

enum {
    MOST_PREFIX = 3,       /* as in DN2001 */
    MOST_DIGITS = 7,       /* more are a telephone number */
    OVERLAP_ONE_IN = 12,   /* of a trunk's records, noise and repeats may make so many overlap */
    MANY_RECORDS = 40,     /* among so many, some extensions must have made several calls */
    CLEAR_LEAD = 2,        /* in signs of a trunk, of which any single weak one can mislead */
    SHUFFLE_STRIDE = 7919, /* a prime, so it visits every record unless their count is a multiple */
};

/* Gaps between calls up to this long show how many would be end to end by chance. */
#define CHANCE_GAP_MS (12 * SECOND_MS)

static const char *const trunk_titles[] = {"co", "trk", "tk",  "trunk", "line",
                                           "ln", "amt", "ltg", "СЛ",    NULL};
static const char *const extension_titles[] = {"ext", "extn",    "extension", "sta",     "stn",
                                               "st",  "station", "nst",       "Абонент", NULL};
static const char *const transfer_words[] = {"TRANSFER", "TR", "IT", "OT", "T", "t", NULL};

/* A field of short numbers, which may name trunks or extensions. */
struct candidate {
    const struct field *field;
    size_t filled, distinct, overlaps, chance_overlaps;
    size_t lettered; /* values like T004 or A004 */
    char letters[4]; /* which of T, A and X they begin with */
    int64_t least, most;
    bool high;       /* all begin with 7 or 8, where many makes number their trunks */
    bool after_time; /* a date, a time or a length stands between it and the last candidate */
};

/* A record by its value in some field. Sorted, each value's records are together and in order. */
struct entry {
    uint64_t value;
    size_t record;
};

static int by_value(const void *left, const void *right)
{
    const struct entry *a = left, *b = right;

    if (a->value != b->value)
        return a->value < b->value ? -1 : 1;
    return (a->record > b->record) - (a->record < b->record);
}

static struct brief value_of(const struct layout *layout, const struct field *field, size_t record)
{
    return sheet_text(layout->sheet, layout->records[record].row, field->columns);
}

static bool is_lettered(const char *text)
{
    return *text && strchr("TAX", *text) && text_all_digits(text + 1);
}

/* With a stride above 1, each record gets another's value. The list ends with a value of 0. */
static struct entry *entries_of(const struct layout *layout, const struct field *field,
                                size_t stride)
{
    struct entry *entries = mem_array(layout->count + 1, sizeof *entries);
    const bool lettered = field == layout->trunk && *layout->trunk_letters;
    size_t count = 0;

    for (size_t i = 0; i < layout->count; i++) {
        struct brief value = value_of(layout, field, i * stride % layout->count);
        if (lettered && !is_lettered(value.text) && layout->extension)
            value = value_of(layout, layout->extension, i);
        if (lettered ? is_lettered(value.text) : strpbrk(value.text, "0123456789") != NULL)
            entries[count++] = (struct entry){
                text_hash(value.text + lettered, strlen(value.text + lettered)) | 1, i};
    }
    qsort(entries, count, sizeof *entries, by_value);
    return entries;
}

static size_t count_overlaps(const struct layout *layout, const struct entry *entries,
                             enum moment moment)
{
    int64_t free_ms = NO_TIME;
    size_t count = 0;

    for (const struct entry *entry = entries; entry->value != 0; entry++) {
        const struct record *record = &layout->records[entry->record];
        const int64_t start_ms = record_start_ms(record, moment),
                      latest_ms = start_ms + layout->step_ms;
        if (entry == entries || entry[-1].value != entry->value)
            free_ms = NO_TIME;

        const bool overlaps = free_ms > latest_ms + LAYOUT_SLACK_MS;
        count += overlaps;
        free_ms =
            (overlaps ? start_ms : MIN(MAX(start_ms, free_ms), latest_ms)) + record->length_ms;
    }
    return count;
}

size_t trunks_overlaps(const struct layout *layout, enum moment moment)
{
    if (!layout->trunk)
        return 0;

    struct entry *entries = entries_of(layout, layout->trunk, 1);
    const size_t count = count_overlaps(layout, entries, moment);
    free(entries);
    return count;
}

static void weigh(const struct layout *layout, struct candidate *candidate)
{
    struct entry *entries = entries_of(layout, candidate->field, 1);
    struct entry *shuffled = entries_of(layout, candidate->field, SHUFFLE_STRIDE);
    const size_t from_start = count_overlaps(layout, entries, MOMENT_START);
    const size_t from_end = count_overlaps(layout, entries, MOMENT_END);

    for (const struct entry *entry = entries; entry->value != 0; entry++)
        candidate->distinct += entry == entries || entry[-1].value != entry->value;
    candidate->overlaps = MIN(from_start, from_end);
    candidate->chance_overlaps =
        count_overlaps(layout, shuffled, from_start < from_end ? MOMENT_START : MOMENT_END);
    free(entries);
    free(shuffled);
}

/* Returns false unless nearly all of the field's values are short numbers. */
static bool describe(const struct layout *layout, const struct field *field,
                     struct candidate *candidate)
{
    size_t with_digits = 0;

    *candidate = (struct candidate){.field = field, .least = INT64_MAX, .high = true};
    for (size_t i = 0; i < layout->count; i++) {
        const struct brief value = value_of(layout, field, i);
        const char *digits = value.text + strcspn(value.text, "0123456789");
        int64_t number;
        with_digits += *digits != '\0';
        if (digits - value.text > MOST_PREFIX || strlen(digits) > MOST_DIGITS ||
            !text_to_integer(digits, &number))
            continue;
        candidate->filled++;
        candidate->least = MIN(candidate->least, number);
        candidate->most = MAX(candidate->most, number);
        candidate->high &= strlen(digits) >= 3 && (*digits == '7' || *digits == '8');
        if (is_lettered(value.text) && strlen(digits) > 1) {
            candidate->lettered++;
            if (!strchr(candidate->letters, *value.text))
                candidate->letters[strlen(candidate->letters)] = *value.text;
        }
    }
    if (candidate->filled == 0 || !nearly_all(candidate->filled, with_digits))
        return false;
    weigh(layout, candidate);
    return true;
}

/* Too many of its calls overlap, or about as many as if its values were dealt out at random. */
static bool is_refuted(const struct candidate *candidate)
{
    return candidate->overlaps > 1 && (candidate->overlaps * OVERLAP_ONE_IN > candidate->filled ||
                                       2 * candidate->overlaps > candidate->chance_overlaps);
}

static bool is_proven(const struct candidate *candidate)
{
    return candidate->chance_overlaps >= 4 * (candidate->overlaps + 1);
}

static bool is_dense(const struct candidate *candidate)
{
    return (int64_t)candidate->distinct * 3 >= (candidate->most - candidate->least + 1) * 2;
}

/* The signs that `a` is the trunk and `b` the extension. */
static int32_t signs_for(const struct candidate *a, const struct candidate *b)
{
    const bool lower = a->most < 100 && ((a->least < 10 && a->most < b->least) || b->most >= 100);

    return CLEAR_LEAD * (lower + is_refuted(b)) + (a->distinct < b->distinct) + is_dense(a) +
           a->high;
}

struct candidates {
    struct candidate list[SHEET_COLUMNS];
    size_t count;
};

static void list_candidates(const struct layout *layout, struct candidates *candidates)
{
    bool after_time = false;

    for (const struct field *field = layout->fields.list;
         field < layout->fields.list + layout->fields.count; field++) {
        after_time |= *field->shape != '\0';
        if (!*field->shape && describe(layout, field, &candidates->list[candidates->count])) {
            candidates->list[candidates->count++].after_time = after_time;
            after_time = false;
        }
    }
}

/* Dialled numbers are long, and of many lengths. */
static bool is_dialled(const struct candidate *candidate)
{
    return candidate->most >= 100000 && candidate->most / 10 > candidate->least;
}

/* A record's own number never repeats, and leaves few numbers out. */
static bool is_serial(const struct candidate *candidate)
{
    return nearly_all(candidate->distinct, candidate->filled) &&
           (candidate->filled >= MANY_RECORDS || is_dense(candidate));
}

/* Leaves out those, and what is mostly blank or never changes. */
static void keep_names(const struct layout *layout, struct candidates *candidates)
{
    bool after_time = false;
    size_t kept = 0;

    for (const struct candidate *each = candidates->list;
         each < candidates->list + candidates->count; each++) {
        after_time |= each->after_time;
        if (!is_dialled(each) && 2 * each->filled > layout->count && each->distinct > 1 &&
            !is_serial(each)) {
            candidates->list[kept] = *each;
            candidates->list[kept++].after_time = after_time;
            after_time = false;
        }
    }
    candidates->count = kept;
}

/* The candidate that shares most columns with these, or that they touch. */
static const struct candidate *candidate_at(const struct candidates *candidates,
                                            struct columns columns)
{
    const struct candidate *best = NULL;
    int64_t most = -1;

    for (const struct candidate *each = candidates->list;
         columns.to != 0 && each < candidates->list + candidates->count; each++) {
        const int64_t shared = (int64_t)MIN(columns.to, each->field->columns.to) -
                               (int64_t)MAX(columns.from, each->field->columns.from);
        if (shared > most) {
            most = shared;
            best = each;
        }
    }
    return best;
}

/* Some makes print T before a trunk, and put it first or second as the call came in or went out. */
static bool find_by_letter(struct layout *layout, const struct candidates *candidates)
{
    const struct candidate *const end = candidates->list + candidates->count;
    const struct candidate *best = NULL, *other = NULL;
    bool has_t = false;

    for (const struct candidate *each = candidates->list; each < end; each++) {
        has_t |= strchr(each->letters, 'T') != NULL;
        if (each->lettered > (other ? other->lettered : 0))
            other = each;
        if (other && other->lettered > (best ? best->lettered : 0)) {
            other = best;
            best = each;
        }
    }
    if (!has_t || !best || 2 * (best->lettered + (other ? other->lettered : 0)) <= layout->count)
        return false;
    layout->trunk = best->field;
    if (other)
        layout->extension = other->field;
    strcpy(layout->trunk_letters, other || strcmp(best->letters, "T") != 0 ? "TAX" : "T");
    return true;
}

/* The trunk stands beside the extension. Returns false unless just one pair is clearly those. */
static bool find_by_signs(struct layout *layout, const struct candidates *candidates)
{
    const struct candidate *best = NULL;
    bool tied = false;

    for (size_t i = 2; i < 2 * candidates->count; i++) {
        const struct candidate *right = &candidates->list[i / 2];
        const struct candidate *trunk = right - i % 2, *extension = right - 1 + i % 2;
        if (right->after_time || is_refuted(trunk) || extension->least < 10 || trunk == best ||
            signs_for(trunk, extension) < signs_for(extension, trunk) + CLEAR_LEAD)
            continue;
        if (best && is_proven(best) == is_proven(trunk)) {
            tied = true;
        } else if (!best || is_proven(trunk)) {
            tied = false;
            best = trunk;
            layout->extension = extension->field;
        }
    }
    layout->trunk = best && !tied ? best->field : NULL;
    return layout->trunk != NULL;
}

static void find_extension(struct layout *layout, const struct candidates *candidates)
{
    size_t most = 0;

    for (const struct candidate *each = candidates->list;
         each < candidates->list + candidates->count; each++) {
        const bool beside =
            !layout->trunk || (each > candidates->list && each[-1].field == layout->trunk) ||
            (each + 1 < candidates->list + candidates->count && each[1].field == layout->trunk);
        if (beside && each->field != layout->trunk && each->least >= 10 && each->distinct > most) {
            most = each->distinct;
            layout->extension = each->field;
        }
    }
}

static bool ask(const struct layout *layout, const struct candidates *candidates,
                struct error *error)
{
    struct error choices = {""};

    for (size_t i = MIN(candidates->count, 5); i-- > 0;) {
        const struct candidate *each = &candidates->list[i];
        const struct error later = choices;
        size_t record = 0;
        while (!*value_of(layout, each->field, record).text)
            record++;
        error_set(&choices, "--trunk %zu (%zu values, like '%s'), %s", each->field->columns.from,
                  each->distinct, value_of(layout, each->field, record).text, later.text);
    }
    return error_set(error,
                     "the records do not show which field is the trunk; give 'pacxd learn' "
                     "%s%s--trunk none if they name no trunk",
                     choices.text, *choices.text ? "or " : "");
}

static bool choose(struct layout *layout, struct candidates *candidates, int32_t column,
                   struct error *error)
{
    const struct columns place = column > 0 ? (struct columns){(size_t)column, (size_t)column + 1}
                                            : sheet_title(layout->sheet, trunk_titles);
    const struct candidate *trunk = column == TRUNK_NONE ? NULL : candidate_at(candidates, place);
    const struct candidate *extension =
        candidate_at(candidates, sheet_title(layout->sheet, extension_titles));

    if (column > 0 && !trunk)
        return error_set(error, "--trunk: no field of short numbers stands in column %d", column);
    layout->extension = extension && extension != trunk ? extension->field : NULL;
    layout->trunk = trunk ? trunk->field : NULL;
    if (!trunk && column != TRUNK_NONE)
        find_by_letter(layout, candidates);

    const struct field *titled = layout->extension;
    keep_names(layout, candidates);
    if (!layout->trunk && column != TRUNK_NONE &&
        (!find_by_signs(layout, candidates) || layout->trunk == titled))
        return ask(layout, candidates, error);
    if (!layout->extension)
        find_extension(layout, candidates);
    return true;
}

bool trunks_find(struct layout *layout, int32_t column, struct error *error)
{
    struct candidates *candidates = mem_array(1, sizeof *candidates);

    list_candidates(layout, candidates);

    const bool found = choose(layout, candidates, column, error);
    free(candidates);
    return found;
}

static enum transfers mark_at(const char *text)
{
    if (text[-1] != ' ' || text[0] == ' ' || text_is_digit(text[0]))
        return TRANSFERS_NONE;
    if (text[0] == '*' && text[1] == ' ')
        return TRANSFERS_BY_STAR;
    for (const char *const *word = transfer_words; *word; word++)
        if (strncmp(text, *word, strlen(*word)) == 0 && !text_is_letter(text[strlen(*word)]))
            return TRANSFERS_BY_WORD;
    return TRANSFERS_NONE;
}

static bool is_within(const struct field *field, size_t column)
{
    return field && column >= field->columns.from && column < field->columns.to;
}

/* From the end of the trunk's last call to the start of this one, or NO_TIME for its first. */
static int64_t gap_ms(const struct layout *layout, const struct entry *entries,
                      const struct entry *entry)
{
    if (entry == entries || entry[-1].value != entry->value)
        return NO_TIME;

    const struct record *before = &layout->records[entry[-1].record];
    return record_start_ms(&layout->records[entry->record], layout->moment) -
           record_start_ms(before, layout->moment) - before->length_ms;
}

/* A mark means a transfer if most calls that have it begin as the trunk's last call ends. */
static void find_mark(struct layout *layout, const struct entry *entries)
{
    size_t most = 0;

    for (size_t column = 1; column < layout->sheet->width; column++) {
        size_t marked[TRANSFERS_BY_TIME] = {0}, meeting[TRANSFERS_BY_TIME] = {0};
        if (is_within(layout->trunk, column) || is_within(layout->extension, column) ||
            is_within(layout->time, column))
            continue;
        for (const struct entry *entry = entries; entry->value != 0; entry++) {
            const enum transfers mark =
                mark_at(layout->sheet->rows[layout->records[entry->record].row] + column);
            marked[mark]++;
            meeting[mark] += mark != TRANSFERS_NONE && llabs(gap_ms(layout, entries, entry)) <=
                                                           layout->step_ms + CALLS_LEG_GAP_MS;
        }
        for (enum transfers mark = TRANSFERS_BY_WORD; mark <= TRANSFERS_BY_STAR; mark++) {
            if (meeting[mark] > most && 2 * meeting[mark] >= marked[mark] &&
                !nearly_all(marked[mark], layout->count)) {
                most = meeting[mark];
                layout->transfers = mark;
                layout->transfer_column = column;
            }
        }
    }
}

/* Of gaps of 0 to 12 whole seconds, chance puts 3 in 13 end to end. Ask for three standard errors.
 */
static bool is_beyond_chance(size_t meeting, size_t near)
{
    const double share = (double)(CALLS_LEG_GAP_MS + SECOND_MS) / (CHANCE_GAP_MS + SECOND_MS);
    const double count = (double)(meeting + near);

    /* On busy trunks the shortest gaps are somewhat the commonest, so the excess must be large too.
     */
    return meeting > near &&
           (double)meeting > count * share + 3 * sqrt(count * share * (1 - share));
}

void trunks_find_transfers(struct layout *layout)
{
    size_t meeting = 0, near = 0;

    if (!layout->trunk)
        return;

    struct entry *entries = entries_of(layout, layout->trunk, 1);
    find_mark(layout, entries);
    for (const struct entry *entry = entries; entry->value != 0; entry++) {
        const int64_t apart_ms = llabs(gap_ms(layout, entries, entry));
        /* One extension's calls in a row are redials, which come closer together than chance. */
        if (entry > entries && layout->extension &&
            strcmp(value_of(layout, layout->extension, entry->record).text,
                   value_of(layout, layout->extension, entry[-1].record).text) == 0)
            continue;
        meeting += apart_ms <= CALLS_LEG_GAP_MS;
        near += apart_ms > CALLS_LEG_GAP_MS && apart_ms <= CHANCE_GAP_MS;
    }
    if (layout->transfers == TRANSFERS_NONE && layout->step_ms == 0 &&
        is_beyond_chance(meeting, near))
        layout->transfers = TRANSFERS_BY_TIME;
    free(entries);
}
