/* A Markov chain of classical spins s = +1 or -1, with single-spin heat-bath updates. The energy is beta H,
 * the sum of couplings times products of spins. Each product has a slot at each of its sites, which holds its
 * coupling in that site's local field. A Design lists the slots (model/records/design.h). */
#ifndef QIS_ENGINE_MONTECARLO_CHAIN_H
#define QIS_ENGINE_MONTECARLO_CHAIN_H

#include "base/random.h"
#include "engine/sparse/kernels/kernel.h"
#include "model/records/design.h"

/* The interval (0, 1) of a uniform random number is cut into this many equal intervals, one for each value of
 * a random byte, so that one byte nearly always decides whether a spin flips. */
enum { QUANTILES = 256 };

/* An Ising model, whose products may have any number of spins, laid out for fast updates. */
typedef struct {
    const Design *design;
    const ShotLoops *loops;  /* the SIMD inner loops */
    double *couplings;       /* the coupling of each slot */
    size_t *first_multispin; /* each site's first slot whose product has three or more spins */
    size_t padded_sites;     /* the number of sites, rounded up to whole SIMD vectors */
    /* The coupling of the spins i and j at [i * padded_sites + j]; NULL unless design->is_dense. */
    double *pair_couplings;
    /* Element i is ln(p / (1 - p)) at p = i / QUANTILES. The heat-bath rule compares changes of energy with
     * this table, to avoid computing a logarithm for each spin. */
    double logits[QUANTILES + 1];
} IsingModel;

/* Builds the model from `couplings`, which holds beta times each term's coefficient. The known part of the
 * Hamiltonian (the prior) is multiplied by `prior_factor`. */
bool ising_model_open(IsingModel *self, const Design *design, const ShotLoops *loops, const double *couplings,
                      double prior_factor, Pool *pool, Error *error);

/* The number of spins in a slot's product, not counting the spin at the slot's own site. */
size_t slot_other_spin_count(const Design *design, size_t slot);

/* The current state of one Markov chain. */
typedef struct {
    double *spins;
    double *fields; /* each site's local field, leaving out products of three or more spins */
    double energy;  /* beta H, without its constant part */
} Chain;

/* Starts a chain from random spins. The caller must check the pool afterwards; if the allocation failed,
 * the chain's arrays are NULL. */
Chain chain_start(const IsingModel *model, Random *random, Pool *pool);

/* Computes the local fields and the energy afresh, after the caller has set the spins. */
void chain_recompute(Chain *chain, const IsingModel *model);
void chain_copy(Chain *chain, const Chain *from, const IsingModel *model);

/* Updates each spin once, in order, at the inverse temperature beta_fraction * beta. */
void chain_sweep(Chain *chain, const IsingModel *model, double beta_fraction, Random *random);

#endif
