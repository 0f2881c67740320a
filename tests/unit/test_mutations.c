/* The fuzz targets' checks, on their seeds and on seeded mutations of those. */
#include <glob.h>

#include "models/random.h"
#include "tests/fuzz/parsing.h"
#include "tests/fuzz/splitting.h"
#include "tests/unit/unit.h"

enum {
    MUTANTS = 1500,
    ROOM = 4096,
};

struct sample {
    uint8_t bytes[ROOM];
    size_t size;
};

static void insert(struct sample *sample, size_t at, const void *bytes, size_t size)
{
    if (sample->size + size > ROOM)
        return;
    memmove(sample->bytes + at + size, sample->bytes + at, sample->size - at);
    memcpy(sample->bytes + at, bytes, size);
    sample->size += size;
}

static void mutate(struct sample *sample, const struct sample *seed, struct random *random)
{
    static const char *const pieces[] = {"\n",       "\"", ",", " ", "-1", "99999999999999999999",
                                         "\xff\xfa", "é",  "|", "0", ":"};
    const size_t at = random_below(random, MAX(sample->size, 1)),
                 from = random_below(random, seed->size);
    const size_t length = random_below(random, 80), taken = MIN(length, sample->size - at);
    const char *piece = pieces[random_below(random, COUNT_OF(pieces))];

    switch (random_below(random, 5)) {
    case 0:
        sample->bytes[at] = (uint8_t)random_below(random, 256);
        break;
    case 1:
        sample->bytes[at] = (uint8_t)('0' + random_below(random, 10));
        break;
    case 2:
        sample->size -= taken;
        memmove(sample->bytes + at, sample->bytes + at + taken, sample->size - at);
        break;
    case 3:
        insert(sample, at, seed->bytes + from, MIN(length, seed->size - from));
        break;
    default:
        insert(sample, at, piece, strlen(piece));
    }
}

/* FORMATS stands for the splitting of lines. */
static void check_mutants(const char *path, enum format_id format, struct random *random)
{
    struct sample seed = {0};
    FILE *file = mem_checked(fopen(path, "rbe"));

    seed.size = fread(seed.bytes, 1, ROOM, file);
    fclose(file);
    for (size_t i = 0; i < MUTANTS; i++) {
        struct sample mutant = seed;
        for (size_t changes = i % 6; changes > 0; changes--)
            mutate(&mutant, &seed, random);
        if (format == FORMATS)
            check_splitting(mutant.bytes, mutant.size);
        else
            check_parsing(format, mutant.bytes, mutant.size);
    }
}

static void check_seeds(const char *target, enum format_id format, struct random *random)
{
    const char *root = getenv("srcdir"); /* as `make check` sets it */
    char *pattern = mem_printf("%s/tests/fuzz/seeds/%s/*", root ? root : ".", target);
    glob_t found;

    assert_int_equal(glob(pattern, 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        check_mutants(found.gl_pathv[i], format, random);
    globfree(&found);
    free(pattern);
}

TEST(mutated_bytes_give_the_same_clean_lines_however_they_are_split)
{
    struct random random = {unit_seed(7)};

    check_seeds("lines", FORMATS, &random);
}

TEST(each_mutated_line_gets_one_verdict_and_restarts_change_no_event)
{
    struct random random = {unit_seed(8)};

    for (enum format_id format = 0; format < FORMATS; format++)
        check_seeds(format_names[format], format, &random);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mutated_bytes_give_the_same_clean_lines_however_they_are_split),
        cmocka_unit_test(each_mutated_line_gets_one_verdict_and_restarts_change_no_event),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
