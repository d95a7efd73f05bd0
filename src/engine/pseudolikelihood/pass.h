/* One pass over records: minus the logarithm of the pseudolikelihood, and its derivatives by the slots. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_PASS_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_PASS_H

#include "comm/comm.h"
#include "engine/classical/chunk.h"
#include "model/averages.h"

typedef struct {
    /* Set by the caller */
    const Design *design;
    const Records *records;
    const ShotLoops *loops;
    const Monitor *monitor;
    bool wants_means, wants_blocks;

    Pool pool;
    Chunk chunk;
    double *couplings, *curvatures, *excess, *product;
    double loss, *gradient;
    double *means;  /* the sum of a site's curvature times each feature */
    double *blocks; /* the Hessian of each site's slots, one after the other */
} ShotPass;

/* Free the pool also if this fails. */
bool pass_open(ShotPass *pass, const double *couplings, double of_prior, Error *error);

/* Collective. The ranks share the rows, and all get the sums. */
bool pass_run(ShotPass *pass, const Comm *comm, Error *error);

/* Leaves in `gradient` that of the rows a stride apart, each with a random sign and the root of its weight.
 */
void pass_sketch(ShotPass *pass, size_t first, size_t stride);

#endif
