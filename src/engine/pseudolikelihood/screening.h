/* Interaction screening (Vuffray, Misra, Lokhov and Chertkov, 2016), for shots with readout errors. It
 * replaces the pseudolikelihood's loss of a site, ln(1 + exp(2 s h)), with exp(s h), where s is the site's
 * spin and h its local field. Both have their minimum at the true couplings, but the exponential is a product
 * over the neighbours, so the readout errors can be undone exactly in it.
 *
 * A function of the true spins that is linear in each of them has an unbiased estimate: put the corrected
 * spins z of model/records/imperfections.h in their place. For a fixed s and a neighbour with the coupling J,
 *     exp(s J s_j) becomes T_j = cosh J + z_j s sinh J,   and   s_j exp(s J s_j) becomes T_j u_j,
 * with u_j = (z_j cosh J + s sinh J) / T_j. The estimate of exp(s h) is then a sum over the two values of s,
 * with the weights (1 + s z) / 2. Each value is called a branch. A local field with products of several spins
 * branches on enough of those spins too, so that each product has at most one other. */
#ifndef QIS_ENGINE_PSEUDOLIKELIHOOD_SCREENING_H
#define QIS_ENGINE_PSEUDOLIKELIHOOD_SCREENING_H

#include "engine/classical/chunk.h"

/* The loss of one site in one branch, for the shots of a chunk whose features are corrected spins. */
typedef struct {
    const Chunk *chunk;
    size_t site;
    /* The `local_count` sites with a nonzero coupling to `site`. The first `fixed_count` are those that a
     * branch fixes, beginning with `site` itself; bit k of `branch` is set if the k-th is -1. */
    size_t local_count, fixed_count, branch;
    int32_t *local_sites;
    int32_t *local_index; /* for each site, 1 + its index in `local_sites`, or 0 */
    double *couplings;    /* for each local site that is not fixed, its coupling J in this branch */

    double sign;    /* the site's spin s in this branch */
    double *losses; /* this branch's part of the estimate of exp(s h) in each shot, times the shot's weight */
    double *spins;  /* for each local site, its fixed value or its u_j in each shot */
    double *features, *weighted; /* scratch space for the site's features */
} Screening;

/* The caller checks the pool. The chunk's couplings must be set. */
void screening_open(Screening *self, const Chunk *chunk, Pool *pool);

/* Chooses the site, and sets `branch_count`. Refuses a site that needs too many branches. */
bool screening_begin_site(Screening *self, size_t site, size_t *branch_count, Error *error);

/* Computes `sign`, `losses` and `spins` for one branch. */
void screening_enter_branch(Screening *self, size_t branch);

/* The factor that stands for a site's spin in this branch: the estimate of exp(s h) times a product of spins
 * on different sites is `losses` times the product of these factors, summed over the branches. */
static inline const double *screening_spin(const Screening *self, size_t site)
{
    const size_t index = (size_t)self->local_index[site];
    return index ? self->spins + (index - 1) * self->chunk->length : chunk_spins(self->chunk, site);
}

/* The sums of one pass over the shots. `gradient` and `feature_sums` are tables as for chunk_add_sums. */
typedef struct {
    double *site_losses; /* for each site, the sum of its loss */
    /* For each site, the sum of the squared derivative of its loss by its local field. */
    double *squared_slopes;
    double *gradient, *feature_sums, *blocks; /* as in ShotPass (pass.h); the last two may be NULL */
} ScreeningSums;

/* Adds the loaded chunk of shots to the sums. `curvatures` is scratch space like chunk->fields. */
bool screening_add_chunk(Screening *self, const ScreeningSums *sums, double *curvatures, Error *error);

#endif
