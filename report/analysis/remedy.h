/* The ways in which a class could meet its target, as data. They are part of the report value. */
#ifndef PACXD_REPORT_ANALYSIS_REMEDY_H
#define PACXD_REPORT_ANALYSIS_REMEDY_H

#include "models/remedies/overflow.h"
#include "report/analysis/rule_findings.h"

enum remedy_kind {
    REMEDY_BUY,
    REMEDY_NAMED,
    REMEDY_OVERFLOW,
    REMEDY_MAX_HOLD,
    REMEDY_MAX_PER_USER,
    REMEDY_POOL,
    REMEDY_KINDS,
};

extern const char *const remedy_kind_names[REMEDY_KINDS + 1];

/* A pool beside its classes, each sized alone. Its figures are those of the whole pool. */
struct pool_sides {
    char *name;
    struct pool_member {
        char *label;
        uint32_t ports;
    } * members;
    size_t member_count;
    int64_t ports_apart, ports;
    double cost_apart, cost; /* a year; NaN unless every class has a price */
    double chance;
};

struct remedy {
    enum remedy_kind kind;
    uint32_t ports; /* that are shared, or owned */
    double cost;    /* a year, with named seats and rent; NaN without a price */
    double chance, affected;

    /* Shares of what buying costs, or of its ports if there is no price. */
    double saving;
    double later_saving; /* on the second half of the searched history; NaN if that is too short */
    bool fades;          /* the second is far below the first */

    char **users; /* who get a named seat, heaviest first */
    size_t user_count;
    size_t users_with_several; /* of those, how many have held more than one port at a time */
    struct overflow overflow;
    struct rule_findings rule; /* of a limit */
    struct warnings payers;    /* the same, in words */
    const struct pool_sides *pool;
};

/* Why a class has no remedy but to buy, where none was looked for. */
enum unsearched {
    SEARCHED,
    UNSEARCHED_UNASKED, /* the report looks only where ports would be bought, or have a price */
    UNSEARCHED_LARGE,   /* for the report, which leaves it to `options` */
    UNSEARCHED_THIN,
    UNSEARCHED_AGGREGATES,
    UNSEARCHED_LICENCE, /* a package, or seats that are assigned by name already */
};

struct remedies {
    struct remedy *list; /* cheapest first; empty if the class gets no advice */
    size_t count;
    enum unsearched unsearched;
    struct span span; /* of the history that was searched */
    bool has_users;
    bool thin, by_the_hour; /* with thin data, or ports that follow a plan, none is suggested */
};

const struct remedy *remedies_buy(const struct remedies *remedies); /* NULL if there are none */

/* The cheapest that the report can suggest without knowing more of the site, or NULL. */
const struct remedy *remedies_to_suggest(const struct remedies *remedies);

/* Takes over the remedy, and puts it in its place. */
void remedies_add(struct remedies *remedies, struct remedy remedy);

void remedy_free(struct remedy *remedy);
void remedies_free(struct remedies *remedies);
void pool_sides_free(struct pool_sides *sides);

#endif
