/* The words of call, job and session exports: their usual headings, and their usual outcomes. */
#ifndef PACXD_PARSERS_TABLE_CSV_WORDS_H
#define PACXD_PARSERS_TABLE_CSV_WORDS_H

#include "parsers/table/csv_layout.h"

/* What a heading may stand for. Some have two senses: "Answer Time" is a time or a length. */
enum sense {
    SENSE_ELIGIBLE, /* when a job that was held or had to wait for another could have begun */
    SENSE_ARRIVAL,
    SENSE_CREATED, /* the arrival of a job, but in other tables only the making of the row */
    SENSE_START,   /* the arrival or, beside one, the start of service */
    SENSE_TIME,    /* some time, for want of a better */
    SENSE_DATE,
    SENSE_CONNECTED,
    SENSE_END,
    SENSE_END_DATE,

    SENSE_WAIT, /* from here to SENSE_OTHER_LENGTH they are lengths */
    SENSE_TALK,
    SENSE_DURATION,  /* with the wait or without it */
    SENSE_HOLD_TIME, /* the hold, the time on hold, or the wait */
    SENSE_WRAP,
    SENSE_HANDLING, /* a talk time that includes the wrap-up */
    SENSE_OTHER_LENGTH,

    SENSE_OUTCOME,
    SENSE_STATE, /* an outcome, if its words are */
    SENSE_ANSWERED,
    SENSE_ABANDONED, /* these two head a yes or a no */
    SENSE_CLASS,
    SENSE_TERMINAL,
    SENSE_PORT,
    SENSE_UNITS,
    SENSE_JOB,
    SENSE_SLURM,  /* shows that the table is from sacct */
    SENSE_RADIUS, /* or from RADIUS accounting */
    SENSE_CALL,
    SENSES,
};

enum {
    CSV_WORD_BYTES = 48,
    CSV_NO_RANK = INT32_MAX,
};

/* "Wait Time (min)" is "waittimemin", with the stem "waittime" and a unit. */
struct csv_heading {
    char whole[CSV_WORD_BYTES], stem[CSV_WORD_BYTES];
    int64_t unit_ms; /* 0 if it states none */
    bool utc;
};

struct csv_heading csv_words_heading(const char *text);

/* A word's place in a list that has a blank on both sides of each; CSV_NO_RANK if it is not there.
 */
int32_t csv_words_rank_in(const char *list, const char *word);

/* Lower for a heading that has the sense more surely; CSV_NO_RANK if it has not. */
int32_t csv_words_rank(const struct csv_heading *heading, enum sense sense);

/* The column whose usual heading this one is, or is a slip for; else CSV_COLUMNS. */
enum csv_column csv_words_nearest(const struct csv_heading *heading);

/* The column that a part of this heading suggests, as "cpu" does in "req_cpu_n"; or CSV_COLUMNS. */
enum csv_column csv_words_hint(const struct csv_heading *heading);

enum csv_meaning csv_words_outcome(const char *text);

enum csv_answer {
    CSV_NO,
    CSV_YES,
    CSV_NEITHER,
};
enum csv_answer csv_words_answer(const char *text);

/* Whether a cell is empty, or says that it is. */
bool csv_words_absent(const char *text);

/* Whether a line begins with a job's number, and has a time as Slurm writes them. */
bool csv_words_is_sacct_row(const char *line);

#endif
