#include "tests/fuzz/files.h"

#include <errno.h>
#include <string.h>

#include "common/text.h"

static const uint8_t *input;
static size_t input_size;

void files_set_input(const uint8_t *bytes, size_t size)
{
    input = bytes;
    input_size = size;
}

FILE *files_open(const char *path, const char *mode)
{
    if (input_size > 0 && strcmp(path, FILES_INPUT) == 0)
        return fmemopen((void *)input, input_size, "rb");
    if (text_starts(path, "/usr/share/zoneinfo/") && !strstr(path, ".."))
        return fopen(path, mode);
    errno = ENOENT;
    return NULL;
}
