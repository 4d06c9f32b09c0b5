/* Which engine lists or counts the matches of a job. */
#ifndef SGE_CHOOSE_H
#define SGE_CHOOSE_H

#include "engine/job.h"

void choose_engine(job *job);

#endif
