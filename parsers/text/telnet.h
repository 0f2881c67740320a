/* Takes the commands of RFC 854 out of a stream of bytes. */
#ifndef PACXD_PARSERS_TEXT_TELNET_H
#define PACXD_PARSERS_TEXT_TELNET_H

#include <stddef.h>
#include <stdint.h>

enum {
    TELNET_MOST_TEXT = 2 /* a byte can show that the one before it began no command */
};

/* Start it zeroed. */
struct telnet {
    enum telnet_state {
        TELNET_IN_TEXT,
        TELNET_IN_COMMAND,
        TELNET_IN_OPTION,
        TELNET_IN_SUB,
        TELNET_IN_SUB_COMMAND,
    } state;
    uint32_t sub_bytes;
};

/* How many of the next bytes are text for certain. They need not go through telnet_take(). */
size_t telnet_text_run(const struct telnet *telnet, const uint8_t *bytes, size_t size);

/* Returns how many bytes of text it wrote. */
size_t telnet_take(struct telnet *telnet, uint8_t byte, uint8_t text[TELNET_MOST_TEXT]);

#endif
