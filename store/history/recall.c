#include "store/history/recall.h"

#include <stdlib.h>
#include <string.h>

#include "common/hash.h"
#include "store/ingest/receipts.h"

enum {
    FIRST_SLOTS = 1 << 10,
    MOST_SLOTS = 1 << 21, /* of which half are used; 48 MB */
};

struct note {
    uint64_t line; /* 0 in a free slot */
    uint32_t meaning, switch_print;
    bool rejected, before_cut;
};

struct cut {
    uint64_t after, line;
};

/* What is kept of each reading while the receipts are read. */
struct progress {
    int64_t id;
    struct earlier_reading earlier;
    size_t place; /* among the earlier readings, plus 1; 0 until it has one of the lines */
    uint64_t last_line, awaited_cut;
    UT_hash_handle hh;
};

struct class_home {
    char *switch_name;
    uint32_t switch_print;
};

struct recall {
    struct db *db;
    bool lists_all, searched;
    struct note *slots;
    size_t slot_count, used;
    uint64_t last_telling;
    struct cut *cuts;
    size_t cut_count;
    struct class_home *homes; /* by class id, with holes */
    size_t home_count;
    struct progress *readings;
    struct recollection found;
};

struct recall *recall_start(struct db *db, bool lists_all)
{
    struct recall *recall = mem_array(1, sizeof *recall);
    sqlite3_stmt *row =
        sql_query(db,
                  "SELECT class.id, switch.name FROM class JOIN switch ON switch.id = switch WHERE "
                  "class.id BETWEEN 1 AND 1000000 ORDER BY 1",
                  NULL);

    *recall = (struct recall){db, lists_all, .slots = mem_array(FIRST_SLOTS, sizeof *recall->slots),
                              .slot_count = FIRST_SLOTS};
    while (sql_next(db, row)) {
        while (recall->home_count <= row_id(row, 0))
            *MEM_APPEND(recall->homes, recall->home_count) = (struct class_home){0};
        recall->homes[row_id(row, 0)] =
            (struct class_home){row_string(row, 1), hash_fold(fingerprint_text(row_text(row, 1)))};
    }
    return recall;
}

/* The note of a line with this meaning, or else with any; or the free slot where it would go. */
static struct note *slot_of(const struct recall *recall, struct fingerprint print,
                            struct note **any)
{
    for (size_t place = hash_fold(print.line);; place++) {
        struct note *note = &recall->slots[place & (recall->slot_count - 1)];
        if (note->line != 0 && note->line == print.line)
            *any = note;
        if (note->line == 0 || (note == *any && note->meaning == print.meaning))
            return note;
    }
}

static struct progress *progress_of(struct recall *recall, int64_t id)
{
    struct progress *progress;

    HASH_FIND(hh, recall->readings, &id, sizeof id, progress);
    if (progress)
        return progress;
    progress = mem_array(1, sizeof *progress);
    progress->id = progress->earlier.id = id;
    HASH_ADD(hh, recall->readings, id, sizeof id, progress);
    return progress;
}

static enum recalled compare(const struct receipt *receipt, const struct note *note)
{
    if (receipt->kind == RECEIPT_FORGOTTEN)
        return RECALLED_FORGOTTEN;
    if (receipt->kind == RECEIPT_REJECT)
        return note->rejected ? RECALLED_REJECT : RECALLED_MENDED;
    return note->meaning == receipt->print.meaning ? RECALLED_SAME
           : note->meaning == MEANING_NONE         ? RECALLED_IDLE
                                                   : RECALLED_OTHERWISE;
}

static void take_match(struct recall *recall, struct progress *progress,
                       const struct receipt_block *block, const struct note *note, bool is_new_line)
{
    const struct receipt *receipt = &block->receipt;
    const struct class_home *home =
        receipt->class_id < recall->home_count ? &recall->homes[receipt->class_id] : NULL;
    const enum recalled how = compare(receipt, note);
    struct earlier_reading *earlier = &progress->earlier;

    if (progress->place == 0)
        progress->place = ++recall->found.earlier_count;
    earlier->found[how] += is_new_line;
    if (how <= RECALLED_OTHERWISE && !earlier->other_switch && home && home->switch_name &&
        home->switch_print != note->switch_print)
        earlier->other_switch = mem_string(home->switch_name);
    for (size_t i = 0; note->before_cut && i < recall->cut_count; i++)
        if (recall->cuts[i].after == note->line)
            progress->awaited_cut = recall->cuts[i].line;
    if (how != RECALLED_SAME || recall->lists_all)
        *MEM_APPEND(recall->found.lines, recall->found.line_count) =
            (struct recalled_line){{block->id, note->line, (uint32_t)block->place},
                                   (progress->place - 1) & 0xfffffffU,
                                   how & 0xfU};
}

static void search_block(struct recall *recall, struct receipt_block *block)
{
    const struct receipt *receipt = &block->receipt;
    struct progress *progress = progress_of(recall, block->reading);

    while (receipt_block_next(block)) {
        const bool is_new_line = receipt->print.line != progress->last_line;
        struct note *any = NULL;
        if (receipt->kind == RECEIPT_VOID)
            continue;
        if (is_new_line && progress->awaited_cut != 0) {
            if (progress->awaited_cut != receipt->print.line)
                progress->earlier.passed_cut = progress->awaited_cut;
            progress->awaited_cut = 0;
        }
        progress->last_line = receipt->print.line;
        progress->earlier.lines +=
            !recall->searched && is_new_line && receipt->kind > RECEIPT_REJECT;
        progress->earlier.has_events |= receipt->kind == RECEIPT_EVENT;
        slot_of(recall, receipt->print, &any);
        if (any)
            take_match(recall, progress, block, any, is_new_line);
    }
}

static void search(struct recall *recall)
{
    sqlite3_stmt *row = sql_query(
        recall->db, "SELECT " RECEIPT_BLOCK_COLUMNS " FROM receipt_block ORDER BY id", NULL);

    while (recall->used > 0 && sql_next(recall->db, row)) {
        struct receipt_block block = receipt_block_read(row);
        search_block(recall, &block);
        receipt_block_free(&block);
    }
    memset(recall->slots, 0, recall->slot_count * sizeof *recall->slots);
    recall->used = 0;
    recall->searched = true;
}

static void widen(struct recall *recall)
{
    struct note *const old = recall->slots;
    const size_t count = recall->slot_count;

    recall->slots = mem_array(recall->slot_count = 2 * count, sizeof *old);
    for (const struct note *note = old; note < old + count; note++) {
        struct note *any = NULL;
        if (note->line != 0)
            *slot_of(recall, (struct fingerprint){note->line, note->meaning}, &any) = *note;
    }
    free(old);
}

void recall_note(struct recall *recall, struct fingerprint print, const char *switch_name,
                 bool rejected)
{
    struct note *any = NULL;

    if (print.line == 0)
        return;
    if (2 * recall->used >= recall->slot_count)
        (recall->slot_count < MOST_SLOTS ? widen : search)(recall);

    struct note *note = slot_of(recall, print, &any);
    recall->used += note->line == 0;
    recall->found.telling_lines += note->line == 0 && switch_name;
    *note = (struct note){print.line, print.meaning,
                          switch_name ? hash_fold(fingerprint_text(switch_name)) : 0, rejected,
                          note->before_cut};
    if (switch_name)
        recall->last_telling = print.line;
}

void recall_note_cut(struct recall *recall, uint64_t line)
{
    struct note *before = NULL;

    slot_of(recall, (struct fingerprint){recall->last_telling, MEANING_NONE}, &before);
    if (!before)
        return;
    before->before_cut = true;
    *MEM_APPEND(recall->cuts, recall->cut_count) = (struct cut){before->line, line};
}

static struct earlier_reading describe(struct db *db, const struct progress *progress)
{
    struct earlier_reading earlier = progress->earlier;
    sqlite3_stmt *row =
        sql_query(db, "SELECT file, options, class, followed FROM reading WHERE id = ?",
                  WITH(INT(earlier.id)));
    const bool found = sql_next(db, row);

    earlier.file = mem_string(found ? row_text(row, 0) : "");
    earlier.options = mem_string(found ? row_text(row, 1) : "");
    earlier.class_name = mem_string(found ? row_text(row, 2) : "");
    earlier.other_switch = earlier.other_switch ? mem_string(earlier.other_switch) : NULL;
    earlier.followed = found && row_id(row, 3) != 0;
    if (earlier.followed && progress->awaited_cut != 0)
        earlier.passed_cut = progress->awaited_cut;
    sqlite3_reset(row);
    return earlier;
}

int receipt_place_compare(const void *left, const void *right)
{
    const struct receipt_place *a = left, *b = right;

    return a->block != b->block ? (a->block < b->block ? -1 : 1)
                                : (a->place > b->place) - (a->place < b->place);
}

static void free_progress(struct progress *progress)
{
    free(progress->earlier.other_switch);
    free(progress);
}

void recall_abandon(struct recall *recall)
{
    free(recall->found.lines);
    HASH_FREE_ALL(recall->readings, free_progress);
    for (size_t i = 0; i < recall->home_count; i++)
        free(recall->homes[i].switch_name);
    free(recall->homes);
    free(recall->cuts);
    free(recall->slots);
    free(recall);
}

struct recollection recall_finish(struct recall *recall)
{
    search(recall);

    struct recollection found = recall->found;
    found.earlier = mem_array(found.earlier_count, sizeof *found.earlier);
    for (const struct progress *progress = recall->readings; progress; progress = progress->hh.next)
        if (progress->place > 0)
            found.earlier[progress->place - 1] = describe(recall->db, progress);
    recall->found.lines = NULL;
    recall_abandon(recall);
    return found;
}

void recollection_free(struct recollection *recollection)
{
    for (size_t i = 0; i < recollection->earlier_count; i++) {
        const struct earlier_reading *earlier = &recollection->earlier[i];
        free(earlier->file);
        free(earlier->options);
        free(earlier->class_name);
        free(earlier->other_switch);
    }
    free(recollection->earlier);
    free(recollection->lines);
}
