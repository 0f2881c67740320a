/* Digests a sample on a thread of its own, so that the caller can load the next meanwhile. */
#ifndef PACXD_REPORT_ANALYSIS_SUMMARY_JOB_H
#define PACXD_REPORT_ANALYSIS_SUMMARY_JOB_H

#include "models/advice/summary.h"

struct digest_job;

/* Takes over the sample, which is one that sample_free() frees. */
struct digest_job *digest_job_start(struct class_log log, const struct digest_rules *rules);

/* Waits for the digest, and frees the job. */
struct digest digest_job_finish(struct digest_job *job);

#endif
