/* Each line of a licence file is read or named, and its seats and dates make sense on any day. */
#include <stdlib.h>

#include "parsers/licence/licence_file.h"
#include "tests/fuzz/check.h"

static void check_seats(const struct licence_file *file, const char *feature, int64_t day_ms)
{
    const struct licence_seats seats = licence_file_seats(file, feature, day_ms);

    CHECK(seats.expiring >= 0 && seats.expiring <= seats.seats);
    CHECK(seats.listed || (seats.seats == 0 && !seats.uncounted));
    CHECK(seats.last_day_ms >= day_ms);
    CHECK(seats.last_day_ms != LICENCE_PERMANENT || seats.expiring == 0);
    CHECK((seats.doubt != NULL) == (seats.doubt_line > 0));
    CHECK(seats.floating <= seats.seats && seats.named <= seats.seats);
    CHECK(seats.own <= seats.seats && seats.older <= seats.seats);

    const struct licence_parts components = licence_file_components(file, feature, day_ms);
    const struct licence_parts packages = licence_file_packages(file, feature, day_ms);
    CHECK((components.count > 0) ==
          (seats.role == LICENCE_IS_PACKAGE || seats.role == LICENCE_IS_SUITE));
    CHECK(components.count > 0 || (packages.count > 0) == (seats.role == LICENCE_IS_COMPONENT));
    free(components.list);
    free(packages.list);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const int64_t day_ms = civil_midnight_ms((struct date){2026, 6, 1});
    struct licence_file file = {0};
    struct error error = {""};

    CHECK(licence_file_add(&file, "a.lic", bytes, size, &error) || *error.text);
    for (size_t i = 0; i < MIN(file.unread_count, LICENCE_UNREAD_KEPT); i++)
        CHECK(check_is_clean(file.unread[i]));
    for (size_t i = 0; i < file.line_count; i++) {
        const struct licence_line *line = &file.lines[i];
        CHECK(*line->feature && check_is_clean(line->feature));
        CHECK(line->number > (i > 0 ? line[-1].number : 0));
        CHECK(line->last_day_ms == LICENCE_PERMANENT || civil_valid(civil_date(line->last_day_ms)));
        check_seats(&file, line->feature, day_ms);
    }
    check_seats(&file, "draw", day_ms + 400 * DAY_MS);
    licence_file_free(&file);
    return 0;
}
