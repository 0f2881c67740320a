/* Keeps the store's history of ports in step with the configuration. */
#ifndef PACXD_DAEMON_WRITER_CONFIGURED_PORTS_H
#define PACXD_DAEMON_WRITER_CONFIGURED_PORTS_H

#include "daemon/writer/writer.h"

/*
 * Submit it ahead of the lines that come under this configuration. A daemon does so again from time
 * to time, and when it leaves the configuration, to show how long the counts have lasted.
 */
void configured_ports_record(struct writer *writer, struct config *config, enum writer_role role);

#endif
