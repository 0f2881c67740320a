/* Bytes to lines. Every case is pushed whole, a byte at a time, and cut in two at every point. */
#include "common/limits.h"
#include "parsers/text/lines.h"
#include "tests/unit/unit.h"

/* Lines are written out as "text|"; "text~" has no line end, and "text>" is too long. */
static void write_line(void *out, const struct line *line)
{
    static const char marks[] = {[LINE_WHOLE] = '|', [LINE_UNENDED] = '~', [LINE_TOO_LONG] = '>'};

    assert_int_equal(line->length, strlen(line->text));
    fprintf(out, "%s%c", line->text, marks[line->end]);
}

static char *split(const char *input, size_t size, size_t longest, size_t first, size_t step)
{
    const uint8_t *bytes = (const uint8_t *)input;
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);
    struct lines *lines = lines_new(longest, write_line, out);

    lines_restart(lines, lines_sniff(bytes, size));
    if (!lines_sniff(bytes, size))
        lines_drop_telnet(lines);
    lines_push(lines, bytes, first);
    for (size_t at = first; at < size; at += step)
        lines_push(lines, bytes + at, MIN(step, size - at));
    lines_flush(lines);
    lines_free(lines);
    fclose(out);
    return text;
}

static void expect(const char *input, size_t size, const char *expected)
{
    for (size_t cut = 0; cut <= size; cut++) {
        char *text = split(input, size, 24, cut, cut == 0 ? 1 : size);
        assert_string_equal(text, expected);
        free(text);
    }
}

#define EXPECT(input, expected) expect(input, sizeof(input) - 1, expected)

TEST(any_line_end_ends_one_line)
{
    EXPECT("one\ntwo\r\nthree\n\rfour\rfive", "one|two|three|four|five~");
    EXPECT("one\n\ntwo\r\rthree\r\n\r\nfour\n\r\n\r", "one||two||three||four||");
    EXPECT("", "");
}

TEST(padding_and_flow_control_vanish)
{
    EXPECT("one\r\0\0\0\n\ftw\x13\x11o\r\0three\x7f\x7f\r\n\x1a", "one|two|three|");
    EXPECT("a\tb\n", "a\tb|");
}

TEST(telnet_commands_vanish_wherever_they_fall)
{
    static const char *const commands[] = {"\xff\xfb\x01", "\xff\xfe\n", "\xff\xf1",
                                           "\xff\xfa\x2c\r\n\xff\xff\x07\xff\xf0"};
    static const char plain[] = "a longer line\r\nnext\r\n";
    char input[64];

    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        for (int at = 0; at < (int)sizeof plain; at++) {
            snprintf(input, sizeof input, "%.*s%s%s", at, plain, commands[i], plain + at);
            if (at > 0 || i != 1) /* FF FE at the start of a file is a byte order mark */
                expect(input, strlen(input), "a longer line|next|");
        }
    }
}

TEST(noise_that_looks_like_a_subnegotiation_does_not_swallow_the_stream)
{
    char input[2048] = "\xff\xfa";

    for (size_t i = 0; i < 200; i++)
        memcpy(input + 2 + 5 * i, "line\n", sizeof "line\n");

    char *text = split(input, strlen(input), 24, 0, 7);
    assert_true(strlen(text) > 500);
    free(text);
}

TEST(text_comes_out_as_clean_utf8)
{
    EXPECT("\xef\xbb\xbfZo\xc3\xab\n", "Zoë|");
    EXPECT("Zo\xeb \x80 \x93q\x94\nZo\xc3\xab\n", "Zoë € “q”|Zoë|");
    EXPECT("Zo\xc3\xab \xb5\n", "Zoë µ|");
    EXPECT("Lou\xff\xff\nLou\xffs\n", "Louÿ|Louÿs|");
    EXPECT("\x1b[1m\x07\n", "␛[1m␇|");
    EXPECT("a\xc2\xa0z\xc2\x9b\xe2\x80\xa8\n", "a z\xef\xbf\xbd\xef\xbf\xbd|");
    EXPECT("\xc0\xaf \xed\xbf\xbf\n", "À¯ í¿¿|"); /* overlong, and a surrogate */
}

TEST(utf16_is_read_with_or_without_its_mark)
{
    EXPECT("\xff\xfeZ\0o\0\xeb\0\r\0\n\0\x3d\xd8\x00\xde", "Zoë|😀~");
    EXPECT("\xfe\xff\0Z\0o\0\xeb\0\n\xd8\x3d\xde\x00\0\n", "Zoë|😀|");
    EXPECT("o\0n\0e\0\n\0t\0w\0o\0\n\0", "one|two|");
    EXPECT("\0o\0n\0e\0\n\0t\0w\0o\0\n", "one|two|");
    EXPECT("\xff\xfe\x0a\x01\x00\xdc\n\0", "Ċ\xef\xbf\xbd|"); /* U+010A holds an LF byte */
}

TEST(the_longest_line_is_whole_and_one_byte_more_is_not)
{
    EXPECT("123456789012345678901234\nnext\n", "123456789012345678901234|next|");
    EXPECT("1234567890123456789012345\nnext\n", "123456789012345678901234>next|");
    EXPECT("1234567890123456789012345", "123456789012345678901234>");
}

TEST(a_megabyte_line_is_handed_over_once_without_its_tail)
{
    static const char tail[] = " CONNECT TERM=1 CLASS=1\ngood\n";
    const size_t size = (1 << 20) + strlen(tail);
    char *input = mem_array(size + 1, 1);

    memcpy((char *)memset(input, 'x', size) + (1 << 20), tail, sizeof tail);

    char *text = split(input, size, LIMIT_LINE_BYTES, 0, 1460);
    assert_int_equal(strspn(text, "x"), LIMIT_LINE_BYTES);
    assert_string_equal(text + LIMIT_LINE_BYTES, ">good|");
    free(text);
    free(input);
}

TEST(an_unfinished_line_is_counted_and_never_joined_to_the_next_input)
{
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);
    struct lines *lines = lines_new(24, write_line, out);

    lines_push(lines, (const uint8_t *)"one\r\nha\x11lf", 10);
    assert_int_equal(lines_pending_bytes(lines), 5);
    lines_restart(lines, NULL);
    lines_push(lines, (const uint8_t *)"two\r\n", 5);
    assert_int_equal(lines_pending_bytes(lines), 0);
    lines_free(lines);
    fclose(out);
    assert_string_equal(text, "one|two|");
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_line_end_ends_one_line),
        cmocka_unit_test(padding_and_flow_control_vanish),
        cmocka_unit_test(telnet_commands_vanish_wherever_they_fall),
        cmocka_unit_test(noise_that_looks_like_a_subnegotiation_does_not_swallow_the_stream),
        cmocka_unit_test(text_comes_out_as_clean_utf8),
        cmocka_unit_test(utf16_is_read_with_or_without_its_mark),
        cmocka_unit_test(the_longest_line_is_whole_and_one_byte_more_is_not),
        cmocka_unit_test(a_megabyte_line_is_handed_over_once_without_its_tail),
        cmocka_unit_test(an_unfinished_line_is_counted_and_never_joined_to_the_next_input),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
