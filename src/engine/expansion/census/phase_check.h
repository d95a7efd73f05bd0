/* Finds the points of some curves at which the clusters favour a phase that is not the stable one. There
 * their sum for ln Z is below that of a mean-field state; see evidence/mean_field.h. */
#ifndef QIS_ENGINE_EXPANSION_CENSUS_PHASE_CHECK_H
#define QIS_ENGINE_EXPANSION_CENSUS_PHASE_CHECK_H

#include "engine/expansion/census/tail.h"

typedef struct {
    const Census *census;
    const Loops *loops;
    const Curves *curves;
    int order;
    bool is_isotropic;
    const double *coefficients; /* of the specimen's terms */
    const double *g_factors;    /* the free ones */
    const double *strengths;    /* by tail_find_strengths */
    const double *log_z;        /* of each kind of cluster, at each point */
} PhaseCheck;

/* Makes the truncation of each such point infinite. */
bool phase_check_run(const PhaseCheck *check, double *truncations, Error *error);

#endif
