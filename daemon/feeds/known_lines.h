/*
 * What to do about lines of a file that have been read before. An import and a feed both ask here.
 *
 * The file is first rehearsed: read without storing anything, to find which of its lines have
 * receipts. Lines that mean what they did need no care, as the store skips such events itself. For
 * the others the rules are:
 *
 * - Lines that were read with other options, and mean something else now, are a conflict. An import
 *   is refused, unless it is to replace them. A feed leaves them as they are stored, and says so.
 * - With the same options a line can still mean more once later lines are there, as when a call is
 *   transferred. The longer reading stands.
 * - Two servers may well write the same line. So lines that are stored under another switch or
 * class, or under another first date, count only if they are most of one of the two logs. An import
 * that names no switch then joins that switch. One that names it is kept apart, with a warning.
 * - A feed never reads again what it has read and was then forgotten.
 * - A line that was imported half written is taken out when it comes whole, and never the other way
 *   round. A reject is stored once, and is taken out when its line is understood.
 */
#ifndef PACXD_DAEMON_FEEDS_KNOWN_LINES_H
#define PACXD_DAEMON_FEEDS_KNOWN_LINES_H

#include "daemon/writer/batch.h"
#include "store/history/recall.h"

enum reader {
    READER_IMPORT,
    READER_REPLACING, /* an import whose reading takes the place of any earlier one */
    READER_FEED,
};

struct known_lines;

/* Takes over `db`, a reader, or NULL if nothing has been read that could matter. */
struct known_lines *known_lines_new(struct db *db, enum reader reader);
void known_lines_free(struct known_lines *known);

/* A reading_handler for the rehearsal, with the known lines as its context. */
void known_lines_rehearse(void *known, const struct line *line, const struct reading *reading);

/* How the file is being read. */
struct way_of_reading {
    struct reading_label label;
    bool names_switch, gives_date;
};

/*
 * Ends the rehearsal of a file, after which another may follow. It fails with the conflict, if
 * there is one; a feed goes on all the same.
 */
bool known_lines_judge(struct known_lines *known, const struct way_of_reading *way,
                       struct error *error);

bool known_lines_has_any(const struct known_lines *known);

/* The switch that the rehearsed lines are to join, or NULL. */
const char *known_lines_switch(const struct known_lines *known);

/* Ends the rehearsals, and submits the withdrawals that they call for. Returns how many lines those
 * are. */
int64_t known_lines_act(struct known_lines *known, struct writer *writer);

/* Adds a line to a batch, or as much of it as is to be stored. */
void known_lines_add(struct known_lines *known, struct batch *batch, const struct line *line,
                     const struct reading *reading);

/* The last line of the file that has just been added, if it had no line end; else its length is 0.
 */
struct cut_line known_lines_end_file(struct known_lines *known);

#endif
