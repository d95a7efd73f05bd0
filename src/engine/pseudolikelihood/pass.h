/* One pass over the records, which sums the loss and its derivatives by the slots' couplings
 * (model/records/design.h). The loss is minus the log pseudolikelihood: the sum over shots and sites of
 * -ln P(spin | all other spins). */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_PASS_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_PASS_H

#include "comm/comm.h"
#include "engine/classical/chunk.h"
#include "model/averages.h"

typedef struct {
    /* Set by the caller */
    const Design *design;
    const PackedShots *records;
    const ShotLoops *loops;
    const Monitor *monitor;
    Pool *pool; /* for the sums, and for what is computed from them */
    bool wants_blocks;

    Chunk chunk;
    double *curvatures, *excess, *product;
    double loss, *gradient;
    double *means;  /* for each slot, the sum over shots of the site's curvature times the feature */
    double *blocks; /* the Hessian among each site's slots, site after site */
} ShotPass;

/* `prior_factor` multiplies the fixed part of the Hamiltonian. */
bool pass_open(ShotPass *pass, const double *couplings, double prior_factor, Error *error);

/* Collective. The ranks divide the rows among them, and all get the sums. */
bool pass_run(ShotPass *pass, const Comm *comm, Error *error);

/* Overwrites `gradient` with the sum over the rows first, first + stride, ... of each row's gradient,
 * times a random sign and the square root of its weight. */
void pass_random_sum(ShotPass *pass, size_t first, size_t stride);

#endif
