#include <stdlib.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/commands/window_option.h"
#include "common/clock.h"
#include "common/limits.h"
#include "common/memory.h"
#include "report/render/json.h"
#include "report/render/table.h"
#include "store/history/class_ports.h"
#include "store/history/history.h"
#include "store/history/zones.h"
#include "store/ingest/store.h"

struct flags {
    const char *switch_name, *class_name, *from, *to, *zone;
    uint32_t ports;
};

#define FLAG(key, kind, field) SETTING(key, kind, struct flags, field)

static const struct setting recorded_settings[] = {
    {FLAG("ports", COUNT, ports), .help = "Record that the class had this many",
     .most = LIMIT_PORTS},
    {FLAG("class", TEXT, class_name), .help = "With --ports, the class or pool",
     .argument = "CLASS"},
    {FLAG("switch", TEXT, switch_name), .help = "And its switch, if several have the class",
     .argument = "NAME"},
    {FLAG("from", TEXT, from), .help = "From this time; by default from the first",
     .argument = "TIME"},
    {FLAG("to", TEXT, to), .help = "Up to this time; by default until now", .argument = "TIME"},
    {FLAG("set_timezone", TEXT, zone), .help = "Record the zone that reports use if given none",
     .argument = "ZONE"},
    {0},
};

/* The switches that have the class which is to be corrected. */
struct search {
    const struct flags *flags;
    char *found;
    bool several, has_ports;
};

static bool consider(struct search *search, const char *switch_name, const char *class_name)
{
    const struct flags *flags = search->flags;

    if (label_compare(label_plain(class_name), flags->class_name) != 0 ||
        (flags->switch_name && strcmp(switch_name, label_plain(flags->switch_name)) != 0))
        return false;
    if (!search->found)
        search->found = mem_string(switch_name);
    search->several |= strcmp(search->found, switch_name) != 0;
    return true;
}

static void consider_recorded(void *context, const struct recorded_ports *recorded)
{
    struct search *search = context;

    search->has_ports |= consider(search, recorded->switch_name, recorded->class_name);
}

static bool correct_ports(struct db *db, const struct flags *flags, struct span span,
                          struct error *error)
{
    struct search search = {.flags = flags};
    size_t count;
    struct class_record *records = history_classes(db, &count);

    for (size_t i = 0; i < count; i++)
        consider(&search, records[i].switch_name, records[i].name);
    history_free_classes(records, count);
    class_ports_visit(db, consider_recorded, &search);

    const char *fault =
        !search.found    ? "the database has no such class; 'pacxd status' lists them"
        : search.several ? "several switches have it; name one with --switch"
        : !search.has_ports && (flags->from || flags->to)
            ? "no ports are recorded for its other times; first give those, without --from and --to"
            : NULL;
    if (!fault)
        class_ports_correct(db, search.found, flags->class_name, flags->ports, span,
                            clock_wall_ms());
    free(search.found);
    return !fault || error_set(error, "--class %s: %s", flags->class_name, fault);
}

static bool correct_zone(struct db *db, const char *name, struct error *error)
{
    struct zone *zone = zone_load(name, error);

    if (!zone)
        return error_prefix(error, "--set-timezone");
    zones_set(db, zone_name(zone));
    zone_free(zone);
    return true;
}

/* Unless all is committed, closing the store undoes it. */
static bool correct(const char *database, const struct flags *flags, struct span span,
                    struct error *error)
{
    struct store *store = store_open(database, WRITER_COMMAND, error);

    if (!store)
        return false;
    store_begin(store);

    const bool done =
        (flags->ports == NO_PORTS || correct_ports(store_db(store), flags, span, error)) &&
        (!flags->zone || correct_zone(store_db(store), flags->zone, error)) &&
        store_commit(store, error);
    store_close(store);
    return done;
}

/* Rows go to both, and one of them is printed. */
struct listing {
    const struct zone *zone;
    struct table *table;
    json_t *rows;
};

static void add_span(const struct listing *listing, json_t *row, struct span span)
{
    table_text(listing->table,
               span.from_ms == NO_TIME ? "-" : zone_minute(listing->zone, span.from_ms).text);
    table_text(listing->table,
               span.to_ms == NO_TIME ? "-" : zone_minute(listing->zone, span.to_ms).text);
    json_object_update_new(
        row, json_pack("{so so}", "from", json_time(span.from_ms), "to", json_time(span.to_ms)));
    json_array_append_new(listing->rows, row);
}

static void list_ports(void *context, const struct recorded_ports *recorded)
{
    const struct listing *listing = context;

    table_text(listing->table, recorded->switch_name);
    table_text(listing->table, recorded->class_name);
    table_text(listing->table, text_count(recorded->ports).text);
    add_span(listing,
             json_pack("{so so so sb}", "switch", json_text(recorded->switch_name), "class",
                       json_text(recorded->class_name), "ports", json_count(recorded->ports),
                       "lasting", recorded->lasting),
             recorded->span);
    table_text(listing->table, recorded->lasting ? "becomes a change" : "corrects it");
}

static void list_reading(void *context, const struct reading_label *label, bool followed,
                         struct span span)
{
    const struct listing *listing = context;
    char *options = mem_printf("%s%s%s", label->options, *label->class_name ? " --class " : "",
                               label->class_name);

    table_text(listing->table, label->file);
    table_text(listing->table, followed ? "followed" : "imported");
    add_span(listing,
             json_pack("{so sb so}", "file", json_text(label->file), "followed", followed,
                       "options", json_text(options)),
             span);
    table_text(listing->table, options);
    free(options);
}

static void print_listing(const struct listing *listing, const char *heading, FILE *out)
{
    fprintf(out, "\n%s%s\n", heading, json_array_size(listing->rows) > 0 ? ":" : ": none.");
    if (json_array_size(listing->rows) > 0)
        table_print(listing->table, "  ", out);
    else
        table_free(listing->table);
    json_decref(listing->rows);
}

static bool list(const struct site *site, struct db *db, struct error *error)
{
    const struct zone *zone = site->config->zone;
    struct listing ports = {zone, table_new("<switch|<class|ports|<from|<to|<a new count"),
                            json_array()};
    struct listing files = {zone, table_new("<file|<how|<first|<last|<read with"), json_array()};
    char *recorded_zone = zones_current(db);

    class_ports_visit(db, list_ports, &ports);
    readings_visit(db, list_reading, &files);
    if (site->json) {
        table_free(ports.table);
        table_free(files.table);
        json_print(json_pack("{si so so so}", "schema", 1, "timezone",
                             recorded_zone ? json_text(recorded_zone) : json_null(), "ports",
                             ports.rows, "files", files.rows),
                   stdout);
    } else {
        printf("Reports that are given no zone use %s. Times here are in %s.\n",
               recorded_zone ? recorded_zone : "the system's", zone_name(zone));
        print_listing(&ports, "Ports that have been configured", stdout);
        print_listing(&files, "Files that have been read", stdout);
    }
    free(recorded_zone);
    return db_check(db, error);
}

static enum exit_status work(const struct site *site)
{
    struct flags flags = {.ports = NO_PORTS};
    struct error error;
    struct span span;

    if (!cli_read(site->arguments, recorded_settings, &flags) ||
        !window_option_read(site, flags.from, flags.to, &span))
        return EXIT_USAGE;
    if (flags.ports == NO_PORTS ? flags.class_name || flags.switch_name || flags.from || flags.to
                                : !flags.class_name)
        return cli_misuse(
            site->arguments,
            "--ports needs --class, and --class, --switch, --from and --to need --ports");
    if (flags.ports == NO_PORTS && !flags.zone)
        return list(site, site->db, &error) ? EXIT_DONE : cli_fail(&error);
    flags.class_name = flags.class_name ? label_plain(flags.class_name) : NULL;
    span = (struct span){MAX(span.from_ms, 0), span.to_ms == NO_TIME ? END_OF_TIME : span.to_ms};
    db_end_reading(site->db);

    struct db *db = correct(site->config->database, &flags, span, &error)
                        ? db_open_reader(site->config->database, &error)
                        : NULL;
    const bool done = db && list(site, db, &error);
    db_close(db);
    return done ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status run(const struct arguments *arguments)
{
    return site_visit(arguments, work);
}

const struct command command_recorded = {
    .name = "recorded",
    .usage = "--db FILE [--class CLASS --ports N [--from TIME] [--to TIME]]",
    .summary = "List the past ports, the zone and the files read, and correct the first two",
    .example = "pacxd recorded --db site.db --class cad --ports 8 --to 2026-03-02",
    .tables = {site_settings, recorded_settings, json_setting},
    .run = run,
};
