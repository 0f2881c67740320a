/*
 * The one reader of a class's history. The report, its record, the backtest, the plan and the live
 * estimates all get their demand here, whether the class has ten sessions or ten million.
 *
 * A reading has two stages. First the end of the window is read, and the class's habits and its
 * real ports are learnt from it. Then the history is read in pieces (pieces.h), oldest first, and
 * each piece is made into demand with those habits.
 *
 * A piece's summary depends only on its sessions, on the habits and on the settings. It is kept
 * under a hash of those, so a reading as of another date works only on what differs. The store's
 * revisions of each hour stand in for the sessions. A late line therefore changes the hash of its
 * own piece, and of the later pieces that its session reaches.
 */
#ifndef PACXD_REPORT_ANALYSIS_CLASS_HISTORY_H
#define PACXD_REPORT_ANALYSIS_CLASS_HISTORY_H

#include "report/analysis/log_reader.h"
#include "report/analysis/pieces.h"
#include "report/analysis/summary_cache.h"

struct history_request {
    struct db *db;
    const struct config *config;
    struct rules rules;
    enum session_choice choice;
    struct summary_cache *cache; /* for busy pieces, from one analysis to the next; or NULL */
};

struct class_history {
    struct history_request request;
    struct class_hours hours;
    struct held_sessions held;
    struct summary_cache *own_cache; /* for the other pieces, from one reading to the next */
    uint32_t reserved_port;
    int64_t deletions;

    /* Pieces are summarised whole from this time on, even before a reading's window. */
    int64_t whole_from_ms;
    bool with_chart;
};

/* `span` must cover the `whole` of every view that is to be read. */
struct class_history class_history_open(const struct history_request *request,
                                        const struct class_source *source, struct span span);
void class_history_close(struct class_history *history);

enum history_part {
    HISTORY_RATES,  /* only the window's traffic */
    HISTORY_WINDOW, /* all of the window */
    HISTORY_ALL,    /* the earlier days too */
};

/* `source` is the class as it was configured on the view's date. */
struct class_past class_history_read(struct class_history *history,
                                     const struct class_source *source, const struct view *view,
                                     enum history_part part);

/* Reads the class under other settings, and leaves alone what is kept for its own readings. */
struct class_past class_history_read_aside(struct class_history *history,
                                           const struct class_source *source,
                                           const struct view *view);

/* Gets a piece's window, and its requests with those of its lead-in. It may change the requests. */
typedef void demand_visitor(void *context, struct span window, struct demand *demand);

/* Visits the window's demand, after the rules, one piece after another. A package has none. */
void class_history_visit(struct class_history *history, const struct class_source *source,
                         const struct view *view, demand_visitor *visit, void *context);

/* The same for the logs, before any demand is made of them. */
typedef void piece_visitor(void *context, const struct piece *piece);
void class_history_visit_logs(struct class_history *history, const struct class_source *source,
                              const struct view *view, piece_visitor *visit, void *context);

#endif
