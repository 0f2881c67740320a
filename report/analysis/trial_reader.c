#include "report/analysis/trial_reader.h"

#include <stdlib.h>

#include "common/memory.h"

enum {
    MOST_SESSIONS = 1500000 /* which take 70 MB, and as much again while a limit is tried */
};

static const struct view *view_in_hand(const struct sized_class *sized)
{
    return &sized->all->dates[sized->date].view;
}

static int64_t watched_ms(const struct sized_class *sized, struct span span)
{
    return span.to_ms - span.from_ms - spans_within_ms(&view_in_hand(sized)->whole.gaps, span);
}

struct span trial_reader_span(const struct sized_class *sized)
{
    const struct model_config *model = &sized->history->request.config->model;
    const struct view *view = view_in_hand(sized);
    struct span span = view->observed.window;

    if (model->basis == BASIS_FORECAST)
        span.from_ms =
            MIN(span.from_ms, MAX(span.to_ms - model->horizon_ms, view->history_from_ms));
    span.from_ms = class_hours_reach_ms(&sized->history->hours, span, MOST_SESSIONS);
    return span;
}

struct gathering {
    struct class_trial made;
    const struct holders *users;
    uint32_t *numbers; /* in the trial, for each user's first terminal */
    uint32_t *latest;  /* where holders are joined: each terminal's last request, counting from 1 */
};

static uint32_t number_of(struct gathering *gathered, uint32_t terminal)
{
    const uint32_t first = gathered->users && terminal < gathered->users->count
                               ? gathered->users->firsts[terminal]
                               : 0;
    size_t count = gathered->made.whole.users + 1;

    if (first == 0)
        return 0;
    if (gathered->numbers[first] == 0) {
        *MEM_APPEND(gathered->made.terminals, count) = first;
        gathered->numbers[first] = ++gathered->made.whole.users;
    }
    return gathered->numbers[first];
}

/* A holder's session can grow after its piece has ended, as further checkouts join it. */
static void lengthen_joined(const struct gathering *gathered, const struct demand *piece,
                            int64_t from_ms)
{
    for (const struct request *later = piece->requests;
         later < piece->requests + piece->count && later->at_ms < from_ms; later++) {
        const uint32_t place = later->terminal != 0 && later->terminal < gathered->users->count
                                   ? gathered->latest[later->terminal]
                                   : 0;
        struct request *known = place > 0 ? &gathered->made.whole.demand.requests[place - 1] : NULL;
        if (!known || later->growth == GROWTH_ADDED || known->at_ms + known->hold_ms <= from_ms ||
            later->at_ms + later->hold_ms <= from_ms)
            continue;
        known->hold_ms = MAX(known->hold_ms, later->at_ms + later->hold_ms - known->at_ms);
        known->units = MAX(known->units, later->units);
    }
}

static void add_piece(void *context, struct span window, struct demand *piece)
{
    struct gathering *gathered = context;
    struct demand *all = &gathered->made.whole.demand;

    if (gathered->latest)
        lengthen_joined(gathered, piece, window.from_ms);
    demand_drop_lead_in(piece, window.from_ms, window.from_ms == gathered->made.whole.span.from_ms);
    all->within_ms = piece->within_ms;
    all->passing = piece->passing;
    all->requests = mem_resize(all->requests, all->count + piece->count + 1, sizeof *all->requests);
    for (size_t i = 0; i < piece->count; i++) {
        const struct request *request = &piece->requests[i];
        all->requests[all->count] = *request;
        all->requests[all->count++].terminal = number_of(gathered, request->terminal);
        if (gathered->latest && request->terminal < gathered->users->count &&
            request->growth != GROWTH_ADDED)
            gathered->latest[request->terminal] = (uint32_t)all->count;
    }
}

struct class_trial trial_reader_read(const struct sized_class *sized, const struct holders *users)
{
    const struct span span = trial_reader_span(sized);
    struct gathering gathered = {.made.whole = {.span = span,
                                                .watched_ms = watched_ms(sized, span),
                                                .target = sized->made->advice.sizing.rules.target},
                                 .users = users,
                                 .numbers = mem_array(users ? users->count : 0, sizeof(uint32_t))};
    struct view view = *view_in_hand(sized);
    size_t none = 0;

    *MEM_APPEND(gathered.made.terminals, none) = 0;
    if (users && sized->made->source->holders.count_by > COUNT_BY_CHECKOUT)
        gathered.latest = mem_array(users->count, sizeof *gathered.latest);
    view.observed.window = span;
    class_history_visit(sized->history, sized->made->source, &view, add_piece, &gathered);
    free(gathered.numbers);
    free(gathered.latest);
    return gathered.made;
}

void trial_reader_free(struct class_trial *trial)
{
    free(trial->whole.demand.requests);
    free(trial->terminals);
}

struct trial trial_reader_half(const struct sized_class *sized, const struct trial *whole,
                               enum half half)
{
    struct span part = whole->span;

    *(half == FIRST_HALF ? &part.to_ms : &part.from_ms) =
        whole->span.from_ms + (whole->span.to_ms - whole->span.from_ms) / 2;
    return trial_part(whole, part, watched_ms(sized, part));
}
