/* Hard yes/no questions: a constraint solver that looks for one match, or proves there is none. */
#ifndef SGE_DECISION_H
#define SGE_DECISION_H

#include "engine/job.h"

/* Whether the job wants one match, and its bit matrices are small enough. */
bool decision_applies(const job *job);

/* Roughly what it spends before its first decision. */
int64_t decision_setup_steps(const job *job);

/* An engine_fn that takes no plan. */
void decision_search(job *job, const void *plan);

#endif
