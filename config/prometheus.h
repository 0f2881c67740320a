/* A gauge in Prometheus, as a feed's `prometheus:` or the flags of an import give it. */
#ifndef PACXD_CONFIG_PROMETHEUS_H
#define PACXD_CONFIG_PROMETHEUS_H

#include <stdint.h>

#include "config/setting.h"

/* Secrets stay in their files until a request needs them. */
struct prometheus_config {
    const char *url, *query, *class_label;
    int64_t step_ms;
    int64_t history_ms; /* how far back a new feed begins */
    const char *token_file, *username, *password_file, *ca_file;
};

/* As flags. They have no defaults, so that they can be laid over a feed's. */
extern const struct setting prometheus_flags[];

struct prometheus_config prometheus_defaults(void);

/* Whether the settings go together. The error never repeats the URL. */
bool prometheus_check(const struct prometheus_config *settings, struct error *error);

struct config;

void config_read_prometheus(const struct config *config, const struct node *mapping,
                            struct prometheus_config *settings);

#endif
