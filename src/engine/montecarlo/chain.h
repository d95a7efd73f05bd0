/* One configuration of classical spins, moved by the heat bath. */
#ifndef QIS_ENGINE_MONTECARLO_CHAIN_H
#define QIS_ENGINE_MONTECARLO_CHAIN_H

#include "base/random.h"
#include "engine/sparse/kernels/kernel.h"
#include "model/records/design.h"

enum { QUANTILES = 256 };

/* A design with its couplings. */
typedef struct {
    const Design *design;
    const ShotLoops *loops;
    double *couplings;  /* of the slots */
    size_t *first_wide; /* slot of each site */
    size_t width;       /* the sites, rounded up */
    double *pairs;      /* sites x width, if the design is dense */
    double logits[QUANTILES + 1];
} Landscape;

bool landscape_open(Landscape *self, const Design *design, const ShotLoops *loops, const double *couplings,
                    double of_prior, Pool *pool, Error *error);

typedef struct {
    double *spins;
    double *fields; /* from the terms of one and two sites */
    double energy;  /* times beta, without the constant */
} Chain;

/* From random spins. Check the pool afterwards, which a chain with no fields has failed. */
Chain chain_start(const Landscape *landscape, Random *random, Pool *pool);

/* Finds the fields and the energy, after the spins have been set. */
void chain_recompute(Chain *chain, const Landscape *landscape);
void chain_copy(Chain *chain, const Chain *from, const Landscape *landscape);

/* Each spin in turn, at a share of the whole beta. */
void chain_sweep(Chain *chain, const Landscape *landscape, double share, Random *random);

#endif
