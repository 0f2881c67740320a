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

const char *secret_read(const struct config *config, const struct node *mapping, const char *key)
{
    const struct node *node = node_get(mapping, key);
    uint8_t bytes[SECRET_BYTES];

    if (!node || !*node->text || config->use != CONFIG_TO_RUN)
        return NULL;

    const char *path = config_path(config, node->text);
    FILE *file = fopen(path, "rbe");
    if (!file) {
        document_problem(config->document, node, "%s: cannot read %s: %s", key,
                         strstr(path, "://") || strstr(path, "whsec_")
                             ? "the file, whose name looks like the secret itself"
                             : path,
                         strerror(errno));
        return NULL;
    }

    const size_t size = fread(bytes, 1, sizeof bytes, file);
    char *secret = config_array(config, SECRET_BYTES, 1);
    struct lines *lines = lines_new(SECRET_BYTES, keep_first_line, secret);
    fclose(file);
    lines_restart(lines, lines_sniff(bytes, size));
    lines_push(lines, bytes, size);
    lines_flush(lines);
    lines_free(lines);
    if (*(secret = text_trim(secret)) && size < sizeof bytes)
        return secret;
    document_problem(config->document, node, "%s: %s must hold one line, under %d bytes", key, path,
                     SECRET_BYTES);
    return NULL;
}
