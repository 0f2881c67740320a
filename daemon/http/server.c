#include "daemon/http/server.h"

#include <event2/buffer.h>
#include <event2/listener.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "common/hash.h"
#include "common/limits.h"
#include "common/log.h"
#include "common/memory.h"
#include "daemon/http/access.h"
#include "daemon/http/clients.h"
#include "daemon/http/routes.h"
#include "daemon/runtime/sockets.h"
#include "daemon/runtime/task.h"
#include "report/page/page.h"

enum {
    HTTP_NO_TOKEN = 401,
    HTTP_WRONG_HOST = 403,
    NEVER_S = 86400, /* clients.c has the time limits */
};

struct waiter {
    struct evhttp_request *request;
    struct waiter *next;
};

/* The requests for one route. */
struct lane {
    struct server *server;
    const struct route *route;
    struct waiter *waiting, *served; /* for the next task, and by this one */
    struct task *task;
    struct answer answer;
};

struct server {
    struct event_base *base;
    struct writer *writer;
    struct analyst *analyst;
    struct config *config;
    struct evhttp *http;
    struct evhttp_bound_socket *bound;
    struct clients *clients;
    struct lane lanes[ROUTES];
    size_t waiter_count;
};

static void reply(struct server *server, struct evhttp_request *request, int code,
                  const char *content_type, const char *body)
{
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);

    evhttp_add_header(headers, "Content-Type", content_type);
    evhttp_add_header(headers, "Content-Security-Policy", PAGE_POLICY);
    evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
    evhttp_add_header(headers, "Cache-Control", "no-store");
    evhttp_add_header(headers, "Connection", "close");
    if (evhttp_request_get_command(request) != EVHTTP_REQ_HEAD)
        evbuffer_add(evhttp_request_get_output_buffer(request), body, strlen(body));
    clients_set_busy(server->clients, request, false);
    evhttp_send_reply(request, code, NULL, NULL);
}

static void reply_text(struct server *server, struct evhttp_request *request, int code,
                       const char *text)
{
    char *line = mem_printf("%s\n", text);

    reply(server, request, code, "text/plain; charset=utf-8", line);
    free(line);
}

static void reply_to_all(struct lane *lane, struct waiter **waiters)
{
    struct server *server = lane->server;
    struct waiter *waiter, *next;

    LL_FOREACH_SAFE (*waiters, waiter, next) {
        if (lane->answer.whole)
            reply(server, waiter->request, HTTP_OK, lane->route->content_type, lane->answer.body);
        else
            reply_text(server, waiter->request, HTTP_SERVUNAVAIL, lane->answer.error.text);
        server->waiter_count--;
        free(waiter);
    }
    *waiters = NULL;
}

static void work(void *context)
{
    struct lane *lane = context;

    routes_answer(lane->route, &lane->answer);
    if (lane->route->pace == TASK_BACKGROUND) /* it waits for other threads' memory */
        malloc_trim(0);
}

static void start_work(struct lane *lane);

static void on_worked(void *context)
{
    struct lane *lane = context;

    lane->task = NULL;
    reply_to_all(lane, &lane->served);
    free(lane->answer.body);
    config_release(lane->answer.config);
    start_work(lane);
}

static void start_work(struct lane *lane)
{
    const struct server *server = lane->server;

    if (lane->task || !lane->waiting)
        return;
    lane->answer = (struct answer){.analyst = server->analyst,
                                   .config = config_hold(server->config),
                                   .writer = writer_status(server->writer)};
    lane->served = lane->waiting;
    lane->waiting = NULL;
    lane->task = task_start(server->base, lane->route->pace, work, on_worked, lane);
}

static void reply_health(struct server *server, struct evhttp_request *request)
{
    const struct writer_status writer = writer_status(server->writer);
    const bool well = writer.stalled_ms == NO_TIME;

    reply_text(server, request, well ? HTTP_OK : HTTP_SERVUNAVAIL,
               well ? "ok" : writer.failure.text);
}

static void dispatch(struct server *server, struct evhttp_request *request)
{
    const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
    size_t route = 0;

    while (route < ROUTES && (!path || strcmp(path, routes[route].path) != 0))
        route++;
    if (path && strcmp(path, "/healthz") == 0) {
        reply_health(server, request);
    } else if (route == ROUTES) {
        reply_text(server, request, HTTP_NOTFOUND,
                   "There are /, /plan, /healthz, /metrics, /api/v1/plan, /api/v1/report and "
                   "/api/v1/status.");
    } else if (server->waiter_count >= LIMIT_HTTP_CONNECTIONS / 2 && server->lanes[route].task) {
        reply_text(server, request, HTTP_SERVUNAVAIL, "Too many requests are waiting.");
    } else {
        struct waiter *waiter = mem_copy(&(struct waiter){request, NULL}, sizeof *waiter);

        LL_APPEND(server->lanes[route].waiting, waiter);
        server->waiter_count++;
        clients_set_busy(server->clients, request, true);
        start_work(&server->lanes[route]);
    }
}

static void on_request(struct evhttp_request *request, void *context)
{
    struct server *server = context;
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    const enum access access =
        access_check(&server->config->http, evhttp_request_get_input_headers(request));

    if (!server->bound) { /* a reload took the server away, and with it any token */
        reply_text(server, request, HTTP_SERVUNAVAIL, "The server is turned off.");
    } else if (access == ACCESS_WRONG_HOST) {
        reply_text(server, request, HTTP_WRONG_HOST,
                   "The Host header must name loopback, unless http has a token_file.");
    } else if (access == ACCESS_NO_TOKEN) {
        evhttp_add_header(headers, "WWW-Authenticate", "Basic realm=\"pacxd\"");
        reply_text(server, request, HTTP_NO_TOKEN,
                   "Give the token, as a bearer token or as the password.");
    } else if (!(evhttp_request_get_command(request) & (EVHTTP_REQ_GET | EVHTTP_REQ_HEAD))) {
        evhttp_add_header(headers, "Allow", "GET, HEAD");
        reply_text(server, request, HTTP_BADMETHOD, "This server is read-only.");
    } else {
        dispatch(server, request);
    }
}

struct server *server_new(struct event_base *base, struct writer *writer, struct analyst *analyst)
{
    struct server *server = mem_array(1, sizeof *server);

    *server = (struct server){
        .base = base, .writer = writer, .analyst = analyst, .http = mem_checked(evhttp_new(base))};
    for (size_t route = 0; route < ROUTES; route++)
        server->lanes[route] = (struct lane){.server = server, .route = &routes[route]};
    server->clients = clients_new(server->http);
    evhttp_set_gencb(server->http, on_request, server);
    evhttp_set_allowed_methods(server->http, UINT16_MAX);
    evhttp_set_max_headers_size(server->http, LIMIT_HTTP_HEADER_BYTES);
    evhttp_set_max_body_size(server->http, LIMIT_HTTP_BODY_BYTES);
    evhttp_set_timeout(server->http, NEVER_S);
    return server;
}

bool server_prepare(const struct server *server, const struct config *config, int *socket,
                    struct error *error)
{
    const struct address *address = &config->http.address;

    *socket = -1;
    if (!address->text ||
        (server->bound &&
         socket_is_bound_to(evhttp_bound_socket_get_fd(server->bound), address, SOCK_STREAM)))
        return true;
    return (*socket = socket_bind(address, SOCK_STREAM, error)) >= 0 || error_prefix(error, "http");
}

/* Out of descriptors it would spin. server_tend() tries again. */
static void on_accept_error(struct evconnlistener *listener, void *http UNUSED)
{
    evconnlistener_disable(listener);
}

void server_configure(struct server *server, struct config *config, int socket)
{
    if (server->bound && (socket >= 0 || !config->http.address.text)) {
        evhttp_del_accept_socket(server->http, server->bound);
        server->bound = NULL;
    }
    if (socket >= 0) {
        struct evconnlistener *listener = mem_checked(evconnlistener_new(
            server->base, NULL, NULL, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0, socket));

        evconnlistener_set_error_cb(listener, on_accept_error);
        server->bound = mem_checked(evhttp_bind_listener(server->http, listener));
        log_info("serving http://%s/", address_spelled(&config->http.address).text);
    }
    config_release(server->config);
    server->config = config_hold(config);
}

void server_tend(struct server *server)
{
    if (server->bound)
        evconnlistener_enable(evhttp_bound_socket_get_listener(server->bound));
    clients_tend(server->clients);
}

void server_free(struct server *server)
{
    for (struct lane *lane = server->lanes; lane < server->lanes + ROUTES; lane++) {
        struct waiter *unserved = lane->waiting;

        lane->waiting = NULL;
        task_finish(lane->task);
        lane->answer = (struct answer){.error = {"pacxd is stopping"}};
        reply_to_all(lane, &unserved);
    }
    evhttp_free(server->http);
    clients_free(server->clients);
    config_release(server->config);
    free(server);
}
