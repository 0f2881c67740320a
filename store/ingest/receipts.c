#include "store/ingest/receipts.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

enum {
    KIND_BITS = 0x0f,
    ROWS_SHIFT = 4,
    ROWS_BITS = 3,
    HAS_PRINT = 0x40,

    PRINT_BYTES = sizeof(uint64_t) + sizeof(uint32_t),
    MORE_DIGITS = 0x80, /* a number is written seven bits at a time, the lowest first */
    LONGEST_NUMBER = 10,
    LONGEST_RECEIPT = 1 + PRINT_BYTES + 3 * LONGEST_NUMBER,
};

/* The sign goes into the lowest bit, so that a small step back is short too. */
static uint8_t *put_number(uint8_t *at, int64_t number)
{
    uint64_t rest = number < 0 ? ~((uint64_t)number << 1) : (uint64_t)number << 1;

    for (; rest >= MORE_DIGITS; rest >>= 7)
        *at++ = (uint8_t)(rest | MORE_DIGITS);
    *at = (uint8_t)rest;
    return at + 1;
}

static uint64_t take_number(struct receipt_block *block)
{
    uint64_t bits = 0;

    for (uint32_t shift = 0; shift < 7 * LONGEST_NUMBER; shift += 7) {
        const uint8_t digit = block->blob.bytes[block->next++];
        bits |= (uint64_t)(digit % MORE_DIGITS) << shift;
        if (digit < MORE_DIGITS)
            break;
    }
    return bits & 1 ? ~(bits >> 1) : bits >> 1;
}

void receipts_add(struct receipts *receipts, const struct receipt *receipt)
{
    const struct receipt *last = &receipts->last;
    const bool has_print =
        receipt->print.line != last->print.line || receipt->print.meaning != last->print.meaning;

    if (receipts->block.size == 0)
        receipts->span = (struct span){END_OF_TIME, NO_TIME};
    if (receipts->block.size + LONGEST_RECEIPT > receipts->room) {
        receipts->room = 2 * (receipts->block.size + LONGEST_RECEIPT);
        receipts->block.bytes = mem_resize(receipts->block.bytes, receipts->room, 1);
    }

    uint8_t *at = receipts->block.bytes + receipts->block.size;
    *at++ = (uint8_t)(receipt->kind | receipt->rows << ROWS_SHIFT | (has_print ? HAS_PRINT : 0));
    if (has_print) {
        at = mempcpy(at, &(uint64_t){htole64(receipt->print.line)}, sizeof(uint64_t));
        at = mempcpy(at, &(uint32_t){htole32(receipt->print.meaning)}, sizeof(uint32_t));
    }
    at = put_number(at, receipt->class_id);
    at = put_number(at, receipt->at_ms - last->at_ms);
    at = put_number(at, receipt->id - last->id);
    receipts->block.size = (size_t)(at - receipts->block.bytes);
    receipts->last = *receipt;
    if (receipt->kind != RECEIPT_REJECT)
        receipts->span = (struct span){MIN(receipts->span.from_ms, receipt->at_ms),
                                       MAX(receipts->span.to_ms, receipt->at_ms)};
}

void receipts_save(struct receipts *receipts, struct db *db, int64_t reading)
{
    const bool only_rejects = receipts->span.to_ms == NO_TIME;

    sql_run(db, "INSERT INTO receipt_block VALUES (NULL, ?, ?, ?, ?)",
            WITH(INT(reading), INT(only_rejects ? NO_TIME : receipts->span.from_ms),
                 INT(only_rejects ? receipts->last.at_ms : receipts->span.to_ms),
                 BLOB(&receipts->block)));
    free(receipts->block.bytes);
    *receipts = (struct receipts){0};
}

/* The copy is longer than the blob, so that a damaged last receipt is not read past its end. */
struct receipt_block receipt_block_read(sqlite3_stmt *row)
{
    const void *bytes = sqlite3_column_blob(row, 2);
    const size_t size = (size_t)sqlite3_column_bytes(row, 2);
    const struct receipt_block block = {.id = row_integer(row, 0),
                                        .reading = row_integer(row, 1),
                                        .blob = {mem_array(size + LONGEST_RECEIPT, 1), size}};

    if (size > 0)
        memcpy(block.blob.bytes, bytes, size);
    return block;
}

bool receipt_block_next(struct receipt_block *block)
{
    struct receipt *receipt = &block->receipt;

    if (block->next >= block->blob.size)
        return false;

    const uint8_t *at = block->blob.bytes + (block->place = block->next++);
    receipt->kind = (enum receipt_kind)(*at & KIND_BITS);
    receipt->rows = *at >> ROWS_SHIFT & ROWS_BITS;
    if (*at & HAS_PRINT) {
        struct fingerprint stored;
        memcpy(&stored.line, at + 1, sizeof stored.line);
        memcpy(&stored.meaning, at + 1 + sizeof stored.line, sizeof stored.meaning);
        receipt->print = (struct fingerprint){le64toh(stored.line), le32toh(stored.meaning)};
        block->next += PRINT_BYTES;
    }
    receipt->class_id = (uint32_t)take_number(block);
    receipt->at_ms = (int64_t)((uint64_t)receipt->at_ms + take_number(block));
    receipt->id = (int64_t)((uint64_t)receipt->id + take_number(block));
    return true;
}

void receipt_block_mark(struct receipt_block *block, enum receipt_kind kind)
{
    uint8_t *flags = &block->blob.bytes[block->place];

    *flags = (uint8_t)((*flags & ~KIND_BITS) | (int)kind);
}

void receipt_block_save(struct receipt_block *block, struct db *db)
{
    struct receipt_block again = {.blob = block->blob};
    struct span span = {END_OF_TIME, NO_TIME};
    int64_t other_ms = NO_TIME;

    while (receipt_block_next(&again)) {
        const int64_t at_ms = again.receipt.at_ms;
        if (again.receipt.kind > RECEIPT_REJECT)
            span = (struct span){MIN(span.from_ms, at_ms), MAX(span.to_ms, at_ms)};
        else if (again.receipt.kind != RECEIPT_VOID)
            other_ms = MAX(other_ms, at_ms);
    }
    if (span.to_ms == NO_TIME)
        span = (struct span){NO_TIME, other_ms};
    if (span.to_ms == NO_TIME)
        sql_run(db, "DELETE FROM receipt_block WHERE id = ?", WITH(INT(block->id)));
    else
        sql_run(db, "UPDATE receipt_block SET receipts = ?, from_ms = ?, to_ms = ? WHERE id = ?",
                WITH(BLOB(&block->blob), INT(span.from_ms), INT(span.to_ms), INT(block->id)));
}

void receipt_block_free(struct receipt_block *block)
{
    free(block->blob.bytes);
}
