/* The counts follow the rules and the worked examples of FlexNet's administration guide. */
#include <stdlib.h>

#include "parsers/licence/licence_file.h"
#include "tests/unit/unit.h"

static int64_t day(int32_t year, int32_t month, int32_t of_month)
{
    return civil_midnight_ms((struct date){year, month, of_month});
}

static void add_text(struct licence_file *file, const char *name, const char *text)
{
    struct error error;

    assert_true(licence_file_add(file, name, (const uint8_t *)text, strlen(text), &error));
}

static struct licence_file read_text(const char *text)
{
    struct licence_file file = {0};

    add_text(&file, "a.lic", text);
    if (file.unread_count > 0)
        fail_msg("%s", file.unread[0]);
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
        struct licence_file file = {0};
        struct error error;
        memcpy(bytes, width == 1 ? "\xef\xbb\xbf" : "\xff\xfe", size);
        for (const char *at = server; *at; at++, size += width) {
            if (*at == '\n') {
                bytes[size] = '\r';
                size += width;
            }
            bytes[size] = (uint8_t)*at;
        }
        assert_true(licence_file_add(&file, "a.lic", bytes, size, &error));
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

TEST(a_name_is_a_feature_a_package_a_suite_or_a_component)
{
    struct licence_file file = read_text("PACKAGE kit v 1.0 COMPONENTS=\"saw:1.0:3 file\"\n"
                                         "PACKAGE box v 1.0 COMPONENTS=\"file awl\" OPTIONS=SUITE\n"
                                         "PACKAGE unsold v 1.0 COMPONENTS=\"saw plane\"\n"
                                         "INCREMENT kit v 1.00 31-dec-2026 4 DUP_GROUP=H\n"
                                         "INCREMENT box v 1.0 permanent 2 DUP_GROUP=H \\\n"
                                         "  SUITE_DUP_GROUP=U\n"
                                         "INCREMENT saw v 1.0 permanent 5 DUP_GROUP=H\n"
                                         "INCREMENT plane v 1.0 permanent 1\n");
    const int64_t today = day(2026, 6, 1), later = day(2027, 1, 1);
    const struct licence_seats saw = licence_file_seats(&file, "saw", today),
                               kit = licence_file_seats(&file, "kit", today),
                               box = licence_file_seats(&file, "box", today),
                               awl = licence_file_seats(&file, "awl", today);
    const struct licence_parts of_kit = licence_file_components(&file, "KIT", today),
                               with_file = licence_file_packages(&file, "file", today);

    assert_true(saw.role == LICENCE_IS_COMPONENT && saw.floating == 4 * 3 + 5 && saw.own == 5);
    assert_true(kit.role == LICENCE_IS_PACKAGE && kit.floating == 4 && kit.own == 4);
    assert_true(box.role == LICENCE_IS_SUITE && box.sharing.holder == LICENCE_BY_USER);
    assert_true(awl.own == 0 && awl.shared && awl.sharing.holder == LICENCE_BY_HOST);
    assert_int_equal(licence_file_seats(&file, "plane", today).role, LICENCE_IS_FEATURE);
    assert_int_equal(licence_file_seats(&file, "saw", later).role, LICENCE_IS_FEATURE);
    assert_true(of_kit.count == 2 && of_kit.list[0].count == 3 && of_kit.list[1].count == 1);
    assert_string_equal(of_kit.list[0].component, "saw");
    assert_true(with_file.count == 2 && !with_file.list[0].suite && with_file.list[1].suite);
    assert_string_equal(with_file.list[1].package, "box");
    assert_int_equal(licence_file_components(&file, "kit", later).count, 0);
    assert_int_equal(licence_file_packages(&file, "plane", today).count, 0);
    free(of_kit.list);
    free(with_file.list);
    licence_file_free(&file);
    assert_int_equal(seats_of("PACKAGE p v 1 COMPONENTS=a\nFEATURE p v 2 0 3", "p").doubt_line, 1);
}

TEST(dup_group_says_who_shares_a_seat)
{
    static const struct {
        const char *value;
        enum licence_holder holder;
        bool approximated;
    } cases[] = {{"NONE", LICENCE_BY_CHECKOUT, false}, {"SITE", LICENCE_BY_SITE, false},
                 {"U", LICENCE_BY_USER, false},        {"H", LICENCE_BY_HOST, false},
                 {"hu", LICENCE_BY_USER_HOST, false},  {"UHD", LICENCE_BY_USER_HOST, true},
                 {"UD", LICENCE_BY_USER_HOST, true},   {"D", LICENCE_BY_HOST, true},
                 {"UV", LICENCE_BY_USER, true},        {"V", LICENCE_BY_CHECKOUT, true}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[80];
        snprintf(text, sizeof text, "#\nFEATURE f v 1 permanent 2 DUP_GROUP=%s", cases[i].value);

        const struct licence_seats seats = seats_of(text, "f");
        assert_int_equal(seats.sharing.holder, cases[i].holder);
        assert_int_equal(seats.sharing.approximated, cases[i].approximated);
        assert_true(seats.sharing.line == 2 && !seats.doubt);
    }

    const struct licence_seats mixed = seats_of("INCREMENT f v 1 permanent 2\n"
                                                "INCREMENT f v 1 permanent 3 DUP_GROUP=U\n",
                                                "f");
    const struct licence_seats odd = seats_of("FEATURE f v 1 permanent 2 DUP_GROUP=X", "f");
    assert_true(mixed.sharing.holder == LICENCE_BY_USER && mixed.doubt_line == 2);
    assert_true(odd.seats == 2 && odd.sharing.holder == LICENCE_BY_CHECKOUT && odd.doubt);
    assert_null(seats_of("FEATURE f v 1 permanent 2 SUITE_DUP_GROUP=U", "f").sharing.file);
}

TEST(locked_and_named_seats_do_not_float)
{
    static const char text[] = "FEATURE f v 1 permanent uncounted HOSTID=0a0b0c0d0e0f\n"
                               "FEATURE f v 1 permanent 6 OVERDRAFT=2\n"
                               "INCREMENT f v 1 1-jul-2026 3 HOSTID=\"0a0b0c0d0e01 USER=jo\"\n"
                               "INCREMENT f v 1 permanent 1 3F2A \"\" 0a0b0c0d0e02\n"
                               "INCREMENT f v 1 permanent 10 HOSTID=ID=12-34\n"
                               "INCREMENT f v 1 permanent 20 HOSTID=INTERNET=192.0.*.*\n"
                               "INCREMENT g v 1 permanent 4\n USER_BASED\n"
                               "INCREMENT g v 1 permanent 18 USER_BASED=9\n"
                               "INCREMENT h v 1 permanent 2 HOST_BASED\n";
    const struct licence_seats f = seats_of(text, "f"), g = seats_of(text, "g");

    assert_true(f.floating == 36 && f.seats == 36 && f.locked == 4 && f.overdraft == 2);
    assert_true(f.locked_uncounted && !f.uncounted && !f.doubt && f.expiring == 0);
    assert_true(g.floating == 0 && g.named == 13 && g.naming == LICENCE_NAMED_USERS);
    assert_int_equal(seats_of(text, "h").naming, LICENCE_NAMED_HOSTS);
}

TEST(versions_are_compared_in_order)
{
    assert_int_equal(seats_of("FEATURE f v 9.5 0 1\nFEATURE f v 10.0 0 2", "f").seats, 2);
    assert_int_equal(seats_of("FEATURE f v 1.10 0 1\nFEATURE f v 1.2 0 2", "f").seats, 2);
    assert_int_equal(seats_of("FEATURE f v 1.9.1 0 1\nFEATURE f v 1.10.1 0 2", "f").seats, 2);
    assert_false(seats_of("PACKAGE p v 1.2.3 COMPONENTS=a\nFEATURE p v 4.5.6 0 2", "a").listed);
    assert_int_equal(
        seats_of("INCREMENT f v 2 0 1\nINCREMENT f v 3 0 2\nINCREMENT f v 1 0 4", "f").older, 5);
}

TEST(several_files_add_up_but_are_not_sorted_together)
{
    struct licence_file file = read_text("FEATURE f v 1 permanent 1\nINCREMENT f v 1 0 10 SIGN=A");

    add_text(&file, "b.lic", "FEATURE f v 2 0 2\nINCREMENT f v 1 0 10 SIGN=A\nINCREMENT f v 1 0 5");

    const struct licence_seats seats = licence_file_seats(&file, "f", day(2026, 6, 1));
    assert_true(seats.seats == 1 + 10 + 5 && seats.doubt_line == 1);
    assert_string_equal(seats.doubt_file, "b.lic");
    licence_file_free(&file);
}

TEST(a_line_that_is_not_understood_is_named_and_the_rest_stand)
{
    static const char *const cases[][2] = {
        {"\nFEATURE f v 1.0 31-feb-2026 5", "line 2: '31-feb-2026' is not a date"},
        {"FEATURE f v 1.0 1-jan-26 5", "line 1: '1-jan-26' is not a date"},
        {"FEATURE f v 1.0 permanent 5 \\\n START=soon", "line 1: 'soon' is not a date"},
        {"FEATURE f v 1.0 permanent -5", "line 1: '-5' is not a count"},
        {"FEATURE f v 1.0 permanent SIGN=A", "line 1: FEATURE needs"},
        {"FEATURE f v 1 permanent 5 SIGN=\"A\nFEATURE g v 1 permanent 5", "line 1: a quote"},
        {"increment f v 1.0 permanent 5 SIGN=A", "line 1: INCREMENT must be in capitals"},
        {"INCRMENT f v 1.0 1-jan-2027 5 SIGN=A", "line 1: 'INCRMENT' is not FEATURE"},
        {"FEATURE f v 1 0 5 SN=1 FEATURE g v 1 0 5", "line 1: another licence begins"},
        {"PACKAGE p v 1.0 COMPONENTS=a:1:many", "line 1: 'many' is not a count"},
        {"#\nacme-f-00123-45678-901", "line 2: a licence in the decimal form"}};

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct licence_file file = {0};
        char text[200];
        snprintf(text, sizeof text, "%s\nFeature list ends here.\nFEATURE z v 1 0 7", cases[i][0]);
        add_text(&file, "a.lic", text);
        assert_int_equal(file.unread_count, 1);
        if (!text_starts(file.unread[0], "a.lic: ") || !strstr(file.unread[0], cases[i][1]))
            fail_msg("%s", file.unread[0]);
        assert_false(licence_file_seats(&file, "f", 0).listed);
        assert_int_equal(licence_file_seats(&file, "z", 0).seats, 7);
        licence_file_free(&file);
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
        cmocka_unit_test(a_name_is_a_feature_a_package_a_suite_or_a_component),
        cmocka_unit_test(dup_group_says_who_shares_a_seat),
        cmocka_unit_test(locked_and_named_seats_do_not_float),
        cmocka_unit_test(versions_are_compared_in_order),
        cmocka_unit_test(several_files_add_up_but_are_not_sorted_together),
        cmocka_unit_test(a_line_that_is_not_understood_is_named_and_the_rest_stand),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
