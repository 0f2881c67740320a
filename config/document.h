/*
 * A YAML or JSON text as a tree that knows its line numbers, and the list of all that is wrong
 * with it. Size, depth and aliases are bounded.
 */
#ifndef PACXD_CONFIG_DOCUMENT_H
#define PACXD_CONFIG_DOCUMENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

enum node_type {
    NODE_SCALAR,
    NODE_LIST,
    NODE_MAPPING,
};

struct node {
    enum node_type type;
    uint32_t line;
    const char *text;         /* of a scalar; "" for null */
    const struct node **item; /* a list's items, or a mapping's values */
    const struct node **key;  /* a mapping's keys: scalars, no two alike */
    size_t count;
};

enum {
    DOCUMENT_PROBLEMS_SHOWN = 200 /* the rest are only counted */
};

struct document;

/*
 * These never return NULL: what went wrong is among the document's problems. `name` stands in
 * messages. The path "-" is standard input.
 */
struct document *document_load(const char *path);
struct document *document_parse(const char *name, const void *bytes, size_t size);
void document_free(struct document *document);

const char *document_name(const struct document *document);

/* NULL if the text could not be read. An empty text is an empty scalar. */
const struct node *document_root(const struct document *document);

/* Takes over memory from malloc(), to be freed with the document. */
void *document_keep(struct document *document, void *memory);

/* Notes a problem at a node's line (NULL for none), and returns false. */
bool document_problem(struct document *document, const struct node *at, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* The same for what is no error. Warnings are logged only if there is no problem. */
void document_warning(struct document *document, const struct node *at, const char *format, ...)
    PRINTF_LIKE(3, 4);
size_t document_problem_count(const struct document *document);

/* Logs the problems in the order of their lines. Returns true if there are none. */
bool document_report(struct document *document);

/* The value under a key, or NULL; `mapping` may be NULL or no mapping. */
const struct node *node_get(const struct node *mapping, const char *key);
bool node_is_empty(const struct node *node);

#endif
