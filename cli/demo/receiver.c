#include "cli/demo/receiver.h"

#include <event2/buffer.h>
#include <event2/http.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "daemon/publish/post.h"
#include "daemon/runtime/sockets.h"

enum {
    BODY_BYTES = 16 << 20
};

static bool is_signed(const struct receiver *receiver, const struct evkeyvalq *headers,
                      const char *body)
{
    const char *id = evhttp_find_header(headers, "webhook-id");
    const char *time = evhttp_find_header(headers, "webhook-timestamp");
    const char *signature = evhttp_find_header(headers, "webhook-signature");
    int64_t time_s;

    return id && time && signature && text_to_integer(time, &time_s) &&
           strcmp(signature,
                  post_signature(receiver->key, sizeof receiver->key, id, time_s, body).text) == 0;
}

static void on_request(struct evhttp_request *request, void *context)
{
    struct receiver *receiver = context;
    struct evbuffer *input = evhttp_request_get_input_buffer(request);
    char *body = mem_array(evbuffer_get_length(input) + 1, 1);

    evbuffer_remove(input, body, evbuffer_get_length(input));
    if (!is_signed(receiver, evhttp_request_get_input_headers(request), body)) {
        evhttp_send_error(request, HTTP_BADREQUEST, NULL);
        free(body);
        return;
    }
    free(receiver->body);
    receiver->body = body;
    receiver->recommendations++;
    evhttp_send_reply(request, HTTP_NOCONTENT, NULL, NULL);
}

bool receiver_open(struct receiver *receiver, struct event_base *base, struct error *error)
{
    const int fd = socket_bind_any(&receiver->port, error);

    if (fd < 0)
        return false;
    RAND_bytes(receiver->key, sizeof receiver->key);
    receiver->http = mem_checked(evhttp_new(base));
    evhttp_set_gencb(receiver->http, on_request, receiver);
    evhttp_set_max_body_size(receiver->http, BODY_BYTES);
    mem_checked(evhttp_accept_socket_with_handle(receiver->http, fd));
    return true;
}

void receiver_close(struct receiver *receiver)
{
    if (receiver->http)
        evhttp_free(receiver->http);
    free(receiver->body);
}

struct brief receiver_secret(const struct receiver *receiver)
{
    struct brief secret = {"whsec_"};

    EVP_EncodeBlock((uint8_t *)secret.text + strlen(secret.text), receiver->key,
                    sizeof receiver->key);
    return secret;
}
