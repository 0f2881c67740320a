/* Pairing events into sessions, for every format. Private to store/. */
#ifndef PACXD_STORE_INGEST_PAIRING_H
#define PACXD_STORE_INGEST_PAIRING_H

#include "store/ingest/open_sessions.h"

/*
 * Fills in the labels that the event lacks and its session has. ROLE_UNPAIRED means that too many
 * sessions are open, and nothing was done.
 */
enum role pairing_apply(struct open_sessions *open, struct numbered_event *event);

/* The session that an event of PAIR_WHOLE tells. */
struct session pairing_whole_session(const struct numbered_event *event);

/* Ends a session whose own end will never be reported, or all of a switch. */
void pairing_cut(struct open_sessions *open, struct entry *entry, int64_t at_ms);
void pairing_cut_all(struct open_sessions *open, const struct switch_row *switch_row,
                     int64_t at_ms);

#endif
