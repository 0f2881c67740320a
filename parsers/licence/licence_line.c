#include "parsers/licence/licence_line.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/memory.h"

enum {
    USUAL_SORT = 100 /* the vendor's default */
};

const char *const licence_line_keywords[] = {"FEATURE", "INCREMENT", "UPGRADE", "PACKAGE", NULL};

/* The next word, which may have blanks between quotes, without the quotes. NULL at the end. */
static char *next_word(char **rest)
{
    char *word = *rest + strspn(*rest, " \t"), *out = word, *at = word;

    for (bool quoted = false; *at && (quoted || !text_is_blank(*at)); at++) {
        quoted ^= *at == '"';
        if (*at != '"')
            *out++ = *at;
    }
    *rest = *at ? at + 1 : at;
    *out = '\0';
    return at > word ? word : NULL;
}

bool licence_line_has_open_quote(const char *text)
{
    bool open = false;

    for (; (text = strchr(text, '"')); text++)
        open = !open;
    return open;
}

/* Like 31-dec-2026. A year of 0, or of 1900 as old versions wrote that, is never reached. */
static bool read_day(const char *text, int64_t *day_ms, struct error *error)
{
    char copy[16], *parts[3];
    int64_t day = 0, year = 0;

    *day_ms = LICENCE_PERMANENT;
    if (text_same(text, "permanent") || strcmp(text, "0") == 0)
        return true;
    snprintf(copy, sizeof copy, "%s", text);
    if (strlen(text) < sizeof copy && text_split(copy, '-', parts, 3) == 3 &&
        text_to_integer(parts[0], &day) && day <= 31 && text_all_digits(parts[2]) &&
        text_to_integer(parts[2], &year) && year <= 9999) {
        const struct date date = {(int32_t)year, text_find(civil_months, parts[1]) + 1,
                                  (int32_t)day};
        if ((year == 0 || year == 1900) && date.month > 0)
            return true;
        if (civil_valid(date)) {
            *day_ms = civil_midnight_ms(date);
            return true;
        }
    }
    return error_set(error, "'%.*s' is not a date like 31-dec-2026, or permanent",
                     (int)text_fit(text, 40), text);
}

/* A start or an issue that is "never" is none. */
static bool read_past_day(const char *text, int64_t *day_ms, struct error *error)
{
    const bool read = read_day(text, day_ms, error);

    *day_ms = *day_ms == LICENCE_PERMANENT ? NO_TIME : *day_ms;
    return read;
}

static bool read_count(const char *text, uint32_t *count, struct error *error)
{
    int64_t value = LICENCE_UNCOUNTED;

    if (!text_same(text, "uncounted") &&
        (!text_all_digits(text) || !text_to_integer(text, &value) || value > INT32_MAX))
        return error_set(error, "'%.*s' is not a count of seats, or uncounted",
                         (int)text_fit(text, 40), text);
    *count = (uint32_t)value;
    return true;
}

/* Each is "name[:version[:count]]". */
static bool read_components(struct licence_line *line, char *list, struct error *error)
{
    for (char *word, *parts[3]; (word = text_word(&list));) {
        uint32_t count = 1;
        if (text_split(word, ':', parts, 3) == 3 && !read_count(parts[2], &count, error))
            return false;
        *MEM_APPEND(line->components, line->component_count) =
            (struct licence_component){parts[0], MAX(count, 1)};
    }
    return true;
}

/*
 * The value is NONE, SITE, or some of the letters UHDV. The log has no display, for which the host
 * is the nearest thing, and no vendor string, which is taken to be the same within a user or host.
 */
static struct licence_sharing read_sharing(struct licence_line *line, const char *value)
{
    struct licence_sharing sharing = {LICENCE_BY_CHECKOUT, false, line->file, line->number};
    const bool user = strpbrk(value, "Uu"), host = strpbrk(value, "HhDd");

    if (text_same(value, "SITE")) {
        sharing.holder = LICENCE_BY_SITE;
    } else if (*value && !value[strspn(value, "UHDVuhdv")]) {
        sharing.holder = user && host ? LICENCE_BY_USER_HOST
                         : user       ? LICENCE_BY_USER
                         : host       ? LICENCE_BY_HOST
                                      : LICENCE_BY_CHECKOUT;
        sharing.approximated = strpbrk(value, "DVdv");
    } else if (!text_same(value, "NONE")) {
        line->doubt = "a DUP_GROUP is not understood, so each checkout is taken to use a seat";
    }
    return sharing;
}

/* ANY, DEMO and ID=n lock nothing. Seats for a whole network, as INTERNET=10.1.*.*, float in it. */
static bool locks(char *hostids)
{
    bool locked = false;

    for (const char *id; (id = text_word(&hostids)); locked = true)
        if (text_same(id, "ANY") || text_same(id, "DEMO") || strncasecmp(id, "ID=", 3) == 0 ||
            strchr(id, '*'))
            return false;
    return locked;
}

/* A fault in one of these numbers leaves the line's seats standing. */
static void read_number(struct licence_line *line, const char *value, uint32_t *number)
{
    struct error unused;

    if (!read_count(value, number, &unused))
        line->doubt = "the number after OVERDRAFT, USER_BASED or HOST_BASED is not understood";
}

static void read_naming(struct licence_line *line, enum licence_naming naming, const char *value)
{
    line->naming = naming;
    line->names = line->count;
    if (*value)
        read_number(line, value, &line->names);
    if (line->count != LICENCE_UNCOUNTED && line->names > line->count)
        line->doubt = "more users or hosts may be named than may use it at once";
}

static bool read_attribute(struct licence_line *line, char *word, struct error *error)
{
    char *const equals = strchrnul(word, '='), *const value = equals + (*equals == '=');

    *equals = '\0';
    if (text_same(word, "START"))
        return read_past_day(value, &line->start_ms, error);
    if (text_same(word, "ISSUED"))
        return read_past_day(value, &line->issued_ms, error);
    if (text_same(word, "COMPONENTS") && line->kind == LICENCE_PACKAGE)
        return read_components(line, value, error);
    if (text_same(word, "sort") && !text_to_integer(value, &line->sort))
        line->sort = text_same(value, "first")  ? 0
                     : text_same(value, "last") ? UINT8_MAX
                                                : USUAL_SORT;
    else if (text_same(word, "SUPERSEDE"))
        line->supersedes = value;
    else if (text_same(word, "SUPERSEDE_SIGN"))
        line->doubt = "the lines that SUPERSEDE_SIGN replaces are still counted";
    else if (text_same(word, "OPTIONS"))
        line->suite = strncasecmp(value, "SUITE", strlen("SUITE")) == 0;
    else if (text_same(word, "DUP_GROUP"))
        line->sharing = read_sharing(line, value);
    else if (text_same(word, "SUITE_DUP_GROUP"))
        line->suite_sharing = read_sharing(line, value);
    else if (text_same(word, "USER_BASED"))
        read_naming(line, LICENCE_NAMED_USERS, value);
    else if (text_same(word, "HOST_BASED"))
        read_naming(line, LICENCE_NAMED_HOSTS, value);
    else if (text_same(word, "OVERDRAFT"))
        read_number(line, value, &line->overdraft);
    else if (text_same(word, "HOSTID"))
        line->locked = locks(value);
    return true;
}

static bool is_keyword(const char *word)
{
    const int32_t kind = text_find(licence_line_keywords, word);

    return kind >= 0 && strcmp(word, licence_line_keywords[kind]) == 0;
}

/* The oldest form has no attributes. It ends with a key, a quoted string and perhaps a hostid. */
static bool read_attributes(struct licence_line *line, char *rest, struct error *error)
{
    bool oldest_form = false;

    for (size_t place = 0; *(rest += strspn(rest, " \t")); place++) {
        const bool quoted = *rest == '"';
        char *word = next_word(&rest);
        if (place == 0 && line->kind == LICENCE_PACKAGE && !word[strspn(word, "0123456789.")])
            line->version = word;
        else if (!quoted && is_keyword(word))
            return error_set(error, "another licence begins within it; give each its own line");
        else if (place == 1 && quoted)
            oldest_form = true;
        else if (place == 2 && oldest_form && !strchr(word, '='))
            line->locked = locks(word);
        else if (!read_attribute(line, word, error))
            return false;
    }
    return true;
}

bool licence_line_read(struct licence_line *line, const char *text, struct error *error)
{
    const size_t count = line->kind == LICENCE_PACKAGE ? 2 : line->kind == LICENCE_UPGRADE ? 6 : 5;
    const char *fields[6] = {"", "", "", "", "", ""};
    char *rest = line->text = mem_string(text);

    line->version = "";
    line->last_day_ms = LICENCE_PERMANENT;
    line->start_ms = line->issued_ms = NO_TIME;
    line->sort = USUAL_SORT;
    if (licence_line_has_open_quote(rest))
        return error_set(error, "a quote is not closed");
    for (size_t i = 0; i < count; i++) {
        const char *word = next_word(&rest);
        if (!word || !*word || strchr(word, '='))
            return error_set(error, "%s needs %s", licence_line_keywords[line->kind],
                             line->kind == LICENCE_PACKAGE
                                 ? "a name and a vendor"
                                 : "a feature, a vendor, a version, an expiry date and a count");
        fields[i] = word;
    }
    line->feature = fields[0];
    line->vendor = fields[1];
    if (count > 2) { /* an UPGRADE has two versions, and the second is its own */
        line->version = fields[count - 3];
        if (!read_day(fields[count - 2], &line->last_day_ms, error) ||
            !read_count(fields[count - 1], &line->count, error))
            return false;
    }
    return read_attributes(line, rest, error) &&
           (line->kind != LICENCE_PACKAGE || line->component_count > 0 ||
            error_set(error, "PACKAGE needs COMPONENTS"));
}

void licence_line_free(struct licence_line *line)
{
    free(line->components);
    free(line->text);
}
