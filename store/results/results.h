/* What the daemon works out and keeps: estimates, runs with their advice, and its own load. */
#ifndef PACXD_STORE_RESULTS_RESULTS_H
#define PACXD_STORE_RESULTS_RESULTS_H

#include <stddef.h>

#include "common/civil.h"
#include "store/db.h"

/* A figure that does not exist is NaN. */
struct estimate {
    uint32_t class_id;
    double arrivals_per_hour, mean_hold_s, busiest_per_hour;
    int64_t in_use, waiting;
};

/* There is one row a minute for each class. A later estimate in the same minute replaces it. */
void results_save_estimate(struct db *db, int64_t now_ms, const struct estimate *estimate);

/* Of the last two minutes that are over, keeps only the later where they agree. */
void results_drop_unchanged_estimates(struct db *db, int64_t now_ms);

/* When the last estimates were computed, or NO_TIME; and one class's among them. */
int64_t results_estimated_ms(struct db *db);
struct estimate results_estimate(struct db *db, int64_t estimated_ms, uint32_t class_id);

struct run_record {
    int64_t id, run_ms; /* the id is NO_TIME if there is no such run */
    char cause[16], headline[512];
};

struct stored_advice {
    uint32_t class_id, ports;
    const char *basis;
    double p_no_wait, mean_wait_s;
    bool chosen; /* this basis is the recommendation */
};

int64_t results_next_run_id(struct db *db); /* never one that was pruned */
void results_save_run(struct db *db, const struct run_record *run);
void results_save_advice(struct db *db, int64_t run_id, const struct stored_advice *advice);
struct run_record results_last_run(struct db *db);

/* The ports that a run recommended for a class; -1 if none. */
int64_t results_advised(struct db *db, int64_t run_id, uint32_t class_id);

struct past_advice {
    int64_t run_ms, ports;
};

/* A class's last recommendations, newest first. Returns how many it wrote. */
size_t results_past_advice(struct db *db, uint32_t class_id, struct past_advice *past, size_t most);

/* The time up to which the schedule has been served, or NO_TIME. */
int64_t results_scheduled_ms(struct db *db);
void results_set_scheduled(struct db *db, int64_t time_ms);

/* Likewise for the schedule of plans. */
int64_t results_planned_ms(struct db *db);
void results_set_planned(struct db *db, int64_t time_ms);

/* What the writer has measured of itself. */
struct writer_load {
    int64_t commits, commit_us; /* of transactions with few lines: the cost of a commit as such */
    int64_t lines, line_us;     /* the cost of storing lines, apart from commits */
    int64_t running_s;
    int64_t peak_lines;   /* that arrived in one second */
    int64_t peak_burst_s; /* the longest run of seconds with at least half that many */
    int64_t longest_commit_us;
};

struct writer_load results_load(struct db *db);
void results_save_load(struct db *db, const struct writer_load *load);

#endif
