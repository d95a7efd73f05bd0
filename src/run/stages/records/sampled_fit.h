/* The stages that rest on Monte Carlo. */
#ifndef QIS_RUN_STAGES_RECORDS_SAMPLED_FIT_H
#define QIS_RUN_STAGES_RECORDS_SAMPLED_FIT_H

#include "run/stages/records/learning.h"

/* Moves the couplings until the sampled means are the data's, or only compares the two. */
bool sampled_fit(const Learning *self, bool moves, Status *status, Error *error);

#endif
