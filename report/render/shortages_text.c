/* Each class's spells in order of time, with who was turned away and who held the ports. */
#include "common/memory.h"
#include "report/render/shortage_words.h"
#include "report/render/shortages_render.h"
#include "report/render/table.h"

enum {
    NAMES_IN_A_LIST = 10,
    NAMES_AT_A_TIME = 24, /* with --at, there are few spells to print */
};

static void print_list(const char *title, struct phrase names, FILE *out)
{
    struct phrase phrase = {""};

    words_say(&phrase, "%s: %s.", title, names.text);
    if (*names.text)
        table_paragraph("    ", phrase.text, out);
}

static void print_shortage(const struct site_shortages *site, const struct vocabulary *words,
                           const struct shortage *shortage, FILE *out)
{
    const size_t most = site->at_ms == NO_TIME ? NAMES_IN_A_LIST : NAMES_AT_A_TIME;
    struct phrase phrase = {""};

    words_say(&phrase, "%s. %s", shortage_words_when(shortage, site->zone).text,
              shortage_words_what(shortage, words).text);
    fputc('\n', out);
    table_paragraph("  ", phrase.text, out);
    print_list("Who", shortage_words_who(shortage, most), out);
    print_list("Held by",
               shortage_words_holders(&shortage->holders, shortage->span.from_ms, site->zone, most),
               out);
}

static void print_holders_then(const struct site_shortages *site, const struct vocabulary *words,
                               const struct named_holdings *holders, FILE *out)
{
    fprintf(out, "\n  At %s it had %s in use.\n", zone_minute(site->zone, site->at_ms).text,
            vocabulary_count(holders->ports, words->port).text);
    print_list("Held by", shortage_words_holders(holders, site->at_ms, site->zone, NAMES_AT_A_TIME),
               out);
}

/* Returns whether there was anything to print. */
static bool print_class(const struct site_shortages *site, const struct switch_shortages *on,
                        const struct class_shortages *each, bool details, FILE *out)
{
    const struct shortages *found = &each->shortages;
    const struct phrase parts[] = {shortage_words_totals(found, &on->words),
                                   shortage_words_denials(found, &on->words)};
    struct phrase phrase = {""};

    if (found->count == 0 && found->denial_count == 0 && found->holders_then.ports == 0)
        return false;
    words_say(&phrase, "%s %s", words_capital(on->words.class_word).text, each->label);
    if (site->switch_count > 1)
        words_say(&phrase, " on %s", on->label);
    if (each->ports != NO_PORTS)
        words_say(&phrase, ", with %s", vocabulary_count(each->ports, on->words.port).text);
    words_say(&phrase, ":%s",
              found->count == 0 && found->denial_count == 0
                  ? " nobody was turned away or kept waiting."
                  : "");
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        words_join(&phrase, parts[i].text);
    fputc('\n', out);
    table_paragraph("", phrase.text, out);
    for (size_t i = 0; details && i < found->count; i++)
        print_shortage(site, &on->words, &found->list[i], out);
    if (site->at_ms != NO_TIME)
        print_holders_then(site, &on->words, &found->holders_then, out);
    return true;
}

static void print_blind_spots(const struct site_shortages *site, const struct switch_shortages *on,
                              FILE *out)
{
    struct phrase phrase = {""};

    if (on->keeps != HISTORY_OF_EVENTS)
        words_say(&phrase,
                  "%s %s has only counts or totals, which do not show who was turned away.",
                  words_capital(on->words.switch_word).text, on->label);
    else if (on->gap_s > 0 && site->at_ms == NO_TIME)
        words_say(&phrase, "No log of %s %s covers %s of this time.", on->words.switch_word,
                  on->label, text_duration(on->gap_s).text);
    if (!*phrase.text)
        return;
    fputc('\n', out);
    table_paragraph("! ", phrase.text, out);
}

void shortages_render_text(const struct site_shortages *site, bool details, FILE *out)
{
    bool any = false;

    if (site->shown.to_ms == NO_TIME) {
        fputs("The database has no events yet. Load a log with 'pacxd import'.\n", out);
        return;
    }
    if (site->at_ms != NO_TIME)
        fprintf(out, "Around %s, %s.\n", zone_minute(site->zone, site->at_ms).text,
                zone_name(site->zone));
    else
        fprintf(out, "%s to %s, %s.\n", zone_minute(site->zone, site->shown.from_ms).text,
                zone_minute(site->zone, site->shown.to_ms).text, zone_name(site->zone));
    for (const struct switch_shortages *on = site->switches;
         on < site->switches + site->switch_count; on++) {
        for (size_t i = 0; i < on->class_count; i++)
            any |= print_class(site, on, &on->classes[i], details, out);
        print_blind_spots(site, on, out);
    }
    if (any)
        return;
    fputc('\n', out);
    table_paragraph(
        "",
        "The log shows nobody turned away or kept waiting. Some logs leave refusals out; "
        "'pacxd report' estimates those.",
        out);
}
