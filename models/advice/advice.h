/* From what a class needs to what it should ask for: when to move, when to stay, and why. */
#ifndef PACXD_MODELS_ADVICE_ADVICE_H
#define PACXD_MODELS_ADVICE_ADVICE_H

#include "models/advice/sizing.h"

/* Less than about a day may not include the busy hour. */
#define ADVICE_SHORT_WATCH_MS (DAY_MS * 9 / 10)

enum {
    ENOUGH_SESSIONS = 30 /* completed ones; a class with fewer has thin data */
};

/* Why a class is to have what it is, where that is not simply what its basis needs. */
enum reason {
    REASON_NEED,
    REASON_THIN,   /* kept: there is too little data to move it either way */
    REASON_NOISE,  /* kept: the need differs by one, which chance could explain */
    REASON_MET,    /* kept: it has met its target, and only the forecast's doubt asks for more */
    REASON_IDLE,   /* kept: people were refused while ports stood idle */
    REASON_UNUSED, /* cut to the most that it was seen to use */
    REASON_FEW,    /* no more than its few requests ever needed */
    REASON_USERS,  /* no more than its terminals can hold between them */
    REASON_NAMED,  /* a seat for each user or host that has asked */
    REASON_UNSOLD, /* it gets no advice, since it cannot be bought or freed alone */
    REASON_GROWTH, /* more, although it has met its target, because demand is growing */
    REASON_BUSIER, /* the same, because the forecast expects more of its busiest days */
};

/* What happened to the window's demand, hidden demand included, since the last change of ports. */
struct outcome_shares {
    int64_t requests;
    int64_t since_ms; /* that change; NO_TIME if the shares are of the whole window */
    double at_once, in_time, refused, abandoned;
    double hidden; /* the part of `refused` that left no line */
    double time_full;
    bool met_target;
};

struct allotment {
    uint32_t ports;
    struct outlook outlook;
};

/* How long a class was watched. */
struct watch {
    double observed_s;  /* within the reporting hours */
    int64_t watched_ms; /* at all hours */
    bool switch_in_use; /* if no class at all has a request, the feed may be at fault */
};

/* One class as of a date. */
struct advice {
    /* What is given. */
    uint32_t today; /* its ports, or NO_PORTS */
    uint32_t min, max;
    double price;
    bool unsold;
    uint32_t names; /* that need a seat each, if seats are assigned by name; otherwise NO_PORTS */
    struct watch watch;

    /* What advice_start() finds. */
    bool sized; /* it has a completed session, and so a sizing */
    bool refused_idle, ports_in_doubt;
    struct outcome_shares observed;
    int64_t peak, earlier_peak;
    double guess_factors[GUESSES]; /* on the need */
    struct sizing sizing;          /* only its rules and traffic are set if it is not sized */

    /* What advice_decide() makes of that. */
    bool thin; /* it has too little data for a move */
    bool rare; /* it has few requests, although it was watched for long */
    uint32_t wanted;
    enum reason reason;
    uint32_t low, high; /* the range of the need, or NO_PORTS */

    /* What it gets, after its bounds and the budget (budget.h). */
    struct allotment given;
};

/* Sizes a class whose first fields are set, and keeps nothing of `past`. */
void advice_start(struct advice *advice, const struct class_past *past,
                  const struct sizing_rules *rules);
void advice_decide(struct advice *advice, enum basis basis);

/* The ports that the forecast would ask for if the coming level were certain. */
uint32_t advice_need_without_doubt(const struct advice *advice);

#endif
