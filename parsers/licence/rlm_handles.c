#include "parsers/licence/rlm_handles.h"

#include <stdlib.h>
#include <string.h>

#include "common/hash.h"
#include "parsers/format.h"

struct shared_seat {
    struct rlm_seat seat;
    size_t holders;
    const struct rlm_handle *saved_with; /* during a save, the first of them that was written */
};

struct rlm_handle {
    uint32_t number;
    struct shared_seat *shared;
    UT_hash_handle hh;
};

static struct rlm_handle *find(const struct rlm_handles *handles, uint32_t number)
{
    struct rlm_handle *handle;

    HASH_FIND(hh, handles->table, &number, sizeof number, handle);
    return handle;
}

static void free_handle(struct rlm_handle *handle)
{
    if (--handle->shared->holders == 0)
        free(handle->shared);
    free(handle);
}

enum rlm_return rlm_handles_remove(struct rlm_handles *handles, uint32_t number,
                                   struct rlm_seat *seat)
{
    struct rlm_handle *handle = find(handles, number);

    if (!handle)
        return RLM_UNKNOWN;

    const bool last = handle->shared->holders == 1;
    *seat = handle->shared->seat;
    HASH_DEL(handles->table, handle);
    free_handle(handle);
    return last ? RLM_FREED : RLM_STILL_SHARED;
}

static void hold(struct rlm_handles *handles, uint32_t number, struct shared_seat *shared)
{
    struct rlm_handle *handle =
        mem_copy(&(struct rlm_handle){number, .shared = shared}, sizeof *handle);
    struct rlm_seat unused;

    shared->holders++;
    rlm_handles_remove(handles, number, &unused);
    if (HASH_COUNT(handles->table) < LIMIT_OPEN_SESSIONS)
        HASH_ADD(hh, handles->table, number, sizeof number, handle);
    else
        free_handle(handle);
}

void rlm_handles_add(struct rlm_handles *handles, uint32_t number, const struct rlm_seat *seat)
{
    hold(handles, number,
         mem_copy(&(struct shared_seat){.seat = *seat}, sizeof(struct shared_seat)));
}

bool rlm_handles_share(struct rlm_handles *handles, uint32_t number, uint32_t other)
{
    const struct rlm_handle *holder = number != other ? find(handles, other) : NULL;

    if (!holder || holder->shared->seat.queued)
        return false;
    hold(handles, number, holder->shared);
    return true;
}

void rlm_handles_clear(struct rlm_handles *handles)
{
    HASH_FREE_ALL(handles->table, free_handle);
}

void rlm_handles_save(const struct rlm_handles *handles, FILE *out)
{
    for (const struct rlm_handle *each = handles->table; each; each = each->hh.next)
        each->shared->saved_with = NULL;
    for (const struct rlm_handle *each = handles->table; each; each = each->hh.next) {
        const struct rlm_seat *seat = &each->shared->seat;
        if (!each->shared->saved_with)
            each->shared->saved_with = each;
        fprintf(out, "handle %u %u %u %u %d %s %s\n", each->number,
                each->shared->saved_with->number, seat->first_handle, seat->units, seat->queued,
                seat->product, seat->terminal);
    }
}

void rlm_handles_restore(struct rlm_handles *handles, char *line)
{
    int64_t values[5];

    if (!format_integers(&line, values, COUNT_OF(values)) || values[3] < 1 ||
        values[3] > LIMIT_UNITS ||
        rlm_handles_share(handles, (uint32_t)values[0], (uint32_t)values[1]))
        return;

    struct rlm_seat seat = {.first_handle = (uint32_t)values[2],
                            .units = (uint32_t)values[3],
                            .queued = values[4] != 0};
    const char *product = text_word(&line);
    if (!product || !line || strlen(product) > LIMIT_LABEL_BYTES ||
        strlen(line) > LIMIT_LABEL_BYTES)
        return;
    memcpy(seat.product, product, strlen(product));
    memcpy(seat.terminal, line, strlen(line));
    rlm_handles_add(handles, (uint32_t)values[0], &seat);
}
