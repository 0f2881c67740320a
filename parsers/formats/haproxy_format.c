#include "parsers/formats/haproxy_format.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <stdlib.h>
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "common/text.h"

enum {
    LONGEST_FORMAT = 4096,
    MATCH_STEPS = 200000,
    FIELD_BYTES = LIMIT_LABEL_BYTES + 2, /* with room for a label that is too long */
};

#define NUMBER "[-+]?\\d++"
#define DATE "\\d+/\\w{3}/\\d{4}:\\d\\d:\\d\\d:\\d\\d"
#define NAME "[\\w.:<>~-]+"
#define ADDRESS "[\\w.:-]+"
#define ANY ".*?"

/* From "Custom log format" in HAProxy's manual. An alias that is not here is any text. */
static const struct alias {
    const char *name, *shape;
    enum haproxy_field field;
    bool http;
} aliases[] = {
    {"Th", NUMBER, HAPROXY_HANDSHAKE, false},
    {"Ti", NUMBER, HAPROXY_IDLE, true},
    {"TR", NUMBER, HAPROXY_REQUEST, true},
    {"Tq", NUMBER, HAPROXY_TO_REQUEST, true},
    {"Tw", NUMBER, HAPROXY_WAIT, false},
    {"Tc", NUMBER, HAPROXY_CONNECT, false},
    {"Tr", NUMBER, HAPROXY_RESPONSE, true},
    {"Td", NUMBER, HAPROXY_DATA, false},
    {"Ta", NUMBER, HAPROXY_ACTIVE, true},
    {"Tu", NUMBER, HAPROXY_USER, false},
    {"Tt", NUMBER, HAPROXY_TOTAL, false},
    {"B", NUMBER, HAPROXY_BYTES, false},
    {"sq", NUMBER, HAPROXY_SERVER_QUEUE, false},
    {"bq", NUMBER, HAPROXY_BACKEND_QUEUE, false},
    {"ms", "\\d{1,3}+", HAPROXY_MILLISECOND, false},
    {"t", DATE "\\.\\d{3}", HAPROXY_ACCEPT_DATE, false},
    {"T", DATE " [-+]\\d{4}", HAPROXY_ACCEPT_DATE, false},
    {"Tl", DATE " [-+]\\d{4}", HAPROXY_ACCEPT_DATE, false},
    {"tr", DATE "\\.\\d{3}", HAPROXY_REQUEST_DATE, false},
    {"trg", DATE " [-+]\\d{4}", HAPROXY_REQUEST_DATE, false},
    {"trl", DATE " [-+]\\d{4}", HAPROXY_REQUEST_DATE, false},
    {"Ts", "\\d{9,10}", HAPROXY_UNIX_TIME, false},
    {"ci", ADDRESS, HAPROXY_CLIENT, false},
    {"cp", "\\w+|-", HAPROXY_CLIENT_PORT, false},
    {"b", NAME, HAPROXY_BACKEND, false},
    {"s", NAME, HAPROXY_SERVER, false},
    {"ts", "[A-Za-z-]{2}", HAPROXY_STATE, false},
    {"tsc", "[A-Za-z-]{4}", HAPROXY_STATE, false},
    {"OG", "[\\w-]+", HAPROXY_ORIGIN, false},
    {"r", ANY, HAPROXY_REQUEST_LINE, true},
    {"ST", NUMBER, HAPROXY_FIELDS, true},
    {"HM", ANY, HAPROXY_FIELDS, true},
    {"HP", ANY, HAPROXY_FIELDS, true},
    {"HU", ANY, HAPROXY_FIELDS, true},
    {"f", NAME, HAPROXY_FIELDS, false},
    {"ft", NAME, HAPROXY_FIELDS, false},
    {"U", NUMBER, HAPROXY_FIELDS, false},
    {"ac", NUMBER, HAPROXY_FIELDS, false},
    {"fc", NUMBER, HAPROXY_FIELDS, false},
    {"bc", NUMBER, HAPROXY_FIELDS, false},
    {"sc", NUMBER, HAPROXY_FIELDS, false},
    {"rc", NUMBER, HAPROXY_FIELDS, false},
};

static const struct alias any_text = {"", ANY, HAPROXY_FIELDS, false};
static const struct alias hex_time = {"Ts", "[0-9A-F]{8}", HAPROXY_HEX_TIME, false};

#define HTTP_FORMAT                                                                                \
    "%ci:%cp [%tr] %ft %b/%s %TR/%Tw/%Tc/%Tr/%Ta %ST %B %CC %CS %tsc %ac/%fc/%bc/%sc/%rc "         \
    "%sq/%bq %hr %hs %{+Q}r"

#define CLF_END " %tsc %ac %fc %bc %sc %rc %sq %bq %CC"

/* The variables by which a format can extend a standard one. */
static const char *const variables[][2] = {
    {"HAPROXY_HTTP_LOG_FMT", HTTP_FORMAT},
    {"HAPROXY_HTTPS_LOG_FMT", HTTP_FORMAT " %[errors] %[sni]"},
    {"HAPROXY_TCP_LOG_FMT",
     "%ci:%cp [%t] %ft %b/%s %Tw/%Tc/%Tt %B %ts %ac/%fc/%bc/%sc/%rc %sq/%bq"},
    {"HAPROXY_HTTP_CLF_LOG_FMT", "%ci - - [%trg] %r %ST %B \\\"\\\" \\\"\\\" %cp %ms %ft %b %s "
                                 "%TR %Tw %Tc %Tr %Ta" CLF_END},
    {"HAPROXY_TCP_CLF_LOG_FMT",
     "%ci - - [%T] \\\"TCP \\\" 000 %B \\\"\\\" \\\"\\\" %cp %ms %ft %b %s "
     "%Th %Tw %Tc %Tt %U" CLF_END},
};

struct haproxy_format {
    pcre2_code *code;
    pcre2_match_data *match;
    pcre2_match_context *limits;
    uint32_t group[HAPROXY_FIELDS]; /* 0 for a field that it lacks */
    char texts[HAPROXY_FIELDS][FIELD_BYTES];
};

/* The expression being written. */
struct draft {
    struct haproxy_format *format;
    FILE *out;
    uint32_t groups;
    bool http, json, hex;
};

/* What follows a '%': "(name){flags}alias", or a sample in square brackets for the alias. */
struct item {
    struct brief name, flags, alias;
};

static const char *read_within(const char *at, char open, char close, struct brief *inside)
{
    const char *end = at && *at == open ? strchr(at, close) : NULL;

    if (!at || *at != open)
        return at;
    if (end)
        snprintf(inside->text, sizeof inside->text, "%.*s", (int)(end - at - 1), at + 1);
    return end ? end + 1 : NULL;
}

/* Returns what follows the item, or NULL if a bracket is not closed. */
static const char *read_item(const char *at, struct item *item)
{
    size_t length = 0;

    at = read_within(read_within(at, '(', ')', &item->name), '{', '}', &item->flags);
    for (size_t depth = 0; at && (depth > 0 || (length == 0 && *at == '[')); length++) {
        if (!at[length])
            return NULL;
        depth += at[length] == '[';
        depth -= at[length] == ']';
    }
    if (!at || length > 0)
        return at ? at + length : NULL;
    while (text_is_letter(at[length]) || text_is_digit(at[length]))
        length++;
    snprintf(item->alias.text, sizeof item->alias.text, "%.*s", (int)length, at);
    return at + length;
}

static void write_literal(struct draft *draft, char c)
{
    if (c == '"' || c == '\'') /* it may be the configuration's quoting, and not in the line */
        fprintf(draft->out, "%c?", c);
    else if (c == ' ') /* an empty field takes its blank with it */
        fputs("(?: ++|(?<= )|^|$)", draft->out);
    else if (text_is_letter(c) || text_is_digit(c))
        fputc(c, draft->out);
    else
        fprintf(draft->out, "\\x%02x", (unsigned char)c);
}

static const struct alias *alias_of(const struct draft *draft, const struct item *item)
{
    const bool hex =
        strstr(item->flags.text, "+X") || (draft->hex && !strstr(item->flags.text, "-X"));

    if (hex && strcmp(item->alias.text, "Ts") == 0)
        return &hex_time;
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        if (strcmp(aliases[i].name, item->alias.text) == 0)
            return hex && aliases[i].field == HAPROXY_MILLISECOND ? &any_text : &aliases[i];
    return &any_text;
}

static void write_item(struct draft *draft, const struct item *item)
{
    const struct alias *alias = alias_of(draft, item);
    const bool wanted = alias->field != HAPROXY_FIELDS && draft->format->group[alias->field] == 0;

    if (strcmp(item->alias.text, "o") == 0) { /* flags for all that follows */
        draft->json |= strstr(item->flags.text, "+json") != NULL;
        draft->hex |= strstr(item->flags.text, "+X") != NULL;
        return;
    }
    draft->http |= alias->http;
    if (draft->json) { /* only the items with names are logged, as the members of an object */
        if (!wanted || !*item->name.text || strcmp(alias->shape, ANY) == 0)
            return;
        fputs(ANY "\"", draft->out);
        for (const char *at = item->name.text; *at && *at != ':'; at++)
            write_literal(draft, *at);
        fputs("\": ?", draft->out);
    }
    if (wanted)
        draft->format->group[alias->field] = ++draft->groups;
    fprintf(draft->out, strcmp(alias->shape, ANY) == 0 ? "(%s%s)" : "\"?(%s%s)\"?",
            wanted ? "" : "?:", alias->shape);
}

static bool write_text(struct draft *draft, const char *at, struct error *error)
{
    while (*at) {
        struct item item = {0};
        if (*at != '%' || at[1] == '%') {
            const bool escaped = (*at == '\\' || *at == '%') && at[1];
            if (!draft->json)
                write_literal(draft, (char)(escaped && at[1] == 't' ? '\t' : at[escaped]));
            at += 1 + escaped;
        } else if ((at = read_item(at + 1, &item))) {
            write_item(draft, &item);
        } else {
            return error_set(error, "a bracket after a %% is not closed");
        }
    }
    return true;
}

/* Writes out the standard formats. A site's own variable could hold anything, so it is refused. */
static char *expand(const char *at, struct error *error)
{
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);
    bool sound = true;

    at += strspn(at, " ");
    at += text_starts(at, "log-format ") ? strlen("log-format ") : 0;
    while (sound && *at) {
        const char *name = at + 1 + (at[1] == '{');
        size_t i = 0;
        while (*at == '$' && i < COUNT_OF(variables) && !text_starts(name, variables[i][0]))
            i++;
        if (*at == '$' && i < COUNT_OF(variables)) {
            fputs(variables[i][1], out);
            at = name + strlen(variables[i][0]);
            at += *at == '}';
        } else if (*at == '$' && at[1] == '{') {
            sound = error_set(error, "write out the variable '%.*s}'", (int)strcspn(at, "}"), at);
        } else {
            fputc(*at++, out);
        }
    }
    fclose(out);
    if (!sound)
        free(text);
    return sound ? text : NULL;
}

static bool tells_enough(const struct draft *draft, struct error *error)
{
    const uint32_t *has = draft->format->group;
    const bool by_parts =
        has[HAPROXY_CONNECT] && has[HAPROXY_DATA] && (has[HAPROXY_RESPONSE] || !draft->http);
    const bool lasts = has[HAPROXY_ACTIVE] || has[HAPROXY_USER] || has[HAPROXY_TOTAL] || by_parts;

    if (!has[HAPROXY_BACKEND] || !has[HAPROXY_WAIT] || !lasts)
        return error_set(error, "it lacks%s%s%s; HAProxy must log that for a session to be told",
                         has[HAPROXY_BACKEND] ? "" : " %b (the backend)",
                         has[HAPROXY_WAIT] ? "" : " %Tw (the time in the queue)",
                         lasts ? "" : " %Ta or, for TCP, %Tt (the whole time)");
    if (draft->http && !has[HAPROXY_ACTIVE] && !has[HAPROXY_USER] && !by_parts &&
        !has[HAPROXY_TO_REQUEST] && !has[HAPROXY_IDLE])
        return error_set(error, "it lacks %%Ta, %%Tq or %%Ti; %%Tt alone includes the idle time "
                                "before an HTTP request, in which no slot is held");
    return true;
}

static bool compile(struct haproxy_format *format, const char *expression, struct error *error)
{
    PCRE2_SIZE offset;
    int code;

    format->code = pcre2_compile((PCRE2_SPTR)expression, PCRE2_ZERO_TERMINATED, PCRE2_ANCHORED,
                                 &code, &offset, NULL);
    if (!format->code)
        return error_set(error, "it has too many parts");
    pcre2_jit_compile(format->code, PCRE2_JIT_COMPLETE); /* failing that, it is interpreted */
    format->match = mem_checked(pcre2_match_data_create(HAPROXY_FIELDS + 1, NULL));
    format->limits = mem_checked(pcre2_match_context_create(NULL));
    pcre2_set_match_limit(format->limits, MATCH_STEPS);
    return true;
}

struct haproxy_format *haproxy_format_new(const char *text, struct error *error)
{
    if (strlen(text) > LONGEST_FORMAT || strstr(text, "+cbor")) {
        error_set(error, "it must be for lines of text, and %d bytes at most", LONGEST_FORMAT);
        return NULL;
    }

    char *expanded = expand(text, error), *expression;
    if (!expanded)
        return NULL;

    size_t length;
    struct draft draft = {.format = mem_array(1, sizeof *draft.format),
                          .out = mem_stream(&expression, &length)};
    bool sound = write_text(&draft, text_trim(expanded), error);
    fputs(draft.json ? ".*\\}$" : " *$", draft.out);
    fclose(draft.out);
    sound = sound && tells_enough(&draft, error) && compile(draft.format, expression, error);
    free(expression);
    free(expanded);
    if (!sound)
        haproxy_format_free(draft.format);
    return sound ? draft.format : NULL;
}

void haproxy_format_free(struct haproxy_format *format)
{
    if (!format)
        return;
    pcre2_code_free(format->code);
    pcre2_match_data_free(format->match);
    pcre2_match_context_free(format->limits);
    free(format);
}

bool haproxy_format_match(struct haproxy_format *format, const char *line,
                          const char *fields[HAPROXY_FIELDS])
{
    if (pcre2_match(format->code, (PCRE2_SPTR)line, strlen(line), 0, 0, format->match,
                    format->limits) < 0)
        return false;

    const PCRE2_SIZE *ranges = pcre2_get_ovector_pointer(format->match);
    for (enum haproxy_field field = 0; field < HAPROXY_FIELDS; field++) {
        const PCRE2_SIZE *range = ranges + (size_t)2 * format->group[field];
        if (format->group[field] == 0)
            continue;
        snprintf(format->texts[field], FIELD_BYTES, "%.*s", (int)(range[1] - range[0]),
                 line + range[0]);
        fields[field] = format->texts[field];
    }
    return true;
}
