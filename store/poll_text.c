#include "store/poll_text.h"

#include <string.h>

#include "common/limits.h"
#include "common/memory.h"

enum {
    FIGURES = 4,
    POLL_BYTES = 64, /* a time and four figures, with their punctuation */
};

void polls_insert(struct polls *polls, size_t place, struct poll poll)
{
    const size_t later = polls->count - place;

    polls_append(polls);
    if (later > 0)
        memmove(polls->list + place + 1, polls->list + place, later * sizeof poll);
    polls->list[place] = poll;
}

size_t polls_place(const struct polls *polls, int64_t at_ms)
{
    if (polls->count == 0 || polls->list[polls->count - 1].at_ms < at_ms)
        return polls->count;
    return mem_count_below(polls->list, polls->count, sizeof *polls->list, at_ms);
}

/* An import writes tens of millions of these, and printf() would take most of its time. */
static char *put_number(char *out, uint32_t number)
{
    char digits[10];
    size_t count = 0;

    do
        digits[count++] = (char)('0' + number % 10);
    while ((number /= 10) > 0);
    while (count > 0)
        *out++ = digits[--count];
    return out;
}

static char *put_poll(char *out, const struct poll *poll)
{
    const uint32_t figures[FIGURES] = {poll->in_use, poll->capacity, poll->queued, poll->reserved};
    const uint32_t into_ms = (uint32_t)(poll->at_ms % HOUR_MS);
    size_t count = FIGURES;

    while (count > 1 && figures[count - 1] == NOT_TOLD)
        count--;
    *out++ = '[';
    out = put_number(out, into_ms / 1000);
    if (into_ms % 1000 != 0) {
        char *point = out;
        out = put_number(out, 1000 + into_ms % 1000);
        *point = '.';
    }
    for (size_t i = 0; i < count; i++) {
        *out++ = ',';
        out = figures[i] == NOT_TOLD ? stpcpy(out, "null") : put_number(out, figures[i]);
    }
    *out++ = ']';
    return out;
}

char *poll_text_write(const struct polls *polls)
{
    char *text = mem_resize(NULL, polls->count + 1, POLL_BYTES), *out = text;

    *out++ = '[';
    for (size_t i = 0; i < polls->count; i++) {
        if (i > 0)
            *out++ = ',';
        out = put_poll(out, &polls->list[i]);
    }
    memcpy(out, "]", sizeof "]");
    return text;
}

/* The bound keeps a row that was edited by hand from doing harm. */
static uint32_t take_number(const char **at)
{
    uint32_t number = 0;

    for (; text_is_digit(**at); ++*at)
        number = MIN(number * 10 + (uint32_t)(**at - '0'), LIMIT_PORTS);
    return number;
}

void poll_text_read(const char *text, int64_t hour, struct polls *polls)
{
    for (const char *at = text; *at;) {
        if (*at++ != '[' || !text_is_digit(*at))
            continue;

        uint32_t figures[FIGURES] = {0, NOT_TOLD, NOT_TOLD, NOT_TOLD};
        int64_t into_ms = take_number(&at) * SECOND_MS;
        if (*at == '.') {
            at++;
            into_ms += take_number(&at);
        }
        for (size_t i = 0; i < FIGURES && *at == ','; i++) {
            if (text_is_digit(*++at))
                figures[i] = take_number(&at);
            else
                at += strcspn(at, ",]");
        }
        *polls_append(polls) = (struct poll){hour * HOUR_MS + MIN(into_ms, HOUR_MS - 1), figures[0],
                                             figures[1], figures[2], figures[3]};
    }
}
