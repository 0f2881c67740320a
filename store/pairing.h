/* Pairing events into sessions, for every format. Private to store/. */
#ifndef PACXD_STORE_PAIRING_H
#define PACXD_STORE_PAIRING_H

#include "store/open_sessions.h"

/* An event with its labels turned into numbers; 0, or the class '', where it has none. */
struct numbered_event {
    int64_t at_ms, wait_ms, hold_ms;
    int64_t seq, key;
    struct class_row *class_row;
    uint32_t terminal, port, units;
    enum event_kind kind;
    enum pairing pairing;
};

enum pairing_result {
    PAIRING_BEGAN, /* a new session */
    PAIRING_JOINED,
    PAIRING_ORPHAN,
    PAIRING_FULL, /* too many are open; nothing was done */
};

/* Fills in the labels that the event lacks and its session has. */
enum pairing_result pairing_apply(struct open_sessions *open, struct numbered_event *event);

/* Ends a session whose own end will never be reported. */
void pairing_cut(struct open_sessions *open, struct entry *entry, int64_t at_ms);

#endif
