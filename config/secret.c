#include "config/secret.h"

#include <errno.h>
#include <string.h>

#include "common/memory.h"
#include "config/values.h"
#include "parsers/text/lines.h"

static void keep_first_line(void *secret, const struct line *line)
{
    if (!*(char *)secret)
        snprintf(secret, SECRET_BYTES, "%s", line->text);
}

const char *secret_load(const char *path, char room[SECRET_BYTES], struct error *error)
{
    FILE *file = fopen(path, "rbe");
    uint8_t bytes[SECRET_BYTES];

    if (!file) {
        error_set(error, "cannot read %s: %s",
                  strstr(path, "://") || strstr(path, "whsec_")
                      ? "the file, whose name looks like the secret itself"
                      : path,
                  strerror(errno));
        return NULL;
    }

    const size_t size = fread(bytes, 1, sizeof bytes, file);
    struct lines *lines = lines_new(SECRET_BYTES, keep_first_line, room);
    fclose(file);
    *room = '\0';
    lines_restart(lines, lines_sniff(bytes, size));
    lines_push(lines, bytes, size);
    lines_flush(lines);
    lines_free(lines);

    const char *secret = text_trim(room);
    if (*secret && size < sizeof bytes)
        return secret;
    error_set(error, "%s must hold one line, under %d bytes", path, SECRET_BYTES);
    return NULL;
}

const char *secret_read(const struct config *config, const struct node *mapping, const char *key)
{
    const struct node *node = node_get(mapping, key);
    struct error error;

    if (!node || !*node->text || config->use != CONFIG_TO_RUN)
        return NULL;

    const char *secret =
        secret_load(config_path(config, node->text), config_array(config, SECRET_BYTES, 1), &error);
    if (!secret)
        document_problem(config->document, node, "%s: %s", key, error.text);
    return secret;
}
