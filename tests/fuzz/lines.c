#include "tests/fuzz/splitting.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    check_splitting(bytes, size);
    return 0;
}
