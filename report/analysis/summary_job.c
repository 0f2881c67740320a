#include "report/analysis/summary_job.h"

#include <pthread.h>
#include <stdlib.h>

#include "common/memory.h"
#include "report/analysis/log_reader.h"

struct digest_job {
    pthread_t thread;
    struct class_log log;
    struct digest_rules rules;
    struct digest digest;
};

static void *run(void *context)
{
    struct digest_job *job = context;

    digest_of(&job->digest, &job->log, &job->rules);
    sample_free(&job->log);
    return NULL;
}

struct digest_job *digest_job_start(struct class_log log, const struct digest_rules *rules)
{
    struct digest_job *job = mem_array(1, sizeof *job);

    job->log = log;
    job->rules = *rules;
    return mem_checked(pthread_create(&job->thread, NULL, run, job) == 0 ? job : NULL);
}

struct digest digest_job_finish(struct digest_job *job)
{
    pthread_join(job->thread, NULL);

    const struct digest digest = job->digest;
    free(job);
    return digest;
}
