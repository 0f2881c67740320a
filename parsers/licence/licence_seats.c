/* How the lines of a licence file add up, by the rules that licence_file.h states. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/memory.h"
#include "parsers/licence/licence_file.h"

/* More than any server has, and safe to add to. */
#define MOST_SEATS (INT64_C(1) << 62)

/* The seats of one feature on one day, being counted. */
struct count {
    const struct licence_file *file;
    int64_t day_ms;
    struct licence_seats seats;
};

static void doubt(struct count *count, const struct licence_line *line, const char *why)
{
    if (count->seats.doubt)
        return;
    count->seats.doubt = why;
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

static double version_of(const struct licence_line *line)
{
    double version;

    return text_to_number(line->version, &version) ? version : 0;
}

static bool sorts_before(const struct licence_line *a, const struct licence_line *b)
{
    if (a->sort != b->sort)
        return a->sort < b->sort;
    if ((a->count == LICENCE_UNCOUNTED) != (b->count == LICENCE_UNCOUNTED))
        return a->count == LICENCE_UNCOUNTED;
    if (version_of(a) != version_of(b))
        return version_of(a) > version_of(b);
    return issue_ms(a) > issue_ms(b);
}

static void add(struct count *count, const struct licence_line *line, int64_t each)
{
    struct licence_seats *seats = &count->seats;
    const int64_t added = line->count * each;

    seats->uncounted |= line->count == LICENCE_UNCOUNTED;
    seats->seats = MIN(seats->seats + added, MOST_SEATS);
    if (line->last_day_ms < seats->last_day_ms) {
        seats->last_day_ms = line->last_day_ms;
        seats->expiring = 0;
    }
    if (line->last_day_ms == seats->last_day_ms && line->last_day_ms != LICENCE_PERMANENT)
        seats->expiring = MIN(seats->expiring + added, MOST_SEATS);
}

static bool enables(const struct licence_line *line, const struct licence_line *package)
{
    return !package || (strcasecmp(line->vendor, package->vendor) == 0 &&
                        (!*package->version || version_of(package) == version_of(line)));
}

/* Adds the lines of a name, so many times each; with a package, only those that enable it. */
static void add_lines(struct count *count, const char *name, const struct licence_line *package,
                      int64_t each)
{
    const struct licence_file *file = count->file;
    const struct licence_line *first = NULL;

    for (const struct licence_line *line = file->lines; line < file->lines + file->line_count;
         line++) {
        if (line->kind == LICENCE_PACKAGE || !is_named(line, name))
            continue;
        count->seats.listed |= enables(line, package);
        if (line->supersedes_sign)
            doubt(count, line, "the lines that SUPERSEDE_SIGN replaces are still counted");
        if (!stands(count, line))
            continue;
        if (line->kind == LICENCE_UPGRADE && (package || line->last_day_ms != LICENCE_PERMANENT))
            doubt(count, line, "seats that an UPGRADE moves keep their old expiry and package");
        if (line->kind == LICENCE_INCREMENT && enables(line, package))
            add(count, line, each);
        if (line->kind == LICENCE_FEATURE && first)
            doubt(count, line, "of several FEATURE lines of one name, only one counts");
        if (line->kind == LICENCE_FEATURE && (!first || sorts_before(line, first)))
            first = line;
    }
    if (first && enables(first, package))
        add(count, first, each);
}

/* A file may define a package again with each order. The first definition that stands holds. */
static bool is_redefinition(struct count *count, const struct licence_line *package)
{
    for (const struct licence_line *other = count->file->lines; other < package; other++) {
        if (other->kind != LICENCE_PACKAGE || !is_named(other, package->feature) ||
            !enables(package, other) || !stands(count, other))
            continue;
        if (strcmp(other->components, package->components) != 0)
            doubt(count, package, "a PACKAGE is defined twice, and only the first is used");
        return true;
    }
    return false;
}

/* The count in "name:version:count". */
static int64_t seats_each(const char *component)
{
    const char *end = component + strcspn(component, " \t"), *colon = strchr(component, ':');

    colon = colon && colon < end ? strchr(colon + 1, ':') : NULL;
    return colon && colon < end ? MAX(strtoll(colon + 1, NULL, 10), 1) : 1;
}

struct licence_seats licence_file_seats(const struct licence_file *file, const char *feature,
                                        int64_t day_ms)
{
    struct count count = {file, day_ms, {.last_day_ms = LICENCE_PERMANENT}};

    add_lines(&count, feature, NULL, 1);
    for (const struct licence_line *package = file->lines; package < file->lines + file->line_count;
         package++) {
        const char *at =
            package->kind == LICENCE_PACKAGE ? find_in(package->components, feature) : NULL;
        const int64_t before = count.seats.seats;
        if (!at || !stands(&count, package) || is_redefinition(&count, package))
            continue;
        for (; at; at = find_in(at + strcspn(at, " \t"), feature))
            add_lines(&count, package->feature, package, seats_each(at));
        count.seats.shared |= package->suite && count.seats.seats > before;
    }
    return count.seats;
}
