#include "config/licences.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "common/memory.h"

enum {
    MOST_BYTES = 16 << 20 /* of all files together: some 30,000 signed lines */
};

struct paths {
    char **list;
    size_t count;
};

static int is_licence(const struct dirent *entry)
{
    const char *ending = strrchr(entry->d_name, '.');

    return entry->d_name[0] != '.' && ending && strcasecmp(ending, ".lic") == 0;
}

/* The licence files of a folder. Any other path stands for itself. */
static struct paths list_files(const char *path)
{
    struct paths paths = {0};
    struct dirent **entries = NULL;
    const int count = scandir(path, &entries, is_licence, alphasort);

    if (count < 0)
        *MEM_APPEND(paths.list, paths.count) = mem_string(path);
    for (int i = 0; i < count; i++) {
        *MEM_APPEND(paths.list, paths.count) = mem_printf("%s/%s", path, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return paths;
}

static void free_paths(struct paths paths)
{
    for (size_t i = 0; i < paths.count; i++)
        free(paths.list[i]);
    free(paths.list);
}

uint64_t licences_stamp(const char *path)
{
    const struct paths paths = list_files(path);
    uint64_t stamp = 0;

    for (size_t i = 0; i < paths.count; i++) {
        struct stat status;
        if (stat(paths.list[i], &status) != 0)
            continue;

        const uint64_t facts[] = {stamp, status.st_ino, (uint64_t)status.st_size,
                                  (uint64_t)status.st_ctim.tv_sec,
                                  (uint64_t)status.st_ctim.tv_nsec};
        stamp = text_hash(facts, sizeof facts);
    }
    free_paths(paths);
    return stamp;
}

/* `room` is how many bytes may still be read. A file of a folder that will not open is `unread`. */
static bool load_file(struct licence_file *licences, const char *path, bool in_folder, size_t *room,
                      struct error *error)
{
    uint8_t *bytes = mem_resize(NULL, *room + 1, 1);
    FILE *file = fopen(path, "rbe");
    const size_t size = file ? fread(bytes, 1, *room + 1, file) : 0;
    const char *failure = !file || ferror(file) ? strerror(errno) : NULL;
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    bool within = size <= *room || error_set(error, "larger than the limit of 16 MiB");

    if (failure && in_folder)
        licence_file_note_unread(licences, name, failure);
    else if (failure)
        licences->missing = mem_printf("cannot read %s: %s", path, failure);
    else if (within)
        within = licence_file_add(licences, name, bytes, size, error);
    *room -= MIN(size, *room);
    if (file)
        fclose(file);
    free(bytes);
    return within;
}

bool licences_load(struct licence_file *licences, const char *path, struct error *error)
{
    /* The stamp comes first, so that a change during the reading is noticed later. */
    *licences = (struct licence_file){.stamp = licences_stamp(path)};

    const struct paths paths = list_files(path);
    size_t room = MOST_BYTES;
    bool within = true;
    for (size_t i = 0; within && i < paths.count; i++)
        within = load_file(licences, paths.list[i], strcmp(paths.list[i], path) != 0, &room, error);
    if (paths.count == 0)
        licences->missing = mem_printf("the folder %s has no file named *.lic", path);
    else if (licences->line_count == 0 && !licences->missing)
        licences->missing = mem_printf("%s has no FEATURE or INCREMENT line that can be read; give "
                                       "the server's own licence file, not a client's",
                                       path);
    free_paths(paths);
    return within || error_prefix(error, "%s", path);
}
