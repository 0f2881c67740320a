#include "daemon/feeds/known_lines.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"
#include "store/upkeep/withdraw.h"

/* Two logs are one if this share of either is in the other. */
#define MOST_OF_A_LOG 0.9

enum {
    BEYOND_CHANCE = 16, /* so many lines of events, each with its own date, are in no other log */
};

enum action {
    ACTION_NONE,
    ACTION_SKIP,     /* the line that is being read */
    ACTION_WITHDRAW, /* what it stored before */
};

struct known_lines {
    struct db *db;
    enum reader reader;
    struct recall *recall; /* of the file that is being rehearsed */
    bool has_any;
    char *switch_name;
    struct receipt_place *withdrawn;
    size_t withdrawn_count;
    int64_t replaced_lines;
    int64_t *skipped; /* fingerprints; in order once the rehearsals are over */
    size_t skipped_count;
    struct cut_line *cuts;
    size_t cut_count;

    /* Of the file that is being added. */
    uint64_t last_line;
    struct cut_line cut;
};

struct known_lines *known_lines_new(struct db *db, enum reader reader)
{
    struct known_lines *known = mem_array(1, sizeof *known);

    known->db = db;
    known->reader = reader;
    if (db)
        known->cuts = readings_cut_lines(db, &known->cut_count);
    return known;
}

static struct recall *recall_of(struct known_lines *known)
{
    if (!known->recall)
        known->recall = recall_start(known->db, known->reader != READER_IMPORT);
    return known->recall;
}

void known_lines_free(struct known_lines *known)
{
    if (!known)
        return;
    if (known->recall)
        recall_abandon(known->recall);
    db_close(known->db);
    free(known->switch_name);
    free(known->withdrawn);
    free(known->skipped);
    free(known->cuts);
    free(known);
}

void known_lines_rehearse(void *known, const struct line *line, const struct reading *reading)
{
    struct recall *recall = recall_of(known);

    if (line->end == LINE_UNENDED)
        recall_note_cut(recall, reading->print.line);
    for (size_t i = 0; (reading->is_call || reading->lineless) && i < reading->event_count; i++)
        recall_note(recall, reading->event_prints[i], reading->events[i].switch_name, false);
    if (line->length > 0 && (!reading->is_call || reading->joined))
        recall_note(recall, reading->print,
                    reading->print.meaning != MEANING_NONE ? reading->told.switch_name : NULL,
                    reading->verdict == VERDICT_REJECT);
}

static int64_t shared_lines(const struct earlier_reading *earlier)
{
    return earlier->found[RECALLED_SAME] + earlier->found[RECALLED_OTHERWISE] +
           earlier->found[RECALLED_IDLE];
}

static int64_t differing_lines(const struct earlier_reading *earlier)
{
    return shared_lines(earlier) - earlier->found[RECALLED_SAME];
}

/* Whether the lines that an earlier reading shares with the file are more than chance. */
static bool is_same_log(const struct recollection *found, const struct earlier_reading *earlier,
                        const struct way_of_reading *way)
{
    int64_t shared = 0;

    for (const struct earlier_reading *each = found->earlier;
         each < found->earlier + found->earlier_count; each++)
        if (strcmp(each->options, earlier->options) == 0 &&
            strcmp(each->class_name, earlier->class_name) == 0 &&
            !each->other_switch == !earlier->other_switch)
            shared += shared_lines(each);
    if (shared_lines(earlier) == 0)
        return false;
    if ((double)shared >= MOST_OF_A_LOG * (double)found->telling_lines)
        return true;
    return earlier->has_events &&
           ((double)shared_lines(earlier) >= MOST_OF_A_LOG * (double)earlier->lines ||
            (!way->gives_date && shared >= BEYOND_CHANCE));
}

/* How an earlier reading stands to this one. */
enum relation {
    RELATION_CHANCE, /* it is of another log */
    RELATION_APART,  /* it is of this log, and the user has told the two apart */
    RELATION_AGREED, /* the store can be left to skip the repeats */
    RELATION_CONFLICT,
    RELATION_STANDS,    /* the lines that differ stay as they are stored */
    RELATION_OUTGROWN,  /* those lines are replaced */
    RELATION_REPLACED,  /* all its lines are */
    RELATION_FORGOTTEN, /* it is the feed's own, and this file has lines of it that were forgotten
                         */
};

/* An import that names no switch has the name of its format. */
static bool is_unnamed(const char *switch_name)
{
    return text_find(format_names, switch_name) >= 0 ||
           strcmp(switch_name, PARSER_TRUNKS_FEED) == 0;
}

static enum relation relation_of(const struct known_lines *known, const struct recollection *found,
                                 const struct earlier_reading *earlier,
                                 const struct way_of_reading *way)
{
    const struct reading_label *label = &way->label;
    const bool feed = known->reader == READER_FEED;
    const bool other_class = strcmp(earlier->class_name, label->class_name) != 0;
    const bool classes_apart = other_class && *earlier->class_name && *label->class_name;
    const bool same_log = is_same_log(found, earlier, way);

    if (feed && earlier->followed && strcmp(earlier->file, label->file) == 0 &&
        earlier->found[RECALLED_FORGOTTEN] > 0)
        return RELATION_FORGOTTEN;
    if (!same_log && (earlier->other_switch || classes_apart || way->gives_date))
        return RELATION_CHANCE;
    if (known->reader == READER_REPLACING)
        return RELATION_REPLACED;
    if (classes_apart || (earlier->other_switch && way->names_switch &&
                          !(feed && is_unnamed(earlier->other_switch))))
        return RELATION_APART;
    if (differing_lines(earlier) == 0)
        return RELATION_AGREED;
    if (other_class || strcmp(earlier->options, label->options) != 0)
        return RELATION_CONFLICT;
    if (!same_log || !earlier->has_events)
        return RELATION_AGREED;
    return found->telling_lines >= earlier->lines ? RELATION_OUTGROWN : RELATION_STANDS;
}

static enum action action_for(enum relation relation, enum recalled how)
{
    if (relation == RELATION_FORGOTTEN)
        return how == RECALLED_MENDED ? ACTION_WITHDRAW : ACTION_SKIP;
    if (how == RECALLED_FORGOTTEN || relation == RELATION_CHANCE || relation == RELATION_APART)
        return ACTION_NONE;
    if (relation == RELATION_REPLACED || how == RECALLED_MENDED)
        return ACTION_WITHDRAW;
    if (how == RECALLED_REJECT)
        return ACTION_SKIP;
    if (how != RECALLED_OTHERWISE || relation == RELATION_AGREED)
        return ACTION_NONE;
    return relation == RELATION_OUTGROWN ? ACTION_WITHDRAW : ACTION_SKIP;
}

static bool tell_conflict(const struct earlier_reading *earlier, const struct way_of_reading *way,
                          enum reader reader, struct error *error)
{
    const int64_t count = differing_lines(earlier);

    return error_set(
        error,
        "%s of its lines %s %s before from %.80s with other options, and would count twice. %s. "
        "The options were: %s%s%s",
        text_count(count).text, count == 1 ? "was" : "were",
        earlier->followed ? "followed" : "imported", earlier->file,
        reader == READER_FEED ? "They stay as they are stored; to read them as the feed does, run "
                                "'pacxd import -c FILE --feed NAME --replace' on the file"
        : way->gives_date ? "Add --replace if this reading is the right one, or --keep-repeats if "
                            "it is another day's log"
                          : "Give the same options again, or if this reading is the right one, add "
                            "--replace or first take the other out with 'pacxd forget'",
        earlier->options, *earlier->class_name ? " --class " : "", earlier->class_name);
}

/* Does what concerns an earlier reading as a whole. Returns false for a conflict. */
static bool heed(struct known_lines *known, const struct earlier_reading *earlier,
                 enum relation relation, const struct way_of_reading *way, struct error *error)
{
    if (relation == RELATION_APART && known->reader != READER_FEED)
        log_warning(
            "%s: %s of its lines are stored already under the %s %s, and now count under both; "
            "if that was a slip, run this again with --replace",
            way->label.file, text_count(shared_lines(earlier)).text,
            earlier->other_switch ? "switch" : "class",
            earlier->other_switch ? earlier->other_switch : earlier->class_name);
    if (relation == RELATION_CHANCE || relation == RELATION_APART)
        return true;
    known->has_any |= shared_lines(earlier) + earlier->found[RECALLED_FORGOTTEN] > 0;
    if (earlier->other_switch && !way->names_switch && !known->switch_name)
        known->switch_name = mem_string(earlier->other_switch);
    if (earlier->passed_cut != 0)
        *MEM_APPEND(known->skipped, known->skipped_count) = (int64_t)earlier->passed_cut;
    if (relation == RELATION_REPLACED)
        known->replaced_lines += shared_lines(earlier);
    return relation != RELATION_CONFLICT || tell_conflict(earlier, way, known->reader, error);
}

bool known_lines_judge(struct known_lines *known, const struct way_of_reading *way,
                       struct error *error)
{
    struct recollection found = recall_finish(recall_of(known));
    enum relation *relations = mem_array(found.earlier_count, sizeof *relations);
    bool agreed = true;

    known->recall = NULL;
    for (size_t i = 0; i < found.earlier_count; i++) {
        relations[i] = relation_of(known, &found, &found.earlier[i], way);
        agreed &= heed(known, &found.earlier[i], relations[i], way, error);
    }
    for (size_t i = 0; i < found.line_count; i++) {
        const struct recalled_line *line = &found.lines[i];
        const enum action action = action_for(relations[line->earlier], (enum recalled)line->how);
        if (action == ACTION_SKIP)
            *MEM_APPEND(known->skipped, known->skipped_count) = (int64_t)line->receipt.line;
        if (action == ACTION_WITHDRAW)
            *MEM_APPEND(known->withdrawn, known->withdrawn_count) = line->receipt;
    }
    free(relations);
    recollection_free(&found);
    return db_check(known->db, error) && agreed;
}

bool known_lines_has_any(const struct known_lines *known)
{
    return known->has_any;
}

const char *known_lines_switch(const struct known_lines *known)
{
    return known->switch_name;
}

struct withdrawal_job {
    struct job job;
    size_t count;
    struct receipt_place places[];
};

static void apply_withdrawal(struct job *job, struct store *store)
{
    const struct withdrawal_job *own = (const struct withdrawal_job *)job;

    withdraw_receipts(store, own->places, own->count);
}

int64_t known_lines_act(struct known_lines *known, struct writer *writer)
{
    db_close(known->db);
    known->db = NULL;
    if (known->skipped)
        qsort(known->skipped, known->skipped_count, sizeof *known->skipped, mem_compare_int64);
    if (known->withdrawn)
        qsort(known->withdrawn, known->withdrawn_count, sizeof *known->withdrawn,
              receipt_place_compare);
    for (size_t done = 0, count; known->withdrawn && done < known->withdrawn_count; done += count) {
        count = MIN(known->withdrawn_count - done, WITHDRAW_STEP);

        struct withdrawal_job *job = mem_array(1, sizeof *job + count * sizeof *job->places);
        *job = (struct withdrawal_job){{apply_withdrawal, NULL, 0, NULL}, count};
        memcpy(job->places, known->withdrawn + done, count * sizeof *job->places);
        writer_submit(writer, &job->job);
    }
    return known->replaced_lines;
}

static void apply_completion(struct store *store, void *cut)
{
    withdraw_cut_line(store, cut);
}

static int by_line_before(const void *key, const void *cut)
{
    const uint64_t a = *(const uint64_t *)key, b = ((const struct cut_line *)cut)->after;

    return (a > b) - (a < b);
}

/* Withdraws the half-written lines that this one is more of. Returns whether there were any. */
static bool complete_cuts(const struct known_lines *known, struct writer *writer, uint64_t after,
                          const struct line *line)
{
    const struct cut_line *cut =
        known->cuts ? bsearch(&after, known->cuts, known->cut_count, sizeof *cut, by_line_before)
                    : NULL;
    bool any = false;

    while (cut && cut > known->cuts && cut[-1].after == after)
        cut--;
    for (; cut && cut < known->cuts + known->cut_count && cut->after == after; cut++) {
        if (line->length > cut->length && line->fingerprint != cut->bytes &&
            fingerprint_bytes(line->text, cut->length) == cut->start) {
            writer_call(writer, apply_completion, cut, sizeof *cut);
            any = true;
        }
    }
    return any;
}

/* A character that was cut in two reads as others, so only the ASCII before it is compared. */
static struct cut_line cut_line_of(uint64_t after, const struct line *line,
                                   const struct reading *reading)
{
    size_t length = line->length;

    while (length > 0 && (uint8_t)line->text[length - 1] > '~')
        length--;
    return (struct cut_line){
        0,     after, reading->print.line, line->fingerprint, fingerprint_bytes(line->text, length),
        length};
}

static bool is_skipped(const struct known_lines *known, struct fingerprint print)
{
    return known->skipped && bsearch(&print.line, known->skipped, known->skipped_count,
                                     sizeof *known->skipped, mem_compare_int64);
}

void known_lines_add(struct known_lines *known, struct batch *batch, const struct line *line,
                     const struct reading *reading)
{
    /* The classes of two tables may have the same rows. */
    const uint64_t after = known->cuts || line->end == LINE_UNENDED
                               ? known->last_line + fingerprint_text(batch->label.class_name)
                               : 0;
    const bool completes = complete_cuts(known, batch->writer, after, line);

    if (line->end == LINE_UNENDED)
        known->cut = cut_line_of(after, line, reading);
    if (line->length > 0)
        known->last_line = line->fingerprint;
    if (!known->skipped || completes) {
        batch_add(batch, line, reading);
        return;
    }

    struct reading rest = *reading;
    rest.event_count = 0;
    for (size_t i = 0; i < reading->event_count; i++) {
        rest.events[rest.event_count] = reading->events[i];
        rest.event_prints[rest.event_count] = reading->event_prints[i];
        rest.event_count += !is_skipped(known, reading->event_prints[i]);
    }
    if (is_skipped(known, reading->print)) {
        rest.verdict = VERDICT_BLANK;
        rest.aggregate_count = rest.missing = 0;
        if (line->end == LINE_UNENDED && reading->verdict == VERDICT_EVENTS)
            log_info("%s: line %" PRIu64
                     " has no line end, and is left to the reading that has it whole",
                     batch->label.file, line->number);
    }
    batch_add(batch, line, &rest);
}

struct cut_line known_lines_end_file(struct known_lines *known)
{
    const struct cut_line cut = known->cut;

    known->cut = (struct cut_line){0};
    known->last_line = 0;
    return cut;
}
