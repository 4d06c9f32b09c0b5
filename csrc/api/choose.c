#include "api/choose.h"

#include "engine/walk.h"

void choose_engine(job *job) {
  sge_algorithm algorithm = job->algorithm;
  if (algorithm == SGE_ALGORITHM_AUTO)
    algorithm =
        job->preferred == SGE_ALGORITHM_WALK ? SGE_ALGORITHM_WALK : SGE_ALGORITHM_RI_DS_SI_FC;
  walk_search(job, &algorithm);
}
