/* Headers of RFC 3164 and RFC 5424, and the framing of RFC 6587. */
#include "parsers/text/syslog.h"
#include "tests/unit/unit.h"

TEST(the_message_is_found_behind_each_kind_of_header)
{
    static const struct {
        const char *header;
        bool timed;
    } cases[] = {
        {"<134>Apr  7 08:00:01 gw app[12]: ", true},
        {"<134>Apr 17 08:00:01 app[12]: ", true},
        {"Apr  7 08:00:01 gw app: ", true},
        {"Apr  7 08:00:01 gw app[12] ", true},
        {"2026-04-07T08:00:01.000123+02:00 gw app[12]: ", true},
        {"<14>1 2026-04-07T08:00:01Z gw app 12 - - ", true},
        {"<14>1 2026-04-07T08:00:01Z gw app - ID7 [a@1 b=\"x\\] y\"][c@1 d=\"\"] ", true},
        {"<14>1 - - - - - - ", false},
        {"<14>app: ", false},
        {"<0>", false},
    };
    char line[200];
    struct stamp sent;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        snprintf(line, sizeof line, "%sQUEUE TERM=1 note: x", cases[i].header);
        assert_string_equal(syslog_message(line, &sent), "QUEUE TERM=1 note: x");
        assert_int_equal(sent.time_ms, cases[i].timed ? 8 * HOUR_MS + SECOND_MS : NO_TIME);
    }
}

TEST(a_line_without_a_header_has_no_message)
{
    static const char *const lines[] = {"",
                                        "<>x",
                                        "<1234>x",
                                        "<14",
                                        "QUEUE TERM=1",
                                        "2026-04-07T08:00:01Z QUEUE TERM=a: CLASS=1",
                                        "8:00:01 (acme) OUT: \"draw\" jo@ws1"};
    struct stamp sent;

    for (size_t i = 0; i < COUNT_OF(lines); i++)
        assert_null(syslog_message(lines[i], &sent));
}

static void write_bytes(void *out, const uint8_t *bytes, size_t size)
{
    fwrite(bytes, 1, size, out);
}

static void expect_unframed_bytes(const char *input, size_t size, const char *expected)
{
    for (size_t cut = 0; cut <= size; cut++) {
        struct syslog_framing framing = {0};
        char *text;
        size_t length;
        FILE *out = mem_stream(&text, &length);
        syslog_unframe(&framing, (const uint8_t *)input, cut, write_bytes, out);
        syslog_unframe(&framing, (const uint8_t *)input + cut, size - cut, write_bytes, out);
        fclose(out);
        assert_string_equal(text, expected);
        free(text);
    }
}

static void expect_unframed(const char *input, const char *expected)
{
    expect_unframed_bytes(input, strlen(input), expected);
}

TEST(a_nul_ends_a_message_as_a_line_end_does)
{
    static const char stream[] = "<14>one\0<14>two\n\0\0<14>end\0";

    expect_unframed_bytes(stream, sizeof stream - 1, "<14>one\n<14>two\n<14>end\n");
}

TEST(counted_messages_become_lines)
{
    expect_unframed("7 <14>one11 <14>2 <1>to", "<14>one\n<14>2 <1>to\n");
    expect_unframed("8 <14>one\n7 <14>two\r\n7 <14>end", "<14>one\n<14>two\n<14>end\n");
}

TEST(other_streams_pass_unchanged)
{
    static const char *const streams[] = {"<14>one\n7 <14>two\n", "2026-04-07T08:00:01Z RESTART\n",
                                          "1775548801|c.1|help\n", "12 on lab\n", "0 <14>x\n"};

    for (size_t i = 0; i < COUNT_OF(streams); i++)
        expect_unframed(streams[i], streams[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_message_is_found_behind_each_kind_of_header),
        cmocka_unit_test(a_line_without_a_header_has_no_message),
        cmocka_unit_test(a_nul_ends_a_message_as_a_line_end_does),
        cmocka_unit_test(counted_messages_become_lines),
        cmocka_unit_test(other_streams_pass_unchanged),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
