/* One pass over the measured shots, which sums the loss and its derivatives. The loss is minus the log
 * pseudolikelihood: the sum over shots and sites of -ln P(spin | all other spins). A site's local field is a
 * sum of couplings times features, which are products of other spins. A slot is a pair of a site and one of
 * its features (model/records/design.h), and the derivatives are by each slot's coupling. A row is a distinct
 * shot, and its weight says how often it occurred. With readout errors the loss is that of interaction
 * screening instead (screening.h). */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_PASS_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_PASS_H

#include "comm/comm.h"
#include "engine/pseudolikelihood/screening.h"
#include "model/averages.h"

typedef struct {
    /* Set by the caller */
    const Design *design;
    const PackedShots *records; /* the measured shots */
    const ShotLoops *loops;     /* the SIMD inner loops */
    const Monitor *monitor;
    Pool *pool;        /* the memory for the sums, and for what is computed from them */
    bool wants_blocks; /* whether to sum the Hessian too, into `blocks` */

    Chunk chunk; /* the shots that are being summed */
    /* Element [site * chunk.length + row] is the site's curvature in that row: the second derivative of one
     * shot's loss by the site's local field, times the row's weight. */
    double *curvatures;
    /* The loss of row i of the chunk is loss_offsets[i] + ln loss_products[i], so that one logarithm serves
     * many sites. */
    double *loss_offsets, *loss_products;
    double loss, *gradient; /* the gradient has an element for each slot */
    /* For each slot, the sum over the rows of (the site's curvature) * (the slot's feature). These sums give
     * the weighted means of the features, for the preconditioner. */
    double *feature_sums;
    /* The Hessian by the slots' couplings, as one square block for each site; NULL without `wants_blocks`. */
    double *blocks;

    /* With readout errors: the loss of one site at a time, and each site's sums of ScreeningSums. */
    Screening screening;
    double *site_losses, *squared_slopes;
} ShotPass;

/* Allocates the arrays, and sets the terms' couplings. `prior_factor` multiplies the known part of the
 * Hamiltonian. */
bool pass_open(ShotPass *pass, const double *couplings, double prior_factor, Error *error);

/* Collective. The ranks divide the rows among them, and all get the sums. */
bool pass_run(ShotPass *pass, const Comm *comm, Error *error);

/* Overwrites `gradient` with the sum over one of several groups of rows, from which the error bars are
 * estimated (sandwich.h). For correlated shots a group is a block. Otherwise it has the rows group, group +
 * groups, ..., and each row's gradient is multiplied by a random sign and the square root of its weight. */
bool pass_group_sum(ShotPass *pass, size_t group, size_t groups, Error *error);

#endif
