/* How the lines of a licence file add up, by the rules that licence_file.h states. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/memory.h"
#include "parsers/licence/licence_file.h"

/* More than any server has, and safe to add to. */
#define MOST_SEATS (INT64_C(1) << 62)

/* The seats of one name on one day, being counted. */
struct count {
    const struct licence_file *file;
    int64_t day_ms;
    struct licence_seats seats;
    const char *version; /* the highest so far */

    /* For each way of counting holders, its seats and its first line. */
    int64_t seats_by[LICENCE_HOLDERS];
    struct licence_sharing sharings[LICENCE_HOLDERS];
};

static void doubt(struct count *count, const struct licence_line *line, const char *why)
{
    if (count->seats.doubt)
        return;
    count->seats.doubt = why;
    count->seats.doubt_file = line->file;
    count->seats.doubt_line = line->number;
}

static bool is_named(const struct licence_line *line, const char *name)
{
    return strcasecmp(line->feature, name) == 0;
}

/* The next word of a list that is the name, or begins with it and a colon; or NULL. */
static const char *find_in(const char *list, const char *name)
{
    const size_t length = strlen(name);

    for (const char *at = list; *(at += strspn(at, " \t")); at += strcspn(at, " \t"))
        if (length > 0 && strncasecmp(at, name, length) == 0 && strchr(": \t", at[length]))
            return at;
    return NULL;
}

static bool in_force(const struct licence_line *line, int64_t day_ms)
{
    return line->start_ms <= day_ms && day_ms <= line->last_day_ms;
}

static int64_t issue_ms(const struct licence_line *line)
{
    return line->issued_ms != NO_TIME ? line->issued_ms : line->start_ms;
}

static bool supersedes(struct count *count, const struct licence_line *newer,
                       const struct licence_line *line)
{
    if (!newer->supersedes || issue_ms(newer) <= issue_ms(line) ||
        (newer->kind == LICENCE_PACKAGE) != (line->kind == LICENCE_PACKAGE) ||
        strcasecmp(newer->vendor, line->vendor) != 0)
        return false;

    const char *listed = find_in(newer->supersedes, line->feature);
    if (*newer->supersedes ? !listed : !is_named(newer, line->feature))
        return false;
    if (!in_force(newer, count->day_ms))
        doubt(count, newer, "a SUPERSEDE line is not in force, but may still end older lines");
    else if (issue_ms(line) == NO_TIME)
        doubt(count, line, "a line with no ISSUED or START date is taken to be superseded");
    else if (listed && listed[strlen(line->feature)] == ':')
        doubt(count, newer, "a SUPERSEDE of one version is taken to be of all");
    return in_force(newer, count->day_ms);
}

/* Whether a line is in force, is no repeat of one above it, and is not superseded. */
static bool stands(struct count *count, const struct licence_line *line)
{
    const struct licence_file *file = count->file;

    if (!in_force(line, count->day_ms))
        return false;
    for (const struct licence_line *other = file->lines; other < file->lines + file->line_count;
         other++)
        if ((other < line && other->digest == line->digest) || supersedes(count, other, line))
            return false;
    return true;
}

/* A version is a decimal number, so 1.10 is below 1.2. Any other is compared part by part. */
static int compare_versions(const char *a, const char *b)
{
    double first, second;

    if (text_to_number(a, &first) && text_to_number(b, &second))
        return (first > second) - (first < second);
    return strverscmp(a, b);
}

static bool sorts_before(const struct licence_line *a, const struct licence_line *b)
{
    const int versions = compare_versions(a->version, b->version);

    if (a->file_order != b->file_order)
        return a->file_order < b->file_order;
    if (a->sort != b->sort)
        return a->sort < b->sort;
    return versions != 0 ? versions > 0 : issue_ms(a) > issue_ms(b);
}

static void add_to(int64_t *total, int64_t added)
{
    *total = MIN(*total + added, MOST_SEATS);
}

static void note_sharing(struct count *count, const struct licence_line *line,
                         struct licence_sharing sharing, int64_t added)
{
    struct licence_sharing *same = &count->sharings[sharing.holder];

    for (enum licence_holder other = 0; other < LICENCE_HOLDERS; other++)
        if (other != sharing.holder && count->seats_by[other] > 0)
            doubt(count, line, "its lines differ in DUP_GROUP, and that of most seats is used");
    sharing.approximated |= same->approximated;
    if (!same->file)
        *same = sharing;
    same->approximated = sharing.approximated;
    add_to(&count->seats_by[sharing.holder], added);
}

/* A seat serves its own version and all below it. Call this before the seats are added. */
static void note_version(struct count *count, const struct licence_line *line, int64_t added)
{
    const int order = count->version ? compare_versions(line->version, count->version) : 1;

    if (order > 0) {
        count->version = line->version;
        count->seats.older = count->seats.seats;
    } else if (order < 0) {
        add_to(&count->seats.older, added);
    }
}

static void note_expiry(struct licence_seats *seats, const struct licence_line *line, int64_t added)
{
    if (line->last_day_ms < seats->last_day_ms) {
        seats->last_day_ms = line->last_day_ms;
        seats->expiring = 0;
    }
    if (line->last_day_ms == seats->last_day_ms && line->last_day_ms != LICENCE_PERMANENT)
        add_to(&seats->expiring, added);
}

/* Adds a line's seats, so many times each if they come through a package. */
static void add(struct count *count, const struct licence_line *line,
                const struct licence_line *package, int64_t each)
{
    struct licence_seats *seats = &count->seats;
    const bool named = line->naming != LICENCE_UNNAMED;
    const int64_t added = named ? line->names : line->count * each;
    const bool of_suite = !package && seats->role == LICENCE_IS_SUITE && line->suite_sharing.file;

    if (line->locked) {
        seats->locked_uncounted |= line->count == LICENCE_UNCOUNTED;
        add_to(&seats->locked, line->count * each);
        return;
    }
    if (named && seats->naming != LICENCE_UNNAMED && seats->naming != line->naming)
        doubt(count, line, "its named users and named hosts are added together");
    if (named && seats->naming == LICENCE_UNNAMED)
        seats->naming = line->naming;
    seats->uncounted |= line->count == LICENCE_UNCOUNTED && added == 0;
    seats->shared |= package && package->suite && added > 0;
    note_sharing(count, line, of_suite ? line->suite_sharing : line->sharing, added);
    note_version(count, line, added);
    note_expiry(seats, line, added);
    add_to(named ? &seats->named : &seats->floating, added);
    add_to(&seats->seats, added);
    add_to(&seats->own, package ? 0 : added);
    add_to(&seats->overdraft, line->overdraft * each);
}

static bool enables(const struct licence_line *line, const struct licence_line *package)
{
    return !package ||
           (strcasecmp(line->vendor, package->vendor) == 0 &&
            (!*package->version || compare_versions(package->version, line->version) == 0));
}

/* Adds the lines of a name; with a package, only those that enable it. Returns whether any did. */
static bool add_lines(struct count *count, const char *name, const struct licence_line *package,
                      int64_t each)
{
    const struct licence_file *file = count->file;
    const struct licence_line *first = NULL;
    bool any = false;

    for (size_t place = 0; place < file->line_count; place++) {
        const struct licence_line *line = &file->lines[place];
        if (line->kind == LICENCE_PACKAGE || !is_named(line, name))
            continue;
        count->seats.listed |= enables(line, package);
        if ((line->kind == LICENCE_INCREMENT && !enables(line, package)) || !stands(count, line))
            continue;
        if (line->doubt)
            doubt(count, line, line->doubt);
        if (line->kind == LICENCE_UPGRADE) {
            if (package || line->last_day_ms != LICENCE_PERMANENT)
                doubt(count, line, "seats that an UPGRADE moves keep their old expiry and package");
        } else if (line->kind == LICENCE_FEATURE && line->count != LICENCE_UNCOUNTED) {
            if (first)
                doubt(count, line, "of several FEATURE lines of one name, only one counts");
            first = !first || sorts_before(line, first) ? line : first;
        } else if (enables(line, package)) {
            add(count, line, package, each);
            any = true;
        }
    }
    if (!first || !enables(first, package))
        return any;
    add(count, first, package, each);
    return true;
}

/* How many seats of a component one seat of the package gives; 0 if it is none of its. */
static int64_t count_in(const struct licence_line *package, const char *component)
{
    int64_t count = 0;

    for (size_t i = 0; i < package->component_count; i++)
        if (strcasecmp(package->components[i].name, component) == 0)
            count = MIN(count + package->components[i].count, INT32_MAX);
    return count;
}

static bool have_same_components(const struct licence_line *a, const struct licence_line *b)
{
    bool same = a->component_count == b->component_count;

    for (size_t i = 0; same && i < a->component_count; i++)
        same = strcasecmp(a->components[i].name, b->components[i].name) == 0 &&
               a->components[i].count == b->components[i].count;
    return same;
}

/* A file may define a package again with each order. The first definition that stands holds. */
static bool is_definition(struct count *count, const struct licence_line *package)
{
    if (package->kind != LICENCE_PACKAGE || !stands(count, package))
        return false;
    for (const struct licence_line *other = count->file->lines; other < package; other++) {
        if (other->kind != LICENCE_PACKAGE || !is_named(other, package->feature) ||
            !enables(package, other) || !stands(count, other))
            continue;
        if (!have_same_components(other, package))
            doubt(count, package, "a PACKAGE is defined twice, and only the first is used");
        return false;
    }
    return true;
}

static struct count count_start(const struct licence_file *file, int64_t day_ms)
{
    return (struct count){.file = file, .day_ms = day_ms, .seats.last_day_ms = LICENCE_PERMANENT};
}

/* A PACKAGE line by itself licenses nothing. */
static bool is_enabled(const struct licence_file *file, const struct licence_line *package,
                       int64_t day_ms)
{
    struct count count = count_start(file, day_ms);

    return is_definition(&count, package) && add_lines(&count, package->feature, package, 1);
}

static void find_package(struct count *count, const char *name)
{
    const struct licence_file *file = count->file;
    const struct licence_line *unmatched = NULL;

    for (size_t place = 0; place < file->line_count; place++) {
        const struct licence_line *line = &file->lines[place];
        if (line->kind != LICENCE_PACKAGE || !is_named(line, name))
            continue;
        if (is_enabled(file, line, count->day_ms)) {
            count->seats.role = line->suite ? LICENCE_IS_SUITE : LICENCE_IS_PACKAGE;
            return;
        }
        unmatched = line;
    }

    struct count own = count_start(file, count->day_ms);
    if (unmatched && add_lines(&own, name, NULL, 1))
        doubt(count, unmatched, "no line has the version and vendor of its PACKAGE");
}

struct licence_seats licence_file_seats(const struct licence_file *file, const char *name,
                                        int64_t day_ms)
{
    struct count count = count_start(file, day_ms);
    enum licence_holder most = LICENCE_BY_CHECKOUT;

    find_package(&count, name);
    add_lines(&count, name, NULL, 1);
    for (size_t place = 0; place < file->line_count; place++) {
        const struct licence_line *package = &file->lines[place];
        const int64_t each = count_in(package, name);
        if (each > 0 && !is_named(package, name) && is_definition(&count, package) &&
            add_lines(&count, package->feature, package, each) &&
            count.seats.role == LICENCE_IS_FEATURE)
            count.seats.role = LICENCE_IS_COMPONENT;
    }
    for (enum licence_holder holder = 0; holder < LICENCE_HOLDERS; holder++)
        most = count.seats_by[holder] > count.seats_by[most] ? holder : most;
    count.seats.sharing = count.sharings[most];
    return count.seats;
}

static void add_part(struct licence_parts *parts, const struct licence_line *package,
                     const char *component)
{
    const int64_t count = count_in(package, component);

    for (size_t i = 0; i < parts->count; i++) {
        struct licence_part *part = &parts->list[i];
        if (strcasecmp(part->component, component) == 0 && is_named(package, part->package)) {
            part->count = MIN(part->count, count);
            return;
        }
    }
    *MEM_APPEND(parts->list, parts->count) =
        (struct licence_part){package->feature, component, count, package->suite};
}

struct licence_parts licence_file_components(const struct licence_file *file, const char *package,
                                             int64_t day_ms)
{
    struct licence_parts parts = {0};

    for (size_t place = 0; place < file->line_count; place++) {
        const struct licence_line *line = &file->lines[place];
        if (is_named(line, package) && is_enabled(file, line, day_ms))
            for (size_t i = 0; i < line->component_count; i++)
                add_part(&parts, line, line->components[i].name);
    }
    return parts;
}

struct licence_parts licence_file_packages(const struct licence_file *file, const char *component,
                                           int64_t day_ms)
{
    struct licence_parts parts = {0};

    for (size_t place = 0; place < file->line_count; place++) {
        const struct licence_line *line = &file->lines[place];
        for (size_t i = 0; i < line->component_count; i++)
            if (strcasecmp(line->components[i].name, component) == 0 &&
                is_enabled(file, line, day_ms))
                add_part(&parts, line, line->components[i].name);
    }
    return parts;
}
