/* A licence file is read or refused with a reason, and its seats and dates make sense on any day.
 */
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
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const int64_t day_ms = civil_midnight_ms((struct date){2026, 6, 1});
    struct licence_file file;
    struct error error = {""};

    if (!licence_file_read(&file, bytes, size, &error)) {
        CHECK(check_is_clean(error.text) && *error.text && file.line_count == 0);
        return 0;
    }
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
