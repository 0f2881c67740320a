/*
 * A feed's look through the unread part of a file, for lines that are known already
 * (known_lines.h). Private to daemon/feeds/.
 */
#ifndef PACXD_DAEMON_FEEDS_REHEARSAL_H
#define PACXD_DAEMON_FEEDS_REHEARSAL_H

#include "daemon/feeds/intake.h"
#include "daemon/feeds/logfile.h"

struct rehearsal;

/* Returns NULL if there is nothing to look for. The file must stay open until it is freed. */
struct rehearsal *rehearsal_start(struct intake *intake, const struct logfile *file,
                                  uint64_t offset);

/*
 * Does one read. At the file's end it gives the intake its known lines, and returns false. If there
 * were any, the file may be in the middle of being rewritten, and `next_offset` is set to its end.
 */
bool rehearsal_step(struct rehearsal *rehearsal, uint64_t *next_offset);
void rehearsal_free(struct rehearsal *rehearsal);

#endif
