/* A team of 2^b ranks shares the rows of a sector's vectors, by the highest b bits of a state. For a rank
 * those bits are like a sector's, except that some words flip them: those act on the rows of a partner. */
#ifndef QIS_ENGINE_SPARSE_TEAM_H
#define QIS_ENGINE_SPARSE_TEAM_H

#include "comm/comm.h"
#include "engine/sparse/kernels/kernel.h"
#include "model/symmetry/algebra.h"

/* The active words that lead to one partner. */
typedef struct {
    int partner; /* by which bits its rank differs; 0 for this rank itself */
    Stencil stencil;
    size_t *numbers; /* of its words in the algebra */
    double *weights, *table;
} Crossing;

typedef struct {
    const Comm *comm;
    int bits, qubits; /* of the team, and of a rank's own rows */
    size_t count;
    Crossing *crossings; /* the first is this rank's own, and begins with the identity */
    void *received;      /* a panel */
    bool has_failed;     /* in an exchange, for the cause below */
    Error cause;
} Team;

/* How many partners a rank would have. */
size_t team_partners(const Algebra *algebra, int own_qubits);

/* Not collective. `qubits` are those of the whole sector. */
bool team_open(Team *team, const Comm *comm, const Algebra *algebra, int qubits, Pool *pool, Error *error);

/* What this rank's stencils take for a sector. */
static inline uint64_t team_sector(const Team *team, uint64_t sector)
{
    return sector << team->bits | (uint64_t)team->comm->rank;
}

/* The tables of K; or with a spectrum, those of stencil_fill_scaled. */
void team_fill(const Team *team, const double *weights, uint64_t sector, const Spectrum *spectrum,
               Precision precision);

/* These are collective, and do nothing more once an exchange has failed. */

/* The partner's panel, or this one for the partner 0. */
const void *team_fetch(Team *team, int partner, const void *panel);

/* image = K vector */
void team_apply(Team *team, const double *vector, double *image);

/* Adds a step, whose stencil and table are the team's, to a chain. */
void team_step(Team *team, StepChain *chain, Step step);

#endif
