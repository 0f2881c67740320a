#include "cli/import/rejects.h"

#include <string.h>

#include "common/memory.h"
#include "parsers/parser.h"
#include "store/ingest/feeds.h"

struct gathering {
    struct input *input;
    FILE *out;
    size_t count;
};

static void gather(void *context, const struct kept_reject *reject)
{
    struct gathering *gathering = context;

    /* What is left of a record could read as another. */
    if (strcmp(reject->reason, PARSER_CUT_OFF) == 0)
        return;
    *MEM_APPEND(gathering->input->reject_ids, gathering->count) = reject->id;
    gathering->input->written_ms = reject->received_ms;
    fprintf(gathering->out, "%s\n", reject->line);
}

bool rejects_open(struct input *input, const char *database, const char *feed, struct error *error)
{
    struct db *db = db_open_reader(database, error);
    char *text;

    *input = (struct input){.name = "the feed's rejects"};
    if (!db)
        return false;

    struct gathering gathering = {input, mem_stream(&text, &input->head_size), 0};
    feeds_visit_rejects(db, feed, gather, &gathering);
    fclose(gathering.out);
    input->head = (const uint8_t *)text;

    const bool read =
        db_check(db, error) &&
        (gathering.count > 0 ||
         error_set(error, "%s keeps no rejected line of the feed %s", database, feed));
    db_close(db);
    if (!read)
        input_close(input);
    return read;
}
