/* One pass over the measured shots, which sums the loss and its derivatives. The loss is minus the log
 * pseudolikelihood: the sum over shots and sites of -ln P(spin | all other spins). The derivatives are by the
 * coupling of each slot, which is a pair of a site and a feature, a product of other spins in its local field
 * (model/records/design.h). A row is a distinct shot, and its weight says how often it occurred. */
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
    Pool *pool;        /* the memory for the sums, and for what is computed from them */
    bool wants_blocks; /* whether to sum the Hessian too, into `blocks` */

    Chunk chunk; /* the shots that are being summed */
    /* The curvature of each site in each row of the chunk: the row's weight times the second derivative of
     * the loss by the site's local field. */
    double *curvatures;
    /* The loss of row i of the chunk is loss_offsets[i] + ln loss_products[i], which saves logarithms. */
    double *loss_offsets, *loss_products;
    double loss, *gradient; /* the gradient has an element for each slot */
    double *feature_sums;   /* for each slot, the sum over rows of its site's curvature * its feature */
    double *blocks;         /* the Hessian among each site's slots, site after site */
} ShotPass;

/* Allocates the arrays, and sets the terms' couplings. `prior_factor` multiplies the known part of the
 * Hamiltonian. */
bool pass_open(ShotPass *pass, const double *couplings, double prior_factor, Error *error);

/* Collective. The ranks divide the rows among them, and all get the sums. */
bool pass_run(ShotPass *pass, const Comm *comm, Error *error);

/* Overwrites `gradient` with the sum over the rows first, first + stride, ... of each row's gradient,
 * times a random sign and the square root of its weight. */
void pass_random_sum(ShotPass *pass, size_t first, size_t stride);

#endif
