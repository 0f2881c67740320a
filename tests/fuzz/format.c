/* One target for each format: the program's name says which. */
#include "tests/fuzz/parsing.h"

static enum format_id format;

/* NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer fixes the signature. */
int LLVMFuzzerInitialize(int *count, char ***arguments)
{
    CHECK(*count > 0);

    const int32_t place = text_find(format_names, basename((*arguments)[0]));
    CHECK(place >= 0);
    format = (enum format_id)place;
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    check_parsing(format, bytes, size);
    return 0;
}
