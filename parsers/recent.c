#include "parsers/recent.h"

#include <inttypes.h>
#include <string.h>

#include "parsers/format.h"

int64_t recent_key(int64_t key, const char *text)
{
    return (int64_t)(((uint64_t)key * 31 + text_hash(text, strlen(text))) & (UINT64_MAX >> 8));
}

static void remove_at(struct recent *recent, size_t place)
{
    memmove(&recent->keys[place], &recent->keys[place + 1],
            (--recent->count - place) * sizeof *recent->keys);
}

void recent_add(struct recent *recent, int64_t key)
{
    if (recent->count == RECENT_KEYS)
        remove_at(recent, 0);
    recent->keys[recent->count++] = key;
}

bool recent_take(struct recent *recent, int64_t key)
{
    for (size_t place = recent->count; place-- > 0;) {
        if (recent->keys[place] == key) {
            remove_at(recent, place);
            return true;
        }
    }
    return false;
}

void recent_save(const struct recent *recent, FILE *out)
{
    for (size_t i = 0; i < recent->count; i++)
        fprintf(out, " %" PRId64, recent->keys[i]);
    fputc('\n', out);
}

void recent_restore(struct recent *recent, char *line)
{
    for (int64_t key; format_integers(&line, &key, 1);)
        recent_add(recent, key);
}
