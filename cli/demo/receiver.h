/* The demo's webhook receiver, on a free port of loopback. */
#ifndef PACXD_CLI_DEMO_RECEIVER_H
#define PACXD_CLI_DEMO_RECEIVER_H

#include <event2/event.h>

#include "common/error.h"
#include "common/text.h"

struct receiver {
    uint16_t port;
    uint8_t key[24];
    uint32_t recommendations; /* received with a good signature */
    char *body;               /* of the last */
    struct evhttp *http;
};

bool receiver_open(struct receiver *receiver, struct event_base *base, struct error *error);
void receiver_close(struct receiver *receiver);

/* The key as a secret_file has it. */
struct brief receiver_secret(const struct receiver *receiver);

#endif
