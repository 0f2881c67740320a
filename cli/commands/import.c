#include <stdlib.h>

#include "cli/commands/commands.h"
#include "cli/commands/reading_option.h"
#include "cli/commands/site.h"
#include "cli/import/importer.h"
#include "cli/import/rejects.h"
#include "cli/import/survey.h"
#include "common/log.h"
#include "common/memory.h"

struct flags {
    const char *feed;
    bool rejects, dry_run, keep_repeats, json;
};

static const struct setting import_settings[] = {
    {SETTING("feed", TEXT, struct flags, feed),
     .help = "Read as this feed of the configuration does", .argument = "NAME"},
    {SETTING("rejects", FLAG, struct flags, rejects),
     .help = "In place of logs, read again the lines that the feed has rejected"},
    {SETTING("dry_run", FLAG, struct flags, dry_run),
     .help = "Show how each line is read, and store nothing"},
    {SETTING("keep_repeats", FLAG, struct flags, keep_repeats),
     .help = "Store even the events that look stored already"},
    {SETTING("json", FLAG, struct flags, json), .help = "Print the summary as JSON"},
    {0},
};

/* A shell lists rotated logs newest first, and sessions are paired fastest oldest first. */
static int by_age(const void *left, const void *right)
{
    const struct saved_file *a = left, *b = right;

    if (a->first_ms != b->first_ms)
        return a->first_ms < b->first_ms ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

static enum exit_status read_all(struct saved_file *files, size_t count,
                                 const struct import_options *options, bool json)
{
    struct import_summary summary = {.span = {NO_TIME, NO_TIME}, .dry_run = !options->database};
    struct error error, last_error;
    struct importer *importer = importer_start(options, &summary, &error);
    bool whole = true;

    if (!importer)
        return cli_fail(&error);
    for (struct saved_file *file = files; whole && file < files + count; file++) {
        if (file->empty)
            continue;
        whole = (file->input.head || input_open(&file->input, file->path, &error)) &&
                importer_read(importer, &file->input, &file->reading, &error);
        input_close(&file->input);
    }
    if (!importer_finish(importer, whole ? &error : &last_error))
        whole = false;
    if (json && (whole || summary.events > 0))
        import_summary_print_json(&summary, stdout);
    else if (whole || summary.events > 0)
        import_summary_print(&summary, stdout);
    if (whole && summary.events == 0)
        log_warning("the log is of the format %s, but tells of no request", summary.format);
    free(summary.reasons);
    return whole ? EXIT_DONE : cli_fail(&error);
}

static enum exit_status import_files(const struct arguments *arguments,
                                     const struct parser_options *reading,
                                     const struct import_options *options, bool json)
{
    const size_t count = arguments->word_count;
    struct saved_file *files = mem_array(count, sizeof *files);
    struct error error;
    size_t empty = 0;
    bool sound = true;

    for (size_t i = 0; sound && i < count; i++) {
        files[i] =
            (struct saved_file){.path = arguments->words[i], .place = i, .reading = *reading};
        sound = survey_file(&files[i], &error);
        empty += files[i].empty;
    }
    if (empty == count)
        sound = error_set(&error, "%s is empty, so no line is understood", files[0].input.name);
    qsort(files, count, sizeof *files, by_age);

    const enum exit_status status =
        sound ? read_all(files, count, options, json) : cli_fail(&error);
    for (size_t i = 0; i < count; i++)
        survey_end(&files[i]);
    free(files);
    return status;
}

static enum exit_status import_rejects(const struct parser_options *reading,
                                       const struct import_options *options, bool json)
{
    struct saved_file file = {.reading = *reading};
    struct error error;

    file.reading.encoding = NULL; /* they were decoded as they came */
    if (!rejects_open(&file.input, options->config->database, options->feed, &error))
        return cli_fail(&error);

    const enum exit_status status = read_all(&file, 1, options, json);
    survey_end(&file);
    return status;
}

static enum exit_status import_as_configured(const struct arguments *arguments,
                                             struct config *config, const struct flags *flags)
{
    struct parser_options reading;

    if (!reading_option(arguments, config, flags->feed, reading_settings, &reading))
        return EXIT_USAGE;
    if (reading.format == FORMAT_PATTERN && !reading.patterns)
        return cli_misuse(
            arguments,
            "the format 'pattern' takes its patterns from a feed; give -c FILE --feed NAME");
    if (!config->database && (!flags->dry_run || flags->rejects))
        return site_ask_for_database(arguments);

    const struct import_options options = {
        .config = config,
        .database = flags->dry_run ? NULL : config->database,
        .feed = flags->feed,
        .readings = flags->dry_run && !flags->json ? stdout : NULL,
        .keep_repeats = flags->keep_repeats,
        .zone_is_set = config->zone_is_set || reading.zone != config->zone};
    return flags->rejects ? import_rejects(&reading, &options, flags->json)
                          : import_files(arguments, &reading, &options, flags->json);
}

static enum exit_status run(const struct arguments *arguments)
{
    struct flags flags = {0};
    struct config *config;

    if (!cli_read(arguments, import_settings, &flags))
        return EXIT_USAGE;
    if (flags.rejects && (!flags.feed || arguments->word_count > 0))
        return cli_misuse(arguments, "--rejects takes no logs, and needs -c FILE --feed NAME");
    if (!flags.rejects && arguments->word_count == 0)
        return cli_misuse(arguments, "name the logs to import, or - for standard input");
    if (!(config = site_configure(arguments)))
        return EXIT_USAGE;

    const enum exit_status status = import_as_configured(arguments, config, &flags);
    config_release(config);
    return status;
}

const struct command command_import = {
    .name = "import",
    .usage = "--db FILE [OPTION...] LOG...",
    .summary = "Load saved logs, plain or gzipped, counting no session twice",
    .example = "pacxd import --db site.db --timezone Europe/Madrid lmgrd.log*",
    .tables = {site_settings, reading_settings, import_settings},
    .takes_words = true,
    .run = run,
};
