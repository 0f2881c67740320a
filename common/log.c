#include "common/log.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

static bool to_journal;

void log_start(void)
{
    const char *journal = getenv("JOURNAL_STREAM");
    struct stat status;
    char own[48];

    if (!journal || fstat(STDERR_FILENO, &status) != 0)
        return;
    snprintf(own, sizeof own, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    to_journal = strcmp(journal, own) == 0;
}

PRINTF_LIKE(2, 0) static void write_line(int priority, const char *format, va_list arguments)
{
    char text[2048];

    vsnprintf(text, sizeof text, format, arguments);
    for (char *at = text; *at; at++)
        if ((uint8_t)*at < ' ')
            *at = ' ';
    if (to_journal)
        fprintf(stderr, "<%d>%s\n", priority, text);
    else
        fprintf(stderr, "pacxd: %s%s\n", priority == LOG_WARNING ? "warning: " : "", text);
}

#define DEFINE_LOG(name, priority)                                                                 \
    void name(const char *format, ...)                                                             \
    {                                                                                              \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        write_line(priority, format, arguments);                                                   \
        va_end(arguments);                                                                         \
    }

DEFINE_LOG(log_error, LOG_ERR)
DEFINE_LOG(log_warning, LOG_WARNING)
DEFINE_LOG(log_info, LOG_INFO)
