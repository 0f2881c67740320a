#include "config/document.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"
#include "parsers/text/lines.h"
#include "parsers/text/unicode.h"

struct problem {
    uint32_t line, order;
    const char *text;
};

struct document {
    const char *name;
    const struct node *root;
    void **kept;
    size_t kept_count;
    struct problem problems[DOCUMENT_PROBLEMS_SHOWN];
    size_t problem_count;
    char **warnings;
    size_t warning_count;
};

struct anchor {
    const char *name;
    const struct node *node;
    size_t weight; /* its nodes, with aliases written out */
};

struct reader {
    struct document *document;
    yaml_parser_t parser;
    yaml_event_t event;
    struct anchor anchors[LIMIT_DOCUMENT_ALIASES];
    size_t anchor_count, alias_count, weight;
};

void *document_keep(struct document *document, void *memory)
{
    return *MEM_APPEND(document->kept, document->kept_count) = memory;
}

bool document_problem(struct document *document, const struct node *at, const char *format, ...)
{
    const size_t order = document->problem_count++;
    struct error error;
    va_list arguments;

    if (order >= DOCUMENT_PROBLEMS_SHOWN)
        return false;
    va_start(arguments, format);
    vsnprintf(error.text, sizeof error.text, format, arguments);
    va_end(arguments);
    document->problems[order] = (struct problem){at ? at->line : 0, (uint32_t)order,
                                                 document_keep(document, mem_string(error.text))};
    return false;
}

void document_warning(struct document *document, const struct node *at, const char *format, ...)
{
    struct error warning;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(warning.text, sizeof warning.text, format, arguments);
    va_end(arguments);
    *MEM_APPEND(document->warnings, document->warning_count) =
        document_keep(document, mem_printf("%s:%u: %s", document->name, at->line, warning.text));
}

size_t document_problem_count(const struct document *document)
{
    return document->problem_count;
}

static int by_line(const void *left, const void *right)
{
    const struct problem *a = left, *b = right;

    return a->line != b->line ? (a->line > b->line) - (a->line < b->line)
                              : (a->order > b->order) - (a->order < b->order);
}

bool document_report(struct document *document)
{
    const size_t shown = MIN(document->problem_count, DOCUMENT_PROBLEMS_SHOWN);

    qsort(document->problems, shown, sizeof *document->problems, by_line);
    for (size_t i = 0; i < shown; i++) {
        const struct problem *problem = &document->problems[i];
        if (problem->line > 0)
            log_error("%s:%u: %s", document->name, problem->line, problem->text);
        else
            log_error("%s: %s", document->name, problem->text);
    }
    if (shown < document->problem_count)
        log_error("%s: and %zu more errors", document->name, document->problem_count - shown);
    for (size_t i = 0; document->problem_count == 0 && i < document->warning_count; i++)
        log_warning("%s", document->warnings[i]);
    return document->problem_count == 0;
}

static bool next_event(struct reader *reader)
{
    const yaml_parser_t *parser = &reader->parser;

    yaml_event_delete(&reader->event);
    if (yaml_parser_parse(&reader->parser, &reader->event))
        return true;

    const struct node place = {.line = (uint32_t)parser->problem_mark.line + 1};
    const char *problem = parser->problem ? parser->problem : "unreadable";
    return document_problem(reader->document, &place, "not valid YAML: %s%s", problem,
                            strstr(problem, "cannot start any token") || strstr(problem, "tab ")
                                ? "; indent with spaces, not tabs, and quote text that begins "
                                  "with % or @"
                            : strstr(problem, "escape") || strstr(problem, "hexdecimal")
                                ? "; put text with backslashes in single quotes"
                                : "; check the indentation, and quote text with ': ' or brackets");
}

static const struct node *refuse(struct reader *reader, const char *what, int limit)
{
    const struct node place = {.line = (uint32_t)reader->event.start_mark.line + 1};

    document_problem(reader->document, &place, "more than %d %s, which is the limit", limit, what);
    return NULL;
}

static const struct node *read_alias(struct reader *reader)
{
    const char *name = (const char *)reader->event.data.alias.anchor;
    const struct node place = {.line = (uint32_t)reader->event.start_mark.line + 1};

    if (++reader->alias_count > LIMIT_DOCUMENT_ALIASES)
        return refuse(reader, "aliases", LIMIT_DOCUMENT_ALIASES);
    for (size_t i = reader->anchor_count; i-- > 0;) {
        if (strcmp(reader->anchors[i].name, name) != 0)
            continue;
        if ((reader->weight += reader->anchors[i].weight) > LIMIT_DOCUMENT_NODES)
            return refuse(reader, "values once aliases are written out", LIMIT_DOCUMENT_NODES);
        return reader->anchors[i].node;
    }
    document_problem(reader->document, &place, "the alias *%s has no anchor before it", name);
    return NULL;
}

static const char *read_scalar(struct reader *reader)
{
    static const char *const nulls[] = {"~", "null", NULL};
    const yaml_event_t *event = &reader->event;
    const struct node place = {.line = (uint32_t)event->start_mark.line + 1};
    char *text = document_keep(reader->document, mem_string((char *)event->data.scalar.value));

    /* No setting has a use for line breaks, nor for the controls that escapes can spell. */
    for (char *at = text; *at; at++)
        if (*at == '\n')
            *at = ' ';
    if (strlen(text) != event->data.scalar.length || !unicode_is_clean(text)) {
        document_problem(
            reader->document, &place,
            "an escape spells a control character; put text with backslashes in single quotes");
        return "?";
    }
    if (event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE)
        return text;
    if (text_starts(text, "“") || text_starts(text, "‘") || text_starts(text, "„"))
        document_problem(reader->document, &place,
                         "%.*s is in a word processor's quotes; use straight ones",
                         (int)text_fit(text, 60), text);
    return text_find(nulls, text) >= 0 ? "" : text;
}

static void add_pair(struct node *mapping, const struct node *key, const struct node *value)
{
    size_t count = mapping->count;

    *MEM_APPEND(mapping->key, count) = key;
    *MEM_APPEND(mapping->item, mapping->count) = value;
}

static int by_text(const void *left, const void *right)
{
    const struct node *const *a = left, *const *b = right;
    const int order = strcmp((*a)->text, (*b)->text);

    return order != 0 ? order : ((*a)->line > (*b)->line) - ((*a)->line < (*b)->line);
}

static void note_repeated_keys(struct document *document, const struct node *mapping)
{
    const struct node **keys = mem_copy(mapping->key, mapping->count * sizeof *keys);

    qsort(keys, mapping->count, sizeof *keys, by_text);
    for (size_t i = 1; i < mapping->count; i++)
        if (strcmp(keys[i - 1]->text, keys[i]->text) == 0)
            document_problem(document, keys[i], "'%s' is given twice, first on line %u; keep one",
                             keys[i]->text, keys[i - 1]->line);
    free(keys);
}

static const struct node *read_node(struct reader *reader, uint32_t depth);

static bool read_items(struct reader *reader, struct node *node, uint32_t depth)
{
    const struct node *merged = NULL;

    while (next_event(reader)) {
        if (reader->event.type == YAML_SEQUENCE_END_EVENT ||
            reader->event.type == YAML_MAPPING_END_EVENT) {
            for (size_t i = 0; merged && i < merged->count; i++)
                if (!node_get(node, merged->key[i]->text))
                    add_pair(node, merged->key[i], merged->item[i]);
            return true;
        }

        const struct node *first = read_node(reader, depth + 1), *value;
        if (!first)
            return false;
        if (node->type == NODE_LIST) {
            *MEM_APPEND(node->item, node->count) = first;
            continue;
        }
        if (!next_event(reader) || !(value = read_node(reader, depth + 1)))
            return false;
        if (first->type != NODE_SCALAR)
            document_problem(reader->document, first, "a key must be plain text");
        else if (strcmp(first->text, "<<") == 0 && value->type == NODE_MAPPING && !merged &&
                 value->count < 100)
            merged = value;
        else
            add_pair(node, first, value);
    }
    return false;
}

/* Reads the node that the current event begins. */
static const struct node *read_node(struct reader *reader, uint32_t depth)
{
    struct document *document = reader->document;
    const yaml_event_t *event = &reader->event;
    const size_t weight_before = reader->weight;

    if (depth > LIMIT_DOCUMENT_DEPTH)
        return refuse(reader, "levels of nesting", LIMIT_DOCUMENT_DEPTH);
    if (event->type == YAML_ALIAS_EVENT)
        return read_alias(reader);
    if (++reader->weight > LIMIT_DOCUMENT_NODES)
        return refuse(reader, "values", LIMIT_DOCUMENT_NODES);

    struct node *node = document_keep(document, mem_array(1, sizeof *node));
    node->line = (uint32_t)event->start_mark.line + 1;
    node->text = "";
    node->type = event->type == YAML_SCALAR_EVENT           ? NODE_SCALAR
                 : event->type == YAML_SEQUENCE_START_EVENT ? NODE_LIST
                                                            : NODE_MAPPING;

    const yaml_char_t *mark = node->type == NODE_SCALAR ? event->data.scalar.anchor
                              : node->type == NODE_LIST ? event->data.sequence_start.anchor
                                                        : event->data.mapping_start.anchor;
    const char *anchor = mark ? document_keep(document, mem_string((const char *)mark)) : NULL;
    if (node->type == NODE_SCALAR) {
        node->text = read_scalar(reader);
    } else {
        const bool whole = read_items(reader, node, depth);
        document_keep(document, node->item);
        document_keep(document, node->key);
        if (!whole)
            return NULL;
    }
    if (node->type == NODE_MAPPING)
        note_repeated_keys(document, node);
    if (anchor && reader->anchor_count == LIMIT_DOCUMENT_ALIASES)
        return refuse(reader, "anchors", LIMIT_DOCUMENT_ALIASES);
    if (anchor)
        reader->anchors[reader->anchor_count++] =
            (struct anchor){anchor, node, reader->weight - weight_before};
    return node;
}

static const struct node *read_stream(struct reader *reader)
{
    static const struct node nothing = {.line = 1, .text = ""};
    const struct node *root = &nothing;

    while (next_event(reader)) {
        if (reader->event.type == YAML_STREAM_END_EVENT)
            return root;
        if (reader->event.type != YAML_DOCUMENT_START_EVENT)
            continue;

        const struct node *node = next_event(reader) ? read_node(reader, 0) : NULL;
        if (!node)
            return NULL;
        if (node_is_empty(root))
            root = node;
        else if (!node_is_empty(node))
            document_problem(reader->document, node, "a second document; remove the '---' above");
    }
    return NULL;
}

static void copy_line(void *out, const struct line *line)
{
    fprintf(out, "%s\n", line->text);
}

static struct document *new_document(const char *name)
{
    struct document *document = mem_array(1, sizeof *document);

    document->name = document_keep(document, mem_string(name));
    return document;
}

struct document *document_parse(const char *name, const void *bytes, size_t size)
{
    struct document *document = new_document(name);

    if (size > LIMIT_DOCUMENT_BYTES) {
        document_problem(document, NULL, "larger than %d bytes, which is the limit",
                         LIMIT_DOCUMENT_BYTES);
        return document;
    }

    /* A configuration is saved in as many ways as a log, so it is decoded like one. */
    char *text;
    size_t length;
    FILE *out = mem_stream(&text, &length);
    struct lines *lines = lines_new(2 * size, copy_line, out);
    lines_restart(lines, lines_sniff(bytes, size));
    lines_push(lines, bytes, size);
    lines_flush(lines);
    lines_free(lines);
    fclose(out);

    struct reader *reader = mem_array(1, sizeof *reader);
    reader->document = document;
    mem_checked(yaml_parser_initialize(&reader->parser) ? reader : NULL);
    yaml_parser_set_input_string(&reader->parser, (const unsigned char *)text, length);
    document->root = read_stream(reader);
    yaml_event_delete(&reader->event);
    yaml_parser_delete(&reader->parser);
    free(reader);
    free(text);
    return document;
}

struct document *document_load(const char *path)
{
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    int cause = errno;
    char *bytes = mem_resize(NULL, LIMIT_DOCUMENT_BYTES + 1, 1);
    size_t size = 0;

    if (file) {
        size = fread(bytes, 1, LIMIT_DOCUMENT_BYTES + 1, file);
        cause = ferror(file) ? errno : 0;
        if (file != stdin)
            fclose(file);
    }

    struct document *document = cause ? new_document(path) : document_parse(path, bytes, size);
    if (cause)
        document_problem(document, NULL, "cannot read it: %s", strerror(cause));
    free(bytes);
    return document;
}

void document_free(struct document *document)
{
    if (!document)
        return;
    for (size_t i = 0; i < document->kept_count; i++)
        free(document->kept[i]);
    free(document->warnings);
    free(document->kept);
    free(document);
}

const char *document_name(const struct document *document)
{
    return document->name;
}

const struct node *document_root(const struct document *document)
{
    return document->root;
}

const struct node *node_get(const struct node *mapping, const char *key)
{
    for (size_t i = 0; mapping && mapping->type == NODE_MAPPING && i < mapping->count; i++)
        if (text_same(mapping->key[i]->text, key))
            return mapping->item[i];
    return NULL;
}

bool node_is_empty(const struct node *node)
{
    return !node || (node->type == NODE_SCALAR && !*node->text);
}
