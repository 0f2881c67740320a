/* `http:`. No message here repeats the token. */
#include <string.h>

#include "config/secret.h"
#include "config/sections.h"

enum {
    SHORTEST_TOKEN = 16 /* too long to guess over a network */
};

struct draft {
    struct address address;
    const char *token_file;
};

static const struct setting http_settings[] = {
    {SETTING("listen", CUSTOM, struct draft, address), .parse = address_parse_local},
    {SETTING("token_file", TEXT, struct draft, token_file)},
    {0},
};

void config_read_http(struct config *config, const struct node *mapping)
{
    struct draft draft = {0};

    if (settings_read(http_settings, config->document, mapping, "http", &draft) &&
        !draft.address.text && draft.token_file)
        document_problem(config->document, mapping,
                         "http needs listen, like {listen: 127.0.0.1:8470}");
    config->http = (struct http_config){draft.address, secret_read(config, mapping, "token_file")};
    if (config->http.token && strlen(config->http.token) < SHORTEST_TOKEN)
        document_problem(
            config->document, node_get(mapping, "token_file"),
            "the token is shorter than %d characters; make one with 'openssl rand -hex 24'",
            SHORTEST_TOKEN);
    if (draft.address.socket_length > 0 && !draft.token_file &&
        !address_is_loopback((const struct sockaddr *)&draft.address.socket))
        document_problem(config->document, node_get(mapping, "listen"),
                         "%s is not on loopback, so http needs a token_file", draft.address.text);
}
