#include "parsers/text/telnet.h"

#include <string.h>

enum {
    SE = 0xf0,
    SB = 0xfa,
    WILL = 0xfb,
    IAC = 0xff,
    LONGEST_SUB = 256, /* line noise can look like the start of a subnegotiation */
};

size_t telnet_text_run(const struct telnet *telnet, const uint8_t *bytes, size_t size)
{
    if (telnet->state != TELNET_IN_TEXT)
        return 0;

    const uint8_t *command = memchr(bytes, IAC, size);
    return command ? (size_t)(command - bytes) : size;
}

static enum telnet_state state_after(struct telnet *telnet, uint8_t byte)
{
    switch (telnet->state) {
    case TELNET_IN_TEXT:
        return byte == IAC ? TELNET_IN_COMMAND : TELNET_IN_TEXT;
    case TELNET_IN_COMMAND:
        telnet->sub_bytes = 0;
        if (byte == SB)
            return TELNET_IN_SUB;
        return byte >= WILL && byte != IAC ? TELNET_IN_OPTION : TELNET_IN_TEXT;
    case TELNET_IN_OPTION:
        break;
    case TELNET_IN_SUB:
        if (++telnet->sub_bytes < LONGEST_SUB)
            return byte == IAC ? TELNET_IN_SUB_COMMAND : TELNET_IN_SUB;
        break;
    case TELNET_IN_SUB_COMMAND:
        return byte == SE ? TELNET_IN_TEXT : TELNET_IN_SUB;
    }
    return TELNET_IN_TEXT;
}

size_t telnet_take(struct telnet *telnet, uint8_t byte, uint8_t text[TELNET_MOST_TEXT])
{
    size_t count = 0;

    if (telnet->state == TELNET_IN_COMMAND && (byte == IAC || byte < SE))
        text[count++] = IAC;
    if ((telnet->state == TELNET_IN_COMMAND && byte < SE) ||
        (telnet->state == TELNET_IN_TEXT && byte != IAC))
        text[count++] = byte;
    telnet->state = state_after(telnet, byte);
    return count;
}
