/* `feeds:`. */
#include <string.h>

#include "common/limits.h"
#include "common/memory.h"
#include "config/idle_keys.h"
#include "config/reading.h"
#include "config/sections.h"
#include "config/values.h"

const char *const source_kind_names[SOURCE_KINDS + 1] = {"serial", "connect", "listen",
                                                         "udp",    "file",    "prometheus"};

static bool parse_framing(const char *text, void *field, struct error *error)
{
    if (strlen(text) != 3 || !strchr("78", text[0]) || !strchr("NEOneo", text[1]) ||
        !strchr("12", text[2]))
        return error_set(
            error, "'%s' is not 7 or 8 data bits, parity N, E or O, and 1 or 2 stop bits, like 8N1",
            text);
    *(struct framing *)field =
        (struct framing){(uint32_t)text[0] - '0', (uint32_t)text[2] - '0', (char)(text[1] & ~0x20)};
    return true;
}

static bool parse_baud(const char *text, void *field, struct error *error)
{
    int64_t baud = 0;

    text_to_integer(text, &baud);
    *(uint32_t *)field = serial_line_baud_from((double)baud);
    return (text_all_digits(text) && *(uint32_t *)field == baud && baud > 0) ||
           error_set(error, "'%s' is not a standard rate, like 1200, 9600 or 115200", text);
}

static const struct setting serial_settings[] = {
    {SETTING("device", TEXT, struct serial_config, device)},
    {SETTING("baud", CUSTOM, struct serial_config, baud), "9600", .parse = parse_baud},
    {SETTING("framing", CUSTOM, struct serial_config, framing), "8N1", .parse = parse_framing},
    {SETTING("flow", CHOICE, struct serial_config, flow), "none",
     .choices = (const char *const[]){"none", "rtscts", "xonxoff", NULL}},
    {0},
};

struct draft {
    struct feed_config feed;
    const struct node *elsewhere; /* takes the keys that are read on their own */
};

#define FEED(key, kind, field) SETTING(key, kind, struct draft, field)

static const struct setting own_settings[] = {
    {FEED("name", TEXT, feed.name)},
    {FEED("serial", NODE, elsewhere)},
    {FEED("connect", CUSTOM, feed.address), .parse = address_parse},
    {FEED("listen", CUSTOM, feed.address), .parse = address_parse_local},
    {FEED("udp", CUSTOM, feed.address), .parse = address_parse_local},
    {FEED("file", TEXT, feed.path)},
    {FEED("prometheus", NODE, elsewhere)},
    {FEED("allow", NODE, elsewhere)},
    {FEED("timezone", NODE, elsewhere)},
    {FEED("down_after", DURATION, feed.down_after_ms), "5m", .most = 366.0 * DAY_MS},
    {FEED("silent_after", DURATION, feed.silent_after_ms), "4d", .most = 366.0 * DAY_MS},
    {FEED("trunks", FLAG, feed.parser.trunks)},
    {FEED("patterns", NODE, elsewhere)},
    {FEED("columns", NODE, elsewhere)},
    {FEED("outcomes", NODE, elsewhere)},
    {FEED("separator", NODE, elsewhere)},
};

static bool read_keys(const struct config *config, const struct node *mapping, struct draft *draft)
{
    struct setting table[COUNT_OF(own_settings) + 32] = {{0}};
    size_t count = COUNT_OF(own_settings);

    memcpy(table, own_settings, sizeof own_settings);
    for (const struct setting *setting = reading_settings; setting->name; setting++) {
        if (setting_find(table, setting->name)) /* a list on the command line is a mapping here */
            continue;
        table[count] = *setting;
        table[count++].offset += offsetof(struct draft, feed.parser);
    }
    settings_default(table, draft);
    return settings_read(table, config->document, mapping, "a feed", draft);
}

static void read_serial(const struct config *config, const struct node *node,
                        struct serial_config *serial)
{
    settings_default(serial_settings, serial);
    if (node->type == NODE_SCALAR && *node->text)
        serial->device = node->text;
    else if (settings_read(serial_settings, config->document, node, "serial", serial) &&
             !serial->device)
        document_problem(config->document, node,
                         "serial needs a device, like {device: /dev/ttyS0}");
    serial->device = config_path(config, serial->device);
}

static void read_allowed(const struct config *config, const struct node *mapping,
                         struct feed_config *feed)
{
    const struct node *list = node_get(mapping, "allow");
    const bool listens = feed->source == SOURCE_LISTEN || feed->source == SOURCE_UDP;
    const bool single = !node_is_empty(list) && list->type == NODE_SCALAR;
    struct error error;

    feed->allowed_count = single ? 1 : config_list_length(config, list, "allow", LIMIT_FEEDS);
    feed->allowed = config_array(config, feed->allowed_count, sizeof *feed->allowed);
    for (size_t i = 0; i < feed->allowed_count; i++) {
        const struct node *item = single ? list : list->item[i];
        if (!network_parse(item->text, &feed->allowed[i], &error))
            document_problem(config->document, item, "allow: %s", error.text);
    }
    if (list && !listens)
        document_problem(config->document, list, "allow is only for listen and udp feeds");
    if (listens && feed->allowed_count == 0 && feed->address.socket_length > 0 &&
        !address_is_loopback((const struct sockaddr *)&feed->address.socket))
        document_problem(config->document, node_get(mapping, source_kind_names[feed->source]),
                         "%s is not on loopback, so the feed needs an allow list of networks, like "
                         "'allow: [192.0.2.0/24]'",
                         feed->address.text);
}

static void read_prometheus(const struct config *config, const struct node *mapping,
                            struct feed_config *feed)
{
    if (node_get(mapping, "format") && feed->parser.format != FORMAT_COUNTS)
        document_problem(config->document, node_get(mapping, "format"),
                         "a prometheus feed always has counts; remove the format");
    feed->parser.format = FORMAT_COUNTS;
    config_read_prometheus(config, node_get(mapping, "prometheus"), &feed->prometheus);
}

static void read_source(const struct config *config, const struct node *mapping,
                        struct feed_config *feed)
{
    size_t count = 0;

    for (enum source_kind kind = 0; kind < SOURCE_KINDS; kind++) {
        if (node_get(mapping, source_kind_names[kind])) {
            feed->source = kind;
            count++;
        }
    }
    if (count > 1 || (count == 0 && config->use == CONFIG_TO_RUN))
        document_problem(config->document, mapping, "a feed needs exactly one of %s",
                         setting_list(source_kind_names).text);
    if (node_get(mapping, "serial"))
        read_serial(config, node_get(mapping, "serial"), &feed->serial);
    if (node_get(mapping, "prometheus"))
        read_prometheus(config, mapping, feed);
    feed->path = config_path(config, feed->path);
    if (count == 1)
        read_allowed(config, mapping, feed);
}

static void read_format(const struct config *config, const struct node *mapping,
                        struct feed_config *feed)
{
    const struct node *format = node_get(mapping, "format");

    if (format && text_find(format_names, format->text) < 0)
        return;
    config_check_feed_keys(config, mapping, feed);
    if (feed->parser.format == FORMAT_PATTERN)
        config_read_patterns(config, mapping, feed);
    if (feed->parser.format == FORMAT_CSV)
        config_read_layout(config, mapping, feed);
    if (feed->parser.format == FORMAT_COUNTS || feed->parser.format == FORMAT_TOTALS)
        config_read_aggregate_columns(config, mapping, feed);
}

/* The order of keys does not matter, and that of a list's items does. */
static uint64_t digest(const struct node *node)
{
    uint64_t sum = text_hash(node->text, strlen(node->text));

    for (size_t i = 0; i < node->count; i++) {
        const uint64_t pair[] = {node->type == NODE_MAPPING ? digest(node->key[i]) : i,
                                 digest(node->item[i])};
        sum += text_hash(pair, sizeof pair);
    }
    return sum;
}

static void read_feed(const struct config *config, const struct node *mapping,
                      struct feed_config *feed)
{
    static const char *const layout_keys[] = {"patterns", "trunks", "columns", "outcomes",
                                              "separator"};
    struct draft draft = {.feed.parser.first_day_ms = NO_TIME};

    if (!read_keys(config, mapping, &draft) && mapping->type != NODE_MAPPING)
        return;
    *feed = draft.feed;
    if (!node_get(mapping, "name"))
        document_problem(config->document, mapping, "a feed needs a name");
    config_check_label(config, node_get(mapping, "name"), 64);
    if (node_get(mapping, "timezone"))
        feed->own_zone = config_zone(config, node_get(mapping, "timezone"));
    feed->parser.zone = feed->own_zone ? feed->own_zone : config->zone;
    if (!feed->parser.switch_name)
        feed->parser.switch_name = feed->name;
    read_source(config, mapping, feed);
    read_format(config, mapping, feed);

    for (size_t i = 0; i < COUNT_OF(layout_keys); i++)
        if (node_get(mapping, layout_keys[i]))
            feed->parser.layout_digest += digest(node_get(mapping, layout_keys[i]));

    const char *zone = feed->parser.zone ? zone_name(feed->parser.zone) : "";
    feed->digest = digest(mapping) + text_hash(zone, strlen(zone));
}

static bool same_text(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

static bool same_source(const struct feed_config *a, const struct feed_config *b)
{
    return a->source == b->source &&
           (same_text(a->serial.device, b->serial.device) ||
            (a->source != SOURCE_CONNECT && a->address.port != 0 &&
             a->address.port == b->address.port && same_text(a->address.host, b->address.host)));
}

void config_read_feeds(struct config *config, const struct node *list)
{
    config->feed_count = config_list_length(config, list, "feeds", LIMIT_FEEDS);
    config->feeds = config_array(config, config->feed_count, sizeof *config->feeds);
    for (size_t i = 0; i < config->feed_count; i++) {
        const struct feed_config *feed = &config->feeds[i];
        read_feed(config, list->item[i], &config->feeds[i]);
        for (size_t j = 0; j < i; j++) {
            if (same_text(feed->name, config->feeds[j].name))
                document_problem(config->document, list->item[i],
                                 "the feed on line %u is named '%s' too; rename one",
                                 list->item[j]->line, feed->name);
            else if (same_source(feed, &config->feeds[j]))
                document_problem(config->document, list->item[i],
                                 "the feed on line %u has this device or address too",
                                 list->item[j]->line);
        }
    }
}

const struct feed_config *config_feed(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->feed_count; i++)
        if (strcmp(config->feeds[i].name, name) == 0)
            return &config->feeds[i];
    return NULL;
}
