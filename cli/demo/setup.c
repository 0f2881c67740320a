#include "daemon/demo/stage.h"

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
#include "daemon/service/sockets.h"
#include "store/feeds.h"

#define SIGNATURE "# Written by 'pacxd demo', which replaces the files beside it when run again.\n"

enum {
    PATIENCE_US = 120000000,
    GLANCE_MS = 5,
};

char *stage_path(const struct stage *stage, const char *name)
{
    return mem_printf("%s/%s", stage->directory, name);
}

static FILE *open_file(const struct stage *stage, const char *name, const char *mode,
                       struct error *error)
{
    char *path = stage_path(stage, name);
    FILE *file = fopen(path, mode);

    if (!file)
        error_set(error, "cannot open %s: %s; give another --dir", path, strerror(errno));
    free(path);
    return file;
}

/* Nothing is removed from a directory that is not the demo's own. */
static bool clear_directory(const struct stage *stage, struct error *error)
{
    static const char *const names[] = {"pacxd.db",     "pacxd.db-wal", "pacxd.db-shm",
                                        "pacxd.yaml",   "pacxd.log",    "webhook.key",
                                        "webhook.json", "report.html",  "clock"};
    char first_line[sizeof SIGNATURE] = "";
    FILE *config = open_file(stage, "pacxd.yaml", "re", error);
    const bool own = config && fgets(first_line, sizeof first_line, config) &&
                     strcmp(first_line, SIGNATURE) == 0;
    bool clear = mkdir(stage->directory, 0750) == 0 || errno == EEXIST ||
                 error_set(error, "cannot make %s: %s; give another --dir", stage->directory,
                           strerror(errno));

    if (config)
        fclose(config);
    for (size_t i = 0; clear && i < COUNT_OF(names); i++) {
        char *path = stage_path(stage, names[i]);

        if (i == 0 && db_has_writer(path))
            clear = error_set(error, "%s is in use; stop that pacxd, or give another --dir", path);
        else if (access(path, F_OK) == 0 && (!own || unlink(path) != 0))
            clear = error_set(error, "%s is in the way; give another --dir", path);
        free(path);
    }
    return clear;
}

static bool write_config(const struct stage *stage, uint16_t feed_port, struct error *error)
{
    FILE *out = open_file(stage, "webhook.key", "we", error);

    if (!out)
        return false;
    fprintf(out, "%s\n", receiver_secret(&stage->receiver).text);
    fclose(out);
    if (!(out = open_file(stage, "pacxd.yaml", "we", error)))
        return false;
    fprintf(out,
            SIGNATURE "database: pacxd.db\n"
                      "timezone: %s\n"
                      "feeds:\n  - {name: pacx0, connect: 127.0.0.1:%u}\n"
                      "schedule: {at: \"00:00\"}\n"
                      "webhooks:\n  - {name: demo, url: \"http://127.0.0.1:%u/\", secret_file: "
                      "webhook.key, alerts: false}\n",
            zone_name(stage->scenario->zone), feed_port, stage->receiver.port);
    if (stage->http)
        fprintf(out, "http: {listen: \"%s\"}\n", stage->http);
    scenario_print_switches(stage->scenario, out);
    return fclose(out) == 0 ||
           error_set(error, "cannot write in %s: %s", stage->directory, strerror(errno));
}

static bool make_clock(struct stage *stage, struct error *error)
{
    FILE *file = open_file(stage, "clock", "w+e", error);

    if (!file)
        return false;
    fwrite(&stage->scenario->scenario.start_ms, sizeof(int64_t), 1, file);
    void *mapped = fflush(file) == 0 ? mmap(NULL, sizeof(int64_t), PROT_READ | PROT_WRITE,
                                            MAP_SHARED, fileno(file), 0)
                                     : MAP_FAILED;
    if (mapped == MAP_FAILED)
        error_set(error, "cannot write in %s: %s", stage->directory, strerror(errno));
    else
        stage->clock_ms = mapped;
    fclose(file);
    return stage->clock_ms != NULL;
}

static bool start_daemon(struct stage *stage, struct error *error)
{
    FILE *log = open_file(stage, "pacxd.log", "we", error);

    if (!log)
        return false;
    fflush(stdout);
    if ((stage->daemon = fork()) == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        setpgid(0, 0); /* Ctrl-C is for the demo, which then stops the daemon */
        dup2(fileno(log), STDERR_FILENO);
        setenv("PACXD_CLOCK", stage_path(stage, "clock"), 1);
        setenv("no_proxy", "127.0.0.1", 1);
        execl("/proc/self/exe", "pacxd", "run", "-c", stage_path(stage, "pacxd.yaml"), NULL);
        _exit(1);
    }
    fclose(log);
    return stage->daemon > 0 || error_set(error, "cannot start the daemon: %s", strerror(errno));
}

static bool tell_of_end(const struct stage *stage, struct error *error)
{
    char line[400] = "";
    FILE *log = open_file(stage, "pacxd.log", "re", error);

    while (log && fgets(line, sizeof line, log))
        line[strcspn(line, "\n")] = '\0';
    if (log)
        fclose(log);
    return error_set(error, "the daemon failed; %s/pacxd.log ends with '%s'", stage->directory,
                     line);
}

bool stage_pause(struct stage *stage, int32_t real_ms, struct error *error)
{
    event_base_loopexit(stage->base, &(struct timeval){real_ms / 1000, real_ms % 1000 * 1000});
    event_base_dispatch(stage->base);
    if (waitpid(stage->daemon, NULL, WNOHANG) == 0)
        return true;
    stage->daemon = 0;
    return tell_of_end(stage, error);
}

static bool await(struct stage *stage, bool (*reached)(struct stage *stage, int64_t goal),
                  int64_t goal, const char *what, struct error *error)
{
    const int64_t deadline_us = clock_real_us() + PATIENCE_US;

    while (!reached(stage, goal)) {
        if (clock_real_us() > deadline_us)
            return error_set(error, "the daemon did not %s; see %s/pacxd.log", what,
                             stage->directory);
        if (!stage_pause(stage, GLANCE_MS, error))
            return false;
    }
    return true;
}

static bool has_connected(struct stage *stage, int64_t goal UNUSED)
{
    const int fd = accept4(stage->listener, NULL, NULL, SOCK_CLOEXEC);

    return fd >= 0 && (stage->feed = mem_checked(fdopen(fd, "w")));
}

static bool has_committed(struct stage *stage, int64_t lines)
{
    char *path = stage_path(stage, "pacxd.db");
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

static bool has_received(struct stage *stage, int64_t count)
{
    return stage->receiver.recommendations >= count;
}

bool stage_await_commit(struct stage *stage, struct error *error)
{
    fflush(stage->feed);
    return await(stage, has_committed, stage->lines, "store the lines", error);
}

bool stage_await_webhooks(struct stage *stage, uint32_t count, struct error *error)
{
    return await(stage, has_received, count, "send its webhook", error);
}

bool stage_open(struct stage *stage, struct error *error)
{
    uint16_t feed_port;

    stage->base = mem_checked(event_base_new());
    stage->listener = socket_bind_any(&feed_port, error);
    return stage->listener >= 0 && clear_directory(stage, error) &&
           receiver_open(&stage->receiver, stage->base, error) &&
           write_config(stage, feed_port, error) && make_clock(stage, error) &&
           start_daemon(stage, error) && await(stage, has_connected, 0, "connect", error) &&
           stage_await_commit(stage, error);
}

bool stage_close(struct stage *stage, struct error *error)
{
    char *clock = stage_path(stage, "clock");
    int status = 0;

    if (stage->daemon > 0 && kill(stage->daemon, SIGTERM) == 0)
        waitpid(stage->daemon, &status, 0);
    if (stage->feed)
        fclose(stage->feed);
    if (stage->listener >= 0)
        close(stage->listener);
    if (stage->clock_ms) {
        munmap((void *)stage->clock_ms, sizeof(int64_t));
        unlink(clock);
    }
    free(clock);
    receiver_close(&stage->receiver);
    event_base_free(stage->base);
    return status == 0 || tell_of_end(stage, error);
}
