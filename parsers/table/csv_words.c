#include "parsers/table/csv_words.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

#include "common/memory.h"

#define WRAP_WORDS                                                                                 \
    "wrap wrapup wraptime wrapuptime wrapduration wrapupduration totalwraptime totalwrapuptime "   \
    "acw acwtime acwduration totalacw aftercallwork aftercallworktime aftercallworkduration "      \
    "aftercontactwork aftercontactworktime aftercontactworkduration worktime "

/* Each list has the surest heading first, and a blank on both sides of every word. */
static const struct {
    const char *words;
    enum csv_column column; /* that it is suggested for */
} senses[SENSES] = {
    [SENSE_ELIGIBLE] = {" eligible eligibletime timeeligible ", CSV_START},
    [SENSE_ARRIVAL] =
        {" submit submitted submittime submittedat submitdate submissiontime arrival arrived "
         "arrivaltime arrivedat offered offeredat offeredtime offertime calloffered queued "
         "queuedat queuedtime queuetime enqueued enqueuedat enqueuetime queuestart queueentry "
         "queueentrytime enterqueue entered enteredat entrytime requested requestedat "
         "requesttime received receivedat receivedtime callreceived ",
         CSV_START},
    [SENSE_CREATED] = {" created createdat createdtime createtime creationtime ", CSV_START},
    [SENSE_START] =
        {" start starttime started startedat startat startedon startdatetime startdateandtime "
         "starttimestamp startts startstamp timestart timestarted datetimestart callstart "
         "callstarttime callstarted callstartedat sessionstart sessionstarttime jobstart "
         "jobstarttime begin begintime began login logintime logon logontime acctstarttime "
         "initiated initiatedat initiationtimestamp datetimeorigination startdate ",
         CSV_START},
    [SENSE_TIME] =
        {" datetime dateandtime calldatetime calltime timeofcall timestamp time calldate date ",
         CSV_START},
    [SENSE_DATE] = {" date startdate calldate day ", CSV_DATE},
    [SENSE_CONNECTED] =
        {" connected connectedat connect connecttime connectedtime answer answered answeredat "
         "answertime answeredtime answerdatetime answerstamp timeanswered callanswered "
         "callanswertime accepted acceptedat served servedat servicestart servicestarttime "
         "talkstart pickedup dispatched dispatchedat datetimeconnect connectedtoagenttimestamp ",
         CSV_CONNECTED},
    [SENSE_END] =
        {" end endtime ended endedat endat endedon enddatetime enddateandtime endtimestamp "
         "endts endstamp timeend timeended datetimeend callend callendtime callended "
         "callendedat sessionend sessionendtime jobend jobendtime serviceend finish finished "
         "finishedat finishtime stop stopped stoppedat stoptime completed completedat "
         "completiontime hangup hanguptime disconnected disconnectedat disconnecttime "
         "disconnecttimestamp datetimedisconnect released releasetime logout logouttime logoff "
         "logofftime acctstoptime enddate ",
         CSV_END},
    [SENSE_END_DATE] = {" enddate stopdate finishdate ", CSV_END_DATE},
    [SENSE_WAIT] =
        {" wait waittime waiting waitingtime waited waitduration waitlength totalwaittime "
         "queuewait queuewaittime queuetime queuedtime queueduration timeinqueue inqueue qtime "
         "timetoanswer speedofanswer answerspeed answertime delay ring ringtime ringing "
         "ringingtime ringduration ",
         CSV_WAIT},
    [SENSE_TALK] =
        {" talk talktime talking talked talkduration totaltalktime billsec billableseconds "
         "conversationtime agentinteractionduration connectedtime service servicetime "
         "servicelength serviceduration sertime handle handletime handlingtime holdingtime ",
         CSV_HOLD},
    [SENSE_DURATION] =
        {" duration callduration sessionduration jobduration totalduration totaltime elapsed "
         "elapsedtime elapsedraw runtime walltime wallclock length calllength sessionlength "
         "sessiontime acctsessiontime tripduration calltime ",
         CSV_HOLD},
    [SENSE_HOLD_TIME] = {" hold holdtime holdduration onhold onholdtime timeonhold totalholdtime "
                         "customerholdduration ",
                         CSV_HOLD},
    [SENSE_WRAP] = {" " WRAP_WORDS, CSV_WRAP},
    [SENSE_HANDLING] = {" handle handletime handlingtime holdingtime ", CSV_HOLD},
    [SENSE_OTHER_LENGTH] =
        {" " WRAP_WORDS "ring ringtime ringing ringingtime ringduration ivr ivrtime ivrduration "
         "vrutime park parktime suspended ",
         CSV_COLUMNS},
    [SENSE_OUTCOME] =
        {" outcome calloutcome disposition calldisposition status callstatus jobstatus "
         "sessionstatus result callresult actionresult conclusion ",
         CSV_OUTCOME},
    [SENSE_STATE] =
        {" outcome calloutcome disposition calldisposition conclusion status callstatus "
         "jobstatus sessionstatus result callresult state jobstate callstate event calltype "
         "type ",
         CSV_OUTCOME},
    [SENSE_ANSWERED] =
        {" answered answeredyn isanswered wasanswered callanswered handled served connected ",
         CSV_OUTCOME},
    [SENSE_ABANDONED] =
        {" abandoned abandonedyn isabandoned wasabandoned callabandoned abandon missed ismissed "
         "lost ",
         CSV_OUTCOME},
    [SENSE_CLASS] =
        {" class queue queuename callqueue skill skillname skillgroup split huntgroup ringgroup "
         "trunkgroup partition pool feature ",
         CSV_CLASS},
    [SENSE_TERMINAL] =
        {" terminal caller callerid callernumber callingnumber callingparty callingpartynumber "
         "ani cli src fromnumber from user username userid ",
         CSV_TERMINAL},
    [SENSE_PORT] = {" port agent agentname agentid answeredby operator trunk ", CSV_PORT},
    [SENSE_UNITS] =
        {" units alloccpus allocatedcpus cpusalloc ncpus cpus numcpus cpucount numcoresalloc cores "
         "numcores ncores corecount processors numprocessors allocatedprocessors nprocs numprocs "
         "procs reqcpus cpusreq numcoresreq reqcores licenses licences tokens ",
         CSV_UNITS},
    [SENSE_JOB] = {" jobid jobidraw jobnumber idjob ", CSV_JOB},
    [SENSE_SLURM] = {" partition alloccpus ncpus reqcpus alloctres nnodes elapsed elapsedraw "
                     "maxrss nodelist submit ",
                     CSV_COLUMNS},
    [SENSE_RADIUS] = {" acctstoptime ", CSV_COLUMNS},
    [SENSE_CALL] = {" linkedid uniqueid callid calluuid acctsessionid ", CSV_CALL},
};

static const char *const outcomes[CSV_UNSTATED] = {
    [CSV_COMPLETED] =
        " completed complete answered answer handled served connected accepted success "
        "successful succeeded ok done finished ended normal normalclearing transferred "
        "completeagent completecaller ",
    [CSV_ABANDONED] =
        " abandoned abandon abandonedinqueue missed missedcall unanswered notanswered noanswer "
        "lost voicemail exitwithtimeout exitempty exitwithkey ",
    [CSV_REFUSED] =
        " refused busy userbusy congestion congested blocked denied rejected queuefull ",
    [CSV_CUT] = " cut ",
    [CSV_IGNORE] = " ignore pending skipped ",
    [CSV_STOPPED] =
        " cancelled canceled cancel timeout timedout deadline expired aborted killed dropped "
        "hangup hungup hang ",
    [CSV_FAILED] =
        " failed failure error nodefail bootfail outofmemory preempted requeued resizing "
        "revoked ",
    [CSV_RUNNING] = " running inprogress ongoing suspended completing configuring ",
};

enum {
    MOST_PIECES = 12,
    LONG_WORD = 8, /* in which two slips still leave the word plain */
};

int32_t csv_words_rank_in(const char *list, const char *word)
{
    char spaced[CSV_WORD_BYTES + 2] = " ";

    *stpncpy(spaced + 1, word, CSV_WORD_BYTES - 1) = ' ';

    const char *found = strstr(list, spaced);
    return found ? (int32_t)(found - list) : CSV_NO_RANK;
}

/* A text in lower case with nothing between its pieces, and where each begins. */
struct pieces {
    char text[CSV_WORD_BYTES];
    size_t begin[MOST_PIECES + 1], count;
};

/* Pieces end at punctuation, and where a capital follows a small letter. */
static struct pieces pieces_of(const char *text)
{
    struct pieces pieces = {0};
    size_t length = 0;
    bool within = false;

    for (const char *at = text; *at && length + 1 < CSV_WORD_BYTES; at++) {
        const bool kept = text_is_letter(*at) || text_is_digit(*at) || (*at & 0x80);
        const bool hump = within && *at >= 'A' && *at <= 'Z' && at[-1] >= 'a';
        if (kept && (!within || hump) && pieces.count < MOST_PIECES)
            pieces.begin[pieces.count++] = length;
        if (kept)
            pieces.text[length++] = (char)(text_is_letter(*at) ? *at | 0x20 : *at);
        within = kept;
    }
    pieces.begin[pieces.count] = length;
    return pieces;
}

/* Drops the last pieces, so long as one is left, if together they are one of these words. */
static bool drop_ending(struct pieces *pieces, const char *words)
{
    for (size_t first = 1; first < pieces->count; first++) {
        if (csv_words_rank_in(words, pieces->text + pieces->begin[first]) == CSV_NO_RANK)
            continue;
        pieces->text[pieces->begin[first]] = '\0';
        pieces->count = first;
        return true;
    }
    return false;
}

struct csv_heading csv_words_heading(const char *text)
{
    struct pieces pieces = pieces_of(text);
    struct csv_heading heading = {0};
    char one[CSV_WORD_BYTES + 1];

    heading.utc = drop_ending(&pieces, " utc gmt ");
    drop_ending(&pieces, " local hhmmss hmmss ");
    memcpy(heading.whole, pieces.text, sizeof heading.whole);
    snprintf(one, sizeof one, "1%s", pieces.text + pieces.begin[MAX(pieces.count, 1) - 1]);
    if (drop_ending(&pieces, " mmss "))
        heading.unit_ms = MINUTE_MS;
    else if (drop_ending(&pieces, " hhmm hmm "))
        heading.unit_ms = HOUR_MS;
    else if (pieces.count > 1 && text_is_letter(one[1]) &&
             text_to_duration(one, 0, &heading.unit_ms))
        pieces.text[pieces.begin[--pieces.count]] = '\0';
    if (heading.unit_ms > 0)
        drop_ending(&pieces, " in ");
    memcpy(heading.stem, pieces.text, sizeof heading.stem);
    return heading;
}

int32_t csv_words_rank(const struct csv_heading *heading, enum sense sense)
{
    const int32_t rank = csv_words_rank_in(senses[sense].words, heading->whole);
    const bool length = sense >= SENSE_WAIT && sense <= SENSE_OTHER_LENGTH;

    return rank == CSV_NO_RANK && length ? csv_words_rank_in(senses[sense].words, heading->stem)
                                         : rank;
}

enum csv_column csv_words_nearest(const struct csv_heading *heading)
{
    size_t least = strlen(heading->stem) >= LONG_WORD ? 3 : strlen(heading->stem) > 3 ? 2 : 1;
    enum csv_column nearest = CSV_COLUMNS;

    for (enum sense sense = 0; sense < SENSE_JOB; sense++) {
        for (const char *at = senses[sense].words + 1; *at && sense != SENSE_STATE;
             at += strcspn(at, " ") + 1) {
            char word[CSV_WORD_BYTES];
            snprintf(word, sizeof word, "%.*s", (int)strcspn(at, " "), at);

            const size_t distance =
                *word == *heading->stem ? text_distance(heading->stem, word) : least;
            if (distance < least) {
                least = distance;
                nearest = senses[sense].column;
            }
        }
    }
    return nearest;
}

enum csv_column csv_words_hint(const struct csv_heading *heading)
{
    static const char *const counted[] = {"cpus",  "cores", "gpu",  "nodes",
                                          "slots", "seats", "procs"};

    if (strstr(heading->whole, "wrap") || strstr(heading->whole, "aftercall"))
        return strstr(heading->whole, "code") ? CSV_COLUMNS : CSV_WRAP;
    for (size_t i = 0; i < COUNT_OF(counted); i++)
        if (strstr(heading->whole, counted[i]) && !strstr(heading->whole, "score"))
            return CSV_UNITS;
    return CSV_COLUMNS;
}

enum csv_meaning csv_words_outcome(const char *text)
{
    struct pieces pieces = pieces_of(text);

    if (csv_words_absent(text))
        return CSV_UNSTATED;
    if (pieces.count > 2 && text_starts(pieces.text + pieces.begin[1], "by"))
        pieces.text[pieces.begin[1]] = '\0'; /* "CANCELLED by 1001", "Answered by agent" */
    for (enum csv_meaning meaning = 0; meaning < CSV_UNSTATED; meaning++)
        if (csv_words_rank_in(outcomes[meaning], pieces.text) != CSV_NO_RANK)
            return meaning;
    return CSV_UNKNOWN;
}

enum csv_answer csv_words_answer(const char *text)
{
    static const char *const answers[] = {"no", "yes", "n", "y", "false", "true",
                                          "f",  "t",   "0", "1", NULL};
    const int32_t place = text_find(answers, text);

    return place < 0 ? CSV_NEITHER : place % 2 ? CSV_YES : CSV_NO;
}

bool csv_words_absent(const char *text)
{
    static const char *const nothings[] = {"-",    "--",  "NA",   "N/A",     "NaN", "NaT",
                                           "NULL", "\\N", "None", "Unknown", NULL};

    if (text_is_digit(*text))
        return strncmp(text, "0000-00-00", 10) == 0;
    return !*text || text_find(nothings, text) >= 0;
}

bool csv_words_is_sacct_row(const char *line)
{
    return text_is_digit(*line) && line[strspn(line, "0123456789_+")] == '|' &&
           fnmatch("*|20[0-9][0-9]-*T*:*:[0-5][0-9]|*", line, 0) == 0;
}
