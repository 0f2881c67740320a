#include "cli/import/input.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "common/clock.h"
#include "common/memory.h"

enum {
    HEAD_BYTES = 256 << 10
};

static ssize_t read_stream(struct input *input, uint8_t *bytes, size_t most, struct error *error)
{
    if (!input->stream)
        return 0;

    const int size = gzread(input->stream, bytes, (unsigned)most);
    int code;
    gzerror(input->stream, &code);
    if (size > 0 || code == Z_OK)
        return size;
    error_set(error, "cannot read %s: %s", input->name,
              code == Z_ERRNO       ? strerror(errno)
              : code == Z_BUF_ERROR ? "the gzip file is cut short"
                                    : "the gzip file is damaged");
    return -1;
}

static bool refuse_other_kinds(const struct input *input, struct error *error)
{
    static const struct {
        const char *magic, *kind;
    } kinds[] = {{"PK\3\4", "a zip file or a spreadsheet; unpack it, or save it as CSV"},
                 {"\xd0\xcf\x11\xe0", "a spreadsheet; save it as CSV"},
                 {"\3757zXZ", "packed by xz; try 'xzcat FILE | pacxd import ... -'"},
                 {"BZh9", "packed by bzip2; try 'bzcat FILE | pacxd import ... -'"},
                 {"\x28\xb5\x2f\xfd", "packed by zstd; try 'zstdcat FILE | pacxd import ... -'"},
                 {"SQLite format 3", "a database, not a log"}};

    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (input->head_size >= strlen(kinds[i].magic) &&
            memcmp(input->head, kinds[i].magic, strlen(kinds[i].magic)) == 0)
            return error_set(error, "%s is %s", input->name, kinds[i].kind);
    return true;
}

bool input_open(struct input *input, const char *path, struct error *error)
{
    const bool standard = strcmp(path, "-") == 0;
    const int fd = standard ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;

    *input =
        (struct input){.name = standard ? "standard input" : path, .written_ms = clock_wall_ms()};
    if (fd < 0)
        return error_set(error, "cannot read %s: %s", input->name, strerror(errno));
    if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode)) {
        input->size = status.st_size;
        input->written_ms = MIN(input->written_ms, (int64_t)status.st_mtime * 1000);
    }

    uint8_t *head = mem_array(HEAD_BYTES + 1, 1);
    input->head = head;
    input->stream = mem_checked(gzdopen(fd, "rb"));

    const ssize_t size = read_stream(input, head, HEAD_BYTES, error);
    input->head_size = (size_t)MAX(size, 0);
    if (size >= 0 && refuse_other_kinds(input, error))
        return true;
    input_close(input);
    return false;
}

void input_close(struct input *input)
{
    if (input->stream)
        gzclose(input->stream);
    free((uint8_t *)input->head);
    free(input->reject_ids);
    input->reject_ids = NULL;
    input->stream = NULL;
    input->head = NULL;
}

bool input_read_ahead(struct input *input, size_t size, struct error *error)
{
    if (size <= input->head_size)
        return true;

    uint8_t *head = mem_resize((uint8_t *)input->head, size + 1, 1);
    const ssize_t more =
        read_stream(input, head + input->head_size, size - input->head_size, error);
    input->head = head;
    input->head_size += (size_t)MAX(more, 0);
    head[input->head_size] = '\0';
    return more >= 0;
}

ssize_t input_read(struct input *input, uint8_t *bytes, size_t most, struct error *error)
{
    const size_t size = MIN(most, input->head_size - input->head_used);

    if (size == 0)
        return read_stream(input, bytes, most, error);
    memcpy(bytes, input->head + input->head_used, size);
    input->head_used += size;
    return (ssize_t)size;
}

bool input_spool(struct input *input, struct error *error)
{
    FILE *copy = tmpfile();
    uint8_t *bytes = mem_array(HEAD_BYTES, 1);
    ssize_t size = 0;

    while (copy && !ferror(copy) && (size = input_read(input, bytes, HEAD_BYTES, error)) > 0)
        fwrite(bytes, 1, (size_t)size, copy);
    free(bytes);

    const int fd = copy && size == 0 && fflush(copy) == 0 && !ferror(copy) ? dup(fileno(copy)) : -1;
    if (fd < 0 && size >= 0)
        error_set(error, "cannot keep a copy of %s in %s: %s; save it as a file, and import that",
                  input->name, P_tmpdir, strerror(errno));
    if (copy)
        fclose(copy);
    if (fd < 0)
        return false;
    input->size = lseek(fd, 0, SEEK_END);
    lseek(fd, 0, SEEK_SET);
    gzclose(input->stream);
    input->stream = mem_checked(gzdopen(fd, "rb"));
    input_rewind(input);
    return true;
}

void input_rewind(struct input *input)
{
    input->head_used = input->head_size;
    gzrewind(input->stream);
}

int64_t input_progress(const struct input *input)
{
    return input->stream ? gzoffset(input->stream) : (int64_t)input->head_used;
}
