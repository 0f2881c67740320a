#include "cli/demo/setup.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/memory.h"
#include "daemon/runtime/sockets.h"
#include "store/ingest/feeds.h"

#define SIGNATURE "# Written by 'pacxd demo', which replaces the files beside it when run again.\n"

enum {
    PATIENCE_US = 120000000,
    GLANCE_MS = 5,
};

char *setup_path(const struct setup *setup, const char *name)
{
    return mem_printf("%s/%s", setup->directory, name);
}

static FILE *open_file(const struct setup *setup, const char *name, const char *mode,
                       struct error *error)
{
    char *path = setup_path(setup, name);
    FILE *file = fopen(path, mode);

    if (!file)
        error_set(error, "cannot open %s: %s; give another --dir", path, strerror(errno));
    free(path);
    return file;
}

/* Nothing is removed from a directory that is not the demo's own. */
static bool clear_directory(const struct setup *setup, struct error *error)
{
    static const char *const names[] = {"pacxd.db",     "pacxd.db-wal", "pacxd.db-shm",
                                        "pacxd.yaml",   "pacxd.log",    "webhook.key",
                                        "webhook.json", "report.html",  "clock"};
    char first_line[sizeof SIGNATURE] = "";
    FILE *config = open_file(setup, "pacxd.yaml", "re", error);
    const bool own = config && fgets(first_line, sizeof first_line, config) &&
                     strcmp(first_line, SIGNATURE) == 0;
    bool clear = mkdir(setup->directory, 0750) == 0 || errno == EEXIST ||
                 error_set(error, "cannot make %s: %s; give another --dir", setup->directory,
                           strerror(errno));

    if (config)
        fclose(config);
    for (size_t i = 0; clear && i < COUNT_OF(names); i++) {
        char *path = setup_path(setup, names[i]);

        if (i == 0 && db_has_writer(path))
            clear = error_set(error, "%s is in use; stop that pacxd, or give another --dir", path);
        else if (access(path, F_OK) == 0 && (!own || unlink(path) != 0))
            clear = error_set(error, "%s is in the way; give another --dir", path);
        free(path);
    }
    return clear;
}

static bool write_config(const struct setup *setup, uint16_t feed_port, struct error *error)
{
    FILE *out = open_file(setup, "webhook.key", "we", error);

    if (!out)
        return false;
    fprintf(out, "%s\n", receiver_secret(&setup->receiver).text);
    fclose(out);
    if (!(out = open_file(setup, "pacxd.yaml", "we", error)))
        return false;
    fprintf(out,
            SIGNATURE "database: pacxd.db\n"
                      "timezone: %s\n"
                      "feeds:\n  - {name: pacx0, connect: 127.0.0.1:%u}\n"
                      "schedule: {at: \"00:00\"}\n"
                      "webhooks:\n  - {name: demo, url: \"http://127.0.0.1:%u/\", secret_file: "
                      "webhook.key, alerts: false}\n",
            zone_name(setup->scenario->zone), feed_port, setup->receiver.port);
    if (setup->http)
        fprintf(out, "http: {listen: \"%s\"}\n", setup->http);
    scenario_print_switches(setup->scenario, out);
    return fclose(out) == 0 ||
           error_set(error, "cannot write in %s: %s", setup->directory, strerror(errno));
}

static bool make_clock(struct setup *setup, struct error *error)
{
    FILE *file = open_file(setup, "clock", "w+e", error);

    if (!file)
        return false;
    fwrite(&setup->scenario->scenario.start_ms, sizeof(int64_t), 1, file);
    void *mapped = fflush(file) == 0 ? mmap(NULL, sizeof(int64_t), PROT_READ | PROT_WRITE,
                                            MAP_SHARED, fileno(file), 0)
                                     : MAP_FAILED;
    if (mapped == MAP_FAILED)
        error_set(error, "cannot write in %s: %s", setup->directory, strerror(errno));
    else
        setup->clock_ms = mapped;
    fclose(file);
    return setup->clock_ms != NULL;
}

static bool start_daemon(struct setup *setup, struct error *error)
{
    FILE *log = open_file(setup, "pacxd.log", "we", error);

    if (!log)
        return false;
    fflush(stdout);
    if ((setup->daemon = fork()) == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        setpgid(0, 0); /* Ctrl-C is for the demo, which then stops the daemon */
        dup2(fileno(log), STDERR_FILENO);
        setenv("PACXD_CLOCK", setup_path(setup, "clock"), 1);
        setenv("no_proxy", "127.0.0.1", 1);
        execl("/proc/self/exe", "pacxd", "run", "-c", setup_path(setup, "pacxd.yaml"), NULL);
        _exit(1);
    }
    fclose(log);
    return setup->daemon > 0 || error_set(error, "cannot start the daemon: %s", strerror(errno));
}

static bool tell_of_end(const struct setup *setup, struct error *error)
{
    char line[400] = "";
    FILE *log = open_file(setup, "pacxd.log", "re", error);

    while (log && fgets(line, sizeof line, log))
        line[strcspn(line, "\n")] = '\0';
    if (log)
        fclose(log);
    return error_set(error, "the daemon failed; %s/pacxd.log ends with '%s'", setup->directory,
                     line);
}

bool setup_pause(struct setup *setup, int32_t real_ms, struct error *error)
{
    event_base_loopexit(setup->base, &(struct timeval){real_ms / 1000, real_ms % 1000 * 1000});
    event_base_dispatch(setup->base);
    if (waitpid(setup->daemon, NULL, WNOHANG) == 0)
        return true;
    setup->daemon = 0;
    return tell_of_end(setup, error);
}

static bool await(struct setup *setup, bool (*reached)(struct setup *setup, int64_t goal),
                  int64_t goal, const char *what, struct error *error)
{
    const int64_t deadline_us = clock_real_us() + PATIENCE_US;

    while (!reached(setup, goal)) {
        if (clock_real_us() > deadline_us)
            return error_set(error, "the daemon did not %s; see %s/pacxd.log", what,
                             setup->directory);
        if (!setup_pause(setup, GLANCE_MS, error))
            return false;
    }
    return true;
}

static bool has_connected(struct setup *setup, int64_t goal UNUSED)
{
    const int fd = accept4(setup->listener, NULL, NULL, SOCK_CLOEXEC);

    return fd >= 0 && (setup->feed = mem_checked(fdopen(fd, "w")));
}

static bool has_committed(struct setup *setup, int64_t lines)
{
    char *path = setup_path(setup, "pacxd.db");
    struct error not_yet;
    struct db *db = db_open_reader(path, &not_yet);
    size_t count = 0;
    struct feed_record *feeds = db ? feeds_list(db, &count) : NULL;
    const bool all = count > 0 && feeds->state == FEED_UP && feeds->counts.lines >= lines;

    feeds_free_list(feeds, count);
    db_close(db);
    free(path);
    return all;
}

static bool has_received(struct setup *setup, int64_t count)
{
    return setup->receiver.recommendations >= count;
}

bool setup_await_commit(struct setup *setup, struct error *error)
{
    fflush(setup->feed);
    return await(setup, has_committed, setup->lines, "store the lines", error);
}

bool setup_await_webhooks(struct setup *setup, uint32_t count, struct error *error)
{
    return await(setup, has_received, count, "send its webhook", error);
}

bool setup_open(struct setup *setup, struct error *error)
{
    uint16_t feed_port;

    setup->base = mem_checked(event_base_new());
    setup->listener = socket_bind_any(&feed_port, error);
    return setup->listener >= 0 && clear_directory(setup, error) &&
           receiver_open(&setup->receiver, setup->base, error) &&
           write_config(setup, feed_port, error) && make_clock(setup, error) &&
           start_daemon(setup, error) && await(setup, has_connected, 0, "connect", error) &&
           setup_await_commit(setup, error);
}

bool setup_close(struct setup *setup, struct error *error)
{
    char *clock = setup_path(setup, "clock");
    int status = 0;

    if (setup->daemon > 0 && kill(setup->daemon, SIGTERM) == 0)
        waitpid(setup->daemon, &status, 0);
    if (setup->feed)
        fclose(setup->feed);
    if (setup->listener >= 0)
        close(setup->listener);
    if (setup->clock_ms) {
        munmap((void *)setup->clock_ms, sizeof(int64_t));
        unlink(clock);
    }
    free(clock);
    receiver_close(&setup->receiver);
    event_base_free(setup->base);
    return status == 0 || tell_of_end(setup, error);
}
