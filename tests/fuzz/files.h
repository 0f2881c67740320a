/* The files that code under a fuzzer can open: its input and the time zones, and no others. */
#ifndef PACXD_TESTS_FUZZ_FILES_H
#define PACXD_TESTS_FUZZ_FILES_H

#include <stdint.h>
#include <stdio.h>

#define FILES_INPUT "/fuzz/input"

void files_set_input(const uint8_t *bytes, size_t size);

/* The product is compiled with this in the place of fopen(). */
FILE *files_open(const char *path, const char *mode);

#endif
