/*
 * pacxd's own locks on the database's file, beside SQLite's. Private to store/.
 *
 * The daemon holds the file's flock for as long as it runs, and so does whoever changes the file's
 * format. Writers take turns through a lock on the file's first byte: one holds it while waiting
 * for SQLite's write lock, so that another cannot commit and begin again ahead of it. A command
 * that writes shares a lock on the second byte for as long as it runs.
 */
#ifndef PACXD_STORE_LOCKS_H
#define PACXD_STORE_LOCKS_H

#include <stdbool.h>

bool locks_take_sole(int fd); /* false if another holds it */
void locks_release_sole(int fd);
bool locks_sole_is_held(const char *path);

/* Gives up after a second, in case the holder is stopped. */
void locks_join_queue(int fd);
void locks_leave_queue(int fd);

void locks_announce_command(int fd);
bool locks_command_is_running(int fd);

/* "NFS" or "CIFS" if the file is on such a file system, where these locks clash; else NULL. */
const char *locks_remote_kind(int fd);

#endif
