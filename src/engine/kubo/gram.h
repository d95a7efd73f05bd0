/* One vector's part of the Gram matrix of kubo.h. The identity stands last among its operators. */
#ifndef QIS_ENGINE_KUBO_GRAM_H
#define QIS_ENGINE_KUBO_GRAM_H

#include "engine/kubo/sector.h"
#include "engine/spins/thermal_sums.h"

typedef struct {
    size_t operators;      /* without the identity */
    const double *factors; /* that bring each to a size of one */
    size_t samples;        /* in each sector */
    uint64_t seed;
} GramJob;

/* The random vectors come in groups, whose scatter tells the error. The sums have a matrix for
 * the vectors that are taken whole, and then one for each group. Their SQUARED_DEFECT is the relative
 * variance that folding gives to a product. */
size_t gram_groups(const GramJob *job);

/* The rows onto which the vectors are folded, and the most vectors that are taken whole. */
double gram_length(const GramJob *job, double rows);
double gram_most_whole(const GramJob *job, double rows);

typedef struct Gram Gram;

/* The job and the sector must last as long as the pool. */
bool gram_open(Gram **gram, const GramJob *job, const KuboSector *sector, Pool *pool, Error *error);
void gram_add(Gram *self, size_t sample, ThermalSums *sums);

#endif
