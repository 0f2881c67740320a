/*
 * All that the report needs of one class over one stretch of time, without its sessions. A long
 * history is digested a stretch at a time and the digests are added up, oldest first, so memory
 * follows the size of a stretch and not that of the history.
 */
#ifndef PACXD_MODELS_ADVICE_SUMMARY_H
#define PACXD_MODELS_ADVICE_SUMMARY_H

#include "models/demand/demand.h"
#include "models/demand/estimate.h"
#include "models/log/chart_data.h"
#include "models/log/named_ports.h"
#include "models/log/port_hours.h"
#include "models/log/terminals.h"
#include "models/replay/day_curves.h"

enum digest_kind {
    DIGEST_WINDOW,  /* the whole window: it keeps its demand, and may correct the sample's ports */
    DIGEST_PART,    /* one of several */
    DIGEST_EARLIER, /* before the window: only the days, the months, the peak and the habits */
};

struct digest_rules {
    struct demand_rules demand;
    double target, growth;
    enum digest_kind kind;
    bool with_chart;
};

struct digest {
    struct days days;
    struct port_hours port_hours;
    int64_t peak;
    struct demand_facts facts;

    int64_t sessions; /* those in progress at its start too */
    struct traffic_sums sums;
    int64_t *edges_ms; /* the arrivals of its first half hour, and then of its last */
    size_t head_count, tail_count;
    int64_t overuse; /* the most in use above the ports of its time, since their last change */
    int64_t seeming_ports; /* by in_use_seeming_ports(), or the ceiling that hid demand */
    bool has_ports;
    int64_t full_ms;            /* by the sample's ports, or else by the seeming ones */
    struct ports_change change; /* the last in the window, with the ports before it; or NO_TIME */
    double needs[3]; /* replay's for each guess, times the requests; 0 where they cannot differ */
    bool refuses;
    struct signs signs;
    struct chart_data *chart_data;

    struct terminal_use *uses; /* the heaviest only, if there are very many */
    size_t use_count;
    uint64_t *seen; /* a bit for each terminal that asked, from the word `seen_from` on */
    size_t seen_from, seen_words;
    int64_t could_hold;  /* by terminals_could_hold() */
    struct stuck *stuck; /* at its end */
    size_t stuck_count;

    struct demand demand; /* of DIGEST_WINDOW alone */
};

/*
 * A change of ports at END_OF_TIME is one that is configured but has no date: if the log had more
 * in use than the ports before it, those were wrong, and it holds in their place.
 */
void digest_of(struct digest *digest, const struct class_log *log,
               const struct digest_rules *rules);

/* Adds the stretch just after those added so far. A total starts zeroed, or with a blank profile.
 */
void digest_add(struct digest *total, const struct digest *later);
void digest_free(struct digest *digest);

int64_t digest_terminals(const struct digest *digest);

#endif
