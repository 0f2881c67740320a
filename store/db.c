/* Opening the file: whose it is, whether it is sound, and who may write it. */
#include "store/db.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <malloc.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/log.h"
#include "common/memory.h"
#include "store/locks.h"
#include "store/schema.h"

enum {
    FILE_MODE = 0640,
    HEADER_BYTES = 100,
    WHOLLY_CHECKED_BYTES = 32 << 20, /* above this a start would slow with the history */
    DAEMON_PATIENCE_MS = 2000,       /* longer than a command's transaction; then it says so */
    COMMAND_PATIENCE_MS = 120000,    /* longer than the daemon's longest commit_interval */
};

/* SQLite takes a lock at each allocation only to keep statistics, which nothing here reads. */
__attribute__((constructor)) static void configure_sqlite(void)
{
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
}

static struct db *connect_to(const char *path, int flags, struct error *error)
{
    struct db *db = mem_array(1, sizeof *db);
    int persist = 1;

    /* "./" keeps SQLite from reading the name as ":memory:" or as a URI. */
    char *plain = mem_printf("%s%s", path[0] == '/' ? "" : "./", path);
    *db = (struct db){.path = mem_string(path), .lock_fd = -1};
    sql_ok(db, sqlite3_open_v2(plain, &db->handle, flags | SQLITE_OPEN_NOMUTEX, NULL));
    free(plain);
    if (!db_check(db, error)) {
        db_close(db);
        return NULL;
    }
    /* A user who cannot write needs the -wal and -shm files to be there already. */
    sqlite3_file_control(db->handle, "main", SQLITE_FCNTL_PERSIST_WAL, &persist);
    sqlite3_db_config(db->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_busy_timeout(db->handle, 5000);
    sql_define_visit(db);
    return db;
}

void db_close(struct db *db)
{
    if (!db)
        return;
    sql_finalize_all(db);
    sqlite3_close(db->handle);
    if (db->lock_fd >= 0)
        close(db->lock_fd);
    free(db->path);
    free(db);
}

static bool refuse_foreign(const char *path, struct error *error)
{
    return error_set(error, "%s is not a pacxd database, and is left as it is; give another path",
                     path);
}

static bool check_version(const char *path, int64_t version, struct error *error)
{
    return version <= schema_version() ||
           error_set(error,
                     "%s is of format %" PRId64 ", from a newer pacxd, and is left as it is; "
                     "this one reads up to format %" PRId64 ", so upgrade it",
                     path, version, schema_version());
}

static bool check_readable(struct db *db, struct error *error)
{
    const int64_t application = sql_integer(db, "PRAGMA application_id", NULL);
    const int64_t version = sql_integer(db, "PRAGMA user_version", NULL);

    if (db->failed && sqlite3_errcode(db->handle) == SQLITE_NOTADB)
        return refuse_foreign(db->path, error);
    if (!db_check(db, error))
        return false;
    if (application != SCHEMA_APPLICATION_ID)
        return refuse_foreign(db->path, error);
    return check_version(db->path, version, error);
}

static struct db *open_to_read(const char *path, struct error *error)
{
    if (access(path, R_OK) != 0) {
        error_set(error, "cannot read %s: %s; %s", path, strerror(errno),
                  errno == ENOENT ? "'pacxd import' or 'pacxd run' makes a database"
                                  : "join the group that owns it");
        return NULL;
    }

    struct db *db = connect_to(path, SQLITE_OPEN_READONLY, error);
    if (!db)
        return NULL;
    sql_script(db, "PRAGMA temp_store = MEMORY; BEGIN");
    if (check_readable(db, error)) {
        sql_script(db, "PRAGMA cache_size = -512");
        return db;
    }
    db_close(db);
    return NULL;
}

struct db *db_open_reader(const char *path, struct error *error)
{
    struct db *db = open_to_read(path, error);

    if (db)
        schema_stand_in(db);
    if (!db || db_check(db, error))
        return db;
    db_close(db);
    return NULL;
}

void db_end_reading(struct db *db)
{
    sql_finalize_all(db);
    sql_script(db, "ROLLBACK");
}

bool db_has_writer(const char *path)
{
    return locks_sole_is_held(path);
}

struct db_sizes db_sizes(const struct db *db)
{
    const char *path = sqlite3_db_filename(db->handle, "main");
    struct stat file, wal;

    return (struct db_sizes){stat(path, &file) == 0 ? file.st_size : 0,
                             stat(sqlite3_filename_wal(path), &wal) == 0 ? wal.st_size : 0};
}

static bool take_sole_lock(struct db *db, struct error *error)
{
    if (locks_take_sole(db->lock_fd))
        return true;

    char *holder = sql_string(db, "SELECT value FROM meta WHERE key = 'writer'", NULL);
    error_set(error, "%s is being written by %s; stop that first, or use another database",
              db->path, holder ? holder : "another pacxd");
    free(holder);
    return false;
}

static int64_t header_number(const uint8_t *header, size_t at)
{
    return (int64_t)header[at] << 24 | header[at + 1] << 16 | header[at + 2] << 8 | header[at + 3];
}

/* Looks before SQLite does, since SQLite may repair or checkpoint a file on opening it. */
static bool check_header(int fd, const char *path, struct error *error)
{
    uint8_t header[HEADER_BYTES] = {0};

    if (pread(fd, header, sizeof header, 0) == 0)
        return true;
    if (memcmp(header, "SQLite format 3", 16) != 0 ||
        header_number(header, 68) != SCHEMA_APPLICATION_ID)
        return refuse_foreign(path, error);
    return check_version(path, header_number(header, 60), error);
}

static bool check_soundness(struct db *db, struct error *error)
{
    struct stat status;
    const bool small = fstat(db->lock_fd, &status) == 0 && status.st_size <= WHOLLY_CHECKED_BYTES;
    char *verdict =
        sql_string(db, small ? "PRAGMA quick_check(1)" : "PRAGMA quick_check(open_session)", NULL);
    const bool sound = verdict && strcmp(verdict, "ok") == 0;

    free(verdict);
    if (!small)
        sql_script(
            db,
            "SELECT min(at_ms) FROM event; SELECT max(at_ms) FROM event;"
            "SELECT (SELECT max(requested_ms) FROM session WHERE class = c.id) FROM class AS c");
    return db_check(db, error) &&
           (sound || error_set(error,
                               "%s is corrupt, and is left as it is; restore a backup, or try "
                               "the sqlite3 shell's .recover on a copy",
                               db->path));
}

/* The lock keeps an older daemon from having the format changed under it. */
static bool upgrade(struct db *db, enum writer_role role, struct error *error)
{
    const int64_t version = sql_integer(db, "PRAGMA user_version", NULL);
    const bool alone = role == WRITER_DAEMON || version < schema_version();

    if (!check_version(db->path, version, error) || (alone && !take_sole_lock(db, error)) ||
        !check_soundness(db, error))
        return false;
    /* Large pages split less often. The size counts only for a new file. */
    sql_script(db, "PRAGMA page_size = 16384; PRAGMA synchronous = FULL");
    schema_upgrade(db);
    sql_script(db, "PRAGMA journal_mode = WAL");
    if (role != WRITER_DAEMON)
        locks_release_sole(db->lock_fd);
    return db_check(db, error);
}

/*
 * A page that leaves the cache before its commit is written twice, and a WAL that is cut back must
 * be allocated again. The wide figures hold a transaction of the default commit_batch, and the
 * narrow ones keep a quiet daemon small. A command is short-lived, so its cache is always large.
 */
static void set_room(struct db *db, bool wide)
{
    sql_script(db, wide ? "PRAGMA journal_size_limit = 33554432; PRAGMA wal_autocheckpoint = 1000"
                        : "PRAGMA journal_size_limit = 4194304; PRAGMA wal_autocheckpoint = 250");
    sql_script(db, db->role == WRITER_COMMAND ? "PRAGMA cache_size = -16384"
                   : wide                     ? "PRAGMA cache_size = -8192"
                                              : "PRAGMA cache_size = -768");
}

void db_widen(struct db *db, bool widened)
{
    if (db->widened == widened)
        return;
    set_room(db, widened);
    if (!db->failed)
        db->widened = widened;
    if (!widened)
        malloc_trim(0);
}

static bool prepare_to_write(struct db *db, enum writer_role role, struct error *error)
{
    char holder[64];

    if (!upgrade(db, role, error))
        return false;
    db->role = role;
    sql_script(db, "PRAGMA temp_store = MEMORY; PRAGMA secure_delete = OFF");
    set_room(db, false);
    if (role == WRITER_DAEMON) {
        snprintf(holder, sizeof holder, "'pacxd run', process %ld", (long)getpid());
        db_begin_writing(db);
        meta_set(db, "writer", (struct value)TEXT(holder));
        sql_script(db, "COMMIT");
    } else {
        locks_announce_command(db->lock_fd);
    }
    sqlite3_db_config(db->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    sqlite3_busy_timeout(db->handle,
                         role == WRITER_DAEMON ? DAEMON_PATIENCE_MS : COMMAND_PATIENCE_MS);
    return db_check(db, error);
}

/*
 * A file that root makes in another user's directory is given to that user, who is the service's.
 * SQLite then does the same with the -wal and -shm files.
 */
static int open_or_make(const char *path)
{
    const int fd = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, FILE_MODE);
    char *copy = mem_string(path);
    struct stat directory;

    if (fd >= 0 && geteuid() == 0 && stat(dirname(copy), &directory) == 0 &&
        directory.st_uid != 0 && fchown(fd, directory.st_uid, directory.st_gid) != 0)
        log_warning("%s cannot be given to the owner of its directory: %s", path, strerror(errno));
    free(copy);
    return fd >= 0 ? fd : open(path, O_RDWR | O_CREAT | O_CLOEXEC, FILE_MODE);
}

static void explain_unwritable(const char *path, struct error *error)
{
    const int cause = errno;
    struct stat status;

    if (cause != EACCES || stat(path, &status) != 0 || status.st_uid == geteuid()) {
        error_set(error, "cannot write %s: %s; check that its directory exists and may be written",
                  path, strerror(cause));
        return;
    }

    const struct passwd *owner = getpwuid(status.st_uid);
    error_set(error,
              "cannot write %s, which belongs to %s; run pacxd as that user, or give the database "
              "to this one with 'sudo chown %ju %s*'",
              path, owner ? owner->pw_name : "another user", (uintmax_t)geteuid(), path);
}

struct db *db_open_writer(const char *path, enum writer_role role, struct error *error)
{
    const int fd = open_or_make(path);
    struct db *db = NULL;

    if (fd < 0) {
        explain_unwritable(path, error);
        return NULL;
    }
    if (!check_header(fd, path, error) || !(db = connect_to(path, SQLITE_OPEN_READWRITE, error))) {
        close(fd);
        return NULL;
    }
    db->lock_fd = fd;
    if (prepare_to_write(db, role, error))
        return db;
    if (db->failed && locks_remote_kind(fd))
        error_set(error,
                  "%s is on %s, where the locks that a database needs do not work; keep it on a "
                  "local disk",
                  path, locks_remote_kind(fd));
    db_close(db);
    return NULL;
}

void db_begin_writing(struct db *db)
{
    locks_join_queue(db->lock_fd);
    sql_run(db, "BEGIN IMMEDIATE", NULL);
    locks_leave_queue(db->lock_fd);
}

static bool copy_pages(struct db *db, const char *path, struct error *error)
{
    struct db *copy = connect_to(path, SQLITE_OPEN_READWRITE, error);

    if (!copy)
        return false;

    sqlite3_backup *backup = sqlite3_backup_init(copy->handle, "main", db->handle, "main");
    const int code = backup ? sqlite3_backup_step(backup, -1) : SQLITE_ERROR;
    sqlite3_backup_finish(backup);
    sql_ok(copy, code);

    /* Out of WAL mode the copy is one file, which can be read from anywhere. */
    int persist = 0;
    sqlite3_file_control(copy->handle, "main", SQLITE_FCNTL_PERSIST_WAL, &persist);
    sql_script(copy, "PRAGMA journal_mode = DELETE");

    const bool copied = db_check(copy, error);
    db_close(copy);
    return copied;
}

bool db_backup(const char *path, const char *copy_path, struct error *error)
{
    if (access(copy_path, F_OK) == 0)
        return error_set(error, "%s exists already; remove it, or give another name", copy_path);

    struct db *db = open_to_read(path, error);
    if (!db)
        return false;

    /* The copy gets its name only when it is whole. */
    char *draft = mem_printf("%s.XXXXXX", copy_path);
    const int fd = mkostemp(draft, O_CLOEXEC);
    bool done = (fd >= 0 && fchmod(fd, FILE_MODE) == 0) ||
                error_set(error, "cannot write %s: %s", copy_path, strerror(errno));
    done = done && copy_pages(db, draft, error) &&
           (rename(draft, copy_path) == 0 ||
            error_set(error, "cannot write %s: %s", copy_path, strerror(errno)));
    if (fd >= 0)
        close(fd);
    if (fd >= 0 && !done)
        unlink(draft);
    free(draft);
    db_close(db);
    return done;
}
