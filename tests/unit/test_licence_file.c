/* The counts follow the rules and the worked examples of FlexNet's administration guide. */
#include "parsers/licence/licence_file.h"
#include "tests/unit/unit.h"

static int64_t day(int32_t year, int32_t month, int32_t of_month)
{
    return civil_midnight_ms((struct date){year, month, of_month});
}

static struct licence_file read_text(const char *text)
{
    struct licence_file file;
    struct error error;

    if (!licence_file_read(&file, (const uint8_t *)text, strlen(text), &error))
        fail_msg("%s", error.text);
    return file;
}

static struct licence_seats seats_on(const char *text, const char *feature, int64_t day_ms)
{
    struct licence_file file = read_text(text);
    const struct licence_seats seats = licence_file_seats(&file, feature, day_ms);

    licence_file_free(&file);
    return seats;
}

static struct licence_seats seats_of(const char *text, const char *feature)
{
    return seats_on(text, feature, day(2026, 6, 1));
}

static const char server[] = "SERVER lic1 0011223344 27000\n"
                             "VENDOR acme\n"
                             "# INCREMENT draw acme 1.0 permanent 99 \\\n"
                             "#   SIGN=AA\n"
                             "FEATURE draw acme 2.0 31-DEC-2026 5 NOTICE=\"START=1-jan-2030 \\\n"
                             "\tlab\" SIGN=\"00AA \\\n"
                             "\t11BB\"\n"
                             "\n"
                             "INCREMENT draw acme 2.0 \\\n"
                             "  1-jan-0 3 SIGN=BB\n"
                             "  START=01-jul-2026\n"
                             "INCREMENT view acme 1.0 permanent uncounted HOSTID=ANY SIGN=CC";

static void check_server(struct licence_file file)
{
    const struct licence_line *line = file.lines;

    assert_int_equal(file.line_count, 3);
    assert_string_equal(line[0].feature, "draw");
    assert_true(line[0].kind == LICENCE_FEATURE && line[0].number == 5 && line[0].count == 5);
    assert_true(line[0].last_day_ms == day(2026, 12, 31) && line[0].start_ms == NO_TIME);
    assert_true(line[1].kind == LICENCE_INCREMENT && line[1].number == 9 && line[1].count == 3);
    assert_true(line[1].last_day_ms == LICENCE_PERMANENT && line[1].start_ms == day(2026, 7, 1));
    assert_true(line[2].number == 12 && line[2].count == LICENCE_UNCOUNTED);
    licence_file_free(&file);
}

TEST(lines_are_read_however_the_file_was_saved)
{
    check_server(read_text(server));
    for (size_t width = 1; width <= 2; width++) { /* with a byte order mark and CR LF */
        uint8_t bytes[4 * sizeof server] = {0};
        size_t size = width == 1 ? 3 : 2;
        struct licence_file file;
        struct error error;
        memcpy(bytes, width == 1 ? "\xef\xbb\xbf" : "\xff\xfe", size);
        for (const char *at = server; *at; at++, size += width) {
            if (*at == '\n') {
                bytes[size] = '\r';
                size += width;
            }
            bytes[size] = (uint8_t)*at;
        }
        assert_true(licence_file_read(&file, bytes, size, &error));
        check_server(file);
    }
}

TEST(a_line_counts_from_its_start_through_its_last_day)
{
    const struct licence_seats before = seats_of(server, "DRAW");

    assert_true(before.seats == 5 && before.expiring == 5 && !before.doubt);
    assert_int_equal(before.last_day_ms, day(2026, 12, 31));
    assert_int_equal(seats_on(server, "draw", day(2026, 7, 1)).seats, 8);
    assert_int_equal(seats_on(server, "draw", day(2026, 12, 31)).seats, 8);
    assert_int_equal(seats_on(server, "draw", day(2027, 1, 1)).seats, 3);
    assert_int_equal(seats_on(server, "draw", day(2027, 1, 1)).last_day_ms, LICENCE_PERMANENT);
    assert_true(seats_of(server, "view").uncounted);
    assert_false(seats_of(server, "dra").listed);
}

TEST(one_feature_line_counts_and_each_increment_once)
{
    const struct licence_seats seats = seats_of("INCREMENT f v 1.0 permanent 1 SIGN=A\n"
                                                "FEATURE f v 1.0 permanent 10 SIGN=B\n"
                                                "FEATURE f v 1.0 permanent 20 SIGN=C\n"
                                                "INCREMENT f v 1.0 permanent 1 SIGN=D\n"
                                                "INCREMENT f v 1.0  permanent 1 \\\n SIGN=D\n",
                                                "f");

    assert_true(seats.seats == 12 && seats.doubt_line == 3);
    assert_int_equal(
        seats_of("FEATURE f v 1.0 permanent 10\nFEATURE f v 2.0 permanent 20\n", "f").seats, 20);
}

TEST(supersede_ends_what_was_issued_before)
{
    static const char pooled[] = "INCREMENT f v 1 permanent 1 ISSUED=1-jan-2008\n"
                                 "INCREMENT f v 1 permanent 4 SUPERSEDE ISSUED=1-jan-2009\n"
                                 "INCREMENT f v 1 permanent 3 SUPERSEDE ISSUED=1-jan-2009\n";
    static const char listed[] = "FEATURE f v 1 permanent 1 ISSUED=1-jan-2008\n"
                                 "FEATURE g v 1 permanent 1 ISSUED=1-jan-2008\n"
                                 "FEATURE h v 1 permanent 4 SUPERSEDE=\"f e\" START=2-jan-2009\n";

    assert_true(seats_of(pooled, "f").seats == 7 && !seats_of(pooled, "f").doubt);
    assert_true(seats_of(listed, "f").seats == 0 && seats_of(listed, "f").listed);
    assert_int_equal(seats_of(listed, "g").seats, 1);
    assert_int_equal(seats_on(listed, "f", day(2009, 1, 1)).doubt_line, 3);
    assert_int_equal(seats_of("INCREMENT f v 1 permanent 1 SUPERSEDE_SIGN={f:AA}", "f").doubt_line,
                     1);
}

TEST(an_upgrade_adds_no_seat)
{
    const struct licence_seats seats =
        seats_of("INCREMENT f v 1.0 1-jan-2027 5\nUPGRADE f v 1.0 2.0 1-jul-2026 2\n", "f");

    assert_true(seats.seats == 5 && seats.doubt_line == 2);
}

TEST(a_package_gives_its_components_seats)
{
    static const char text[] = "PACKAGE kit v 1.0 COMPONENTS=\"apple:1.5:2 orange:3.0:4\"\n"
                               "FEATURE kit v 1.0 1-jan-2027 3\n"
                               "INCREMENT kit v 2.0 permanent 50\n"
                               "PACKAGE suite v COMPONENTS=\"pear apple\" OPTIONS=SUITE SIGN=A\n"
                               "PACKAGE suite v COMPONENTS=\"pear apple\" OPTIONS=SUITE SIGN=B\n"
                               "INCREMENT suite v 1.0 permanent 5\n";
    const struct licence_seats apple = seats_of(text, "apple"), orange = seats_of(text, "orange");

    assert_true(orange.seats == 12 && !orange.shared && orange.last_day_ms == day(2027, 1, 1));
    assert_true(apple.seats == 6 + 5 && apple.shared && apple.expiring == 6 && !apple.doubt);
    assert_int_equal(seats_of(text, "suite").seats, 5);
}

TEST(a_fault_is_told_with_its_line)
{
    static const char *const cases[][2] = {
        {"\nFEATURE f v 1.0 31-feb-2026 5", "line 2: '31-feb-2026' is not a date"},
        {"FEATURE f v 1.0 1-jan-26 5", "line 1: '1-jan-26' is not a date"},
        {"FEATURE f v 1.0 permanent 5 \\\n START=soon", "line 1: 'soon' is not a date"},
        {"FEATURE f v 1.0 permanent -5", "line 1: '-5' is not a count"},
        {"FEATURE f v 1.0 permanent SIGN=A", "line 1: FEATURE needs"},
        {"FEATURE f v 1 permanent 5 SIGN=\"A\nFEATURE g v 1 permanent 5", "line 1: a quote"},
        {"increment f v 1.0 1-jan-2027 5 SIGN=A", "line 1: INCREMENT must be in capitals"},
        {"PACKAGE p v 1.0 COMPONENTS=a:1:many", "line 1: 'many' is not a count"},
        {"#\nacme-f-00123-45678-901", "line 2: a licence in the decimal form"},
        {"SERVER lic1 ANY\nUSE_SERVER\n", "no FEATURE or INCREMENT line"}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct licence_file file;
        struct error error;
        assert_false(
            licence_file_read(&file, (const uint8_t *)cases[i][0], strlen(cases[i][0]), &error));
        if (!text_starts(error.text, cases[i][1]))
            fail_msg("%s", error.text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_are_read_however_the_file_was_saved),
        cmocka_unit_test(a_line_counts_from_its_start_through_its_last_day),
        cmocka_unit_test(one_feature_line_counts_and_each_increment_once),
        cmocka_unit_test(supersede_ends_what_was_issued_before),
        cmocka_unit_test(an_upgrade_adds_no_seat),
        cmocka_unit_test(a_package_gives_its_components_seats),
        cmocka_unit_test(a_fault_is_told_with_its_line),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
