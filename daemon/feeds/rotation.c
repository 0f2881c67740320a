#include "daemon/feeds/rotation.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/text.h"
#include "daemon/feeds/beginning.h"

enum {
    MOST_LISTINGS =
        100 /* a rotation is over long before; a folder that never rests must not hang us */
};

struct sibling {
    char *path;
    uint64_t inode;
    int64_t written_ns;
    int64_t rank;  /* higher is newer, by its name */
    bool numbered; /* named as a rotation of the log, and so surely one */
    bool related;  /* its name starts as the log's does */

    /* For rotation_next(). */
    bool candidate;
    int64_t begins_ms;
};

static int by_name(const struct sibling *a, const struct sibling *b)
{
    return a->rank != b->rank ? (a->rank < b->rank ? -1 : 1) : strcmp(a->path, b->path);
}

static int by_age(const void *left, const void *right)
{
    const struct sibling *a = left, *b = right;

    return a->written_ns != b->written_ns ? (a->written_ns < b->written_ns ? -1 : 1)
                                          : by_name(a, b);
}

/* While a file is being packed, both forms of it exist, and the packed one is not whole. */
static bool is_half_packed(const char *path)
{
    const char *dot = strrchr(path, '.');
    char *plain =
        dot && strcmp(dot, ".gz") == 0 ? mem_printf("%.*s", (int)(dot - path), path) : NULL;
    const bool half = plain && access(plain, F_OK) == 0;

    free(plain);
    return half;
}

/* Counts go up with age, and dates down. */
static void read_suffix(const char *suffix, struct sibling *sibling)
{
    if (!*suffix || !strchr(".-_", *suffix) || !text_is_digit(suffix[1]))
        return;
    const char *rest = suffix + strspn(suffix, "0123456789.-_");
    sibling->numbered = !*rest || strcmp(rest, "gz") == 0;
    if (strspn(suffix + 1, "0123456789") < 4)
        sibling->rank = -strtol(suffix + 1, NULL, 10);
}

/*
 * The daemon's database may be beside the log. It must never be opened here, since closing any
 * descriptor of a file drops the locks that SQLite has on it.
 */
static bool is_of_a_database(DIR *entries, const char *name)
{
    const char *ending = strrchr(name, '-');
    char *shared = mem_printf("%s-shm", name);
    const bool is = (ending && (strcmp(ending, "-wal") == 0 || strcmp(ending, "-shm") == 0)) ||
                    faccessat(dirfd(entries), shared, F_OK, 0) == 0;

    free(shared);
    return is;
}

/* The regular files beside a log, oldest first. */
static struct sibling *list_siblings(const char *path, size_t *count)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const size_t stem = 1 + strcspn(name + (*name != '\0'), ".");
    char *directory = mem_printf("%.*s%s", (int)(name - path), path, slash ? "" : "./");
    DIR *entries = opendir(directory);
    struct sibling *list = NULL;
    struct stat status;

    *count = 0;
    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        if (strcmp(entry->d_name, name) == 0 ||
            fstatat(dirfd(entries), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0 ||
            !S_ISREG(status.st_mode) || is_of_a_database(entries, entry->d_name))
            continue;
        struct sibling *sibling = MEM_APPEND(list, *count);
        *sibling = (struct sibling){mem_printf("%s%s", directory, entry->d_name), status.st_ino,
                                    logfile_written_ns(&status),
                                    .related = strncmp(entry->d_name, name, stem) == 0};
        if (strncmp(entry->d_name, name, strlen(name)) == 0)
            read_suffix(entry->d_name + strlen(name), sibling);
    }
    if (entries)
        closedir(entries);
    if (list)
        qsort(list, *count, sizeof *list, by_age);
    free(directory);
    return list;
}

static void free_siblings(struct sibling *list, size_t count)
{
    for (size_t i = 0; i < count; i++)
        free(list[i].path);
    free(list);
}

static bool open_if_marked(const char *path, struct mark mark, struct logfile *file)
{
    struct error ignored;

    if (logfile_open(file, path, &ignored) && !logfile_has_mark(file, mark))
        logfile_close(file);
    return file->path != NULL;
}

bool rotation_find(const char *path, uint64_t inode, struct mark mark, struct logfile *file)
{
    struct stat status;
    size_t count;

    if (stat(path, &status) == 0 && status.st_ino == inode && open_if_marked(path, mark, file))
        return true;
    struct sibling *list = list_siblings(path, &count);
    bool found = false;
    /* Every file has the mark of offset 0, so then the inode is all there is to go by. */
    for (size_t i = 0; i < count && !found; i++)
        found = list[i].inode == inode && (mark.offset > 0 || list[i].related) &&
                open_if_marked(list[i].path, mark, file);
    found = found || (mark.offset > 0 && open_if_marked(path, mark, file));
    for (size_t i = count; i-- > 0 && !found && mark.offset > 0;)
        found = list[i].related && open_if_marked(list[i].path, mark, file);
    free_siblings(list, count);
    return found;
}

static int by_content(const struct sibling *a, const struct sibling *b)
{
    return a->begins_ms != b->begins_ms ? (a->begins_ms < b->begins_ms ? -1 : 1) : by_age(a, b);
}

static struct sibling *find_rotated(struct sibling *list, size_t count, uint64_t inode)
{
    for (size_t i = 0; i < count; i++)
        if (list[i].inode == inode && list[i].numbered)
            return &list[i];
    return NULL;
}

bool rotation_has(const char *path, uint64_t inode)
{
    size_t count;
    struct sibling *list = list_siblings(path, &count);
    const bool has = find_rotated(list, count, inode) != NULL;

    free_siblings(list, count);
    return has;
}

bool rotation_is_of(const char *path, const char *file)
{
    struct stat log, other;
    size_t count;

    if (stat(file, &other) != 0)
        return false;

    struct sibling *list = list_siblings(path, &count);
    const struct sibling *rotated = find_rotated(list, count, other.st_ino);
    const bool is = stat(rotated ? rotated->path : path, &log) == 0 && log.st_dev == other.st_dev &&
                    log.st_ino == other.st_ino;
    free_siblings(list, count);
    return is;
}

/* Dates the files that may be next. One with no events stays behind the one written before it. */
static void date_candidates(const struct feed_config *feed, struct sibling *list, size_t count,
                            const struct sibling *own, int64_t written_ns)
{
    int64_t last_ms = NO_TIME;

    for (size_t i = 0; i < count; i++) {
        struct sibling *each = &list[i];
        const bool newer = each->written_ns > written_ns ||
                           (each->written_ns == written_ns && own && by_name(each, own) > 0);
        each->candidate = each != own && each->numbered && newer && !is_half_packed(each->path) &&
                          access(each->path, R_OK) == 0;
        if (!each->candidate && each != own)
            continue;

        const int64_t begins_ms = beginning_ms(each->path, &feed->parser);
        last_ms = each->begins_ms = begins_ms != NO_TIME ? begins_ms : last_ms;
    }
}

/* Whether the rotated files still have the names that they were listed under. */
static bool is_current(const char *path, const struct sibling *list, size_t count)
{
    size_t now_count, kept = 0, before = 0, after = 0;
    struct sibling *now = list_siblings(path, &now_count);

    for (size_t i = 0; i < count; i++)
        before += list[i].related;
    for (size_t n = 0; n < now_count; n++) {
        after += now[n].related;
        for (size_t i = 0; now[n].related && i < count; i++)
            kept += list[i].inode == now[n].inode && strcmp(list[i].path, now[n].path) == 0;
    }
    free_siblings(now, now_count);
    return kept == before && kept == after;
}

static bool open_next(const struct feed_config *feed, struct sibling *list, size_t count,
                      uint64_t inode, int64_t written_ns, struct logfile *file)
{
    const struct sibling *own = find_rotated(list, count, inode), *next = NULL;
    struct error ignored;

    date_candidates(feed, list, count, own, written_ns);
    for (size_t i = 0; i < count; i++)
        if (list[i].candidate && (!own || by_content(&list[i], own) > 0) &&
            (!next || by_content(&list[i], next) < 0))
            next = &list[i];

    return next && logfile_open(file, next->path, &ignored);
}

/* If the files are renumbered meanwhile, a name leads to a newer one, and one would be skipped. */
bool rotation_next(const struct feed_config *feed, uint64_t inode, int64_t written_ns,
                   struct logfile *file)
{
    for (uint32_t tries = 1;; tries++) {
        size_t count;
        struct sibling *list = list_siblings(feed->path, &count);
        const bool found = open_next(feed, list, count, inode, written_ns, file);
        const bool sure = tries == MOST_LISTINGS || is_current(feed->path, list, count);
        free_siblings(list, count);
        if (sure)
            return found;
        if (found)
            logfile_close(file);
    }
}
