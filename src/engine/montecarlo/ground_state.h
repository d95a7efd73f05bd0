/* Low-energy states of classical spins, from which half of the Monte Carlo runs start. Cooling alone does not
 * find an ordered phase that lies behind a first-order transition. */
#ifndef QIS_ENGINE_MONTECARLO_GROUND_STATE_H
#define QIS_ENGINE_MONTECARLO_GROUND_STATE_H

#include "engine/montecarlo/chain.h"
#include "model/averages.h"

/* A product of spins has its lower energy if the number of its down spins has a certain parity, which is a
 * linear equation modulo 2. These are the equations of the strongest products that are independent, in
 * reduced row echelon form. Their solutions are the ground states if H is not frustrated. With zeros on their
 * right sides, the solutions are the sets of spins whose reversal is a symmetry of H. */
typedef struct {
    size_t sites;   /* 0 if the system is too large for the elimination */
    size_t words;   /* of a row: a bit for each site, and then one for the right side */
    uint64_t *rows; /* Row i gives spin i in terms of the free spins. It is zero if spin i is free. */
} ParityEquations;

/* There are two sets of equations: one from all products, and one without the single-spin fields. The
 * second is empty if H has no fields. It gives the order that a field competes with, as in a metamagnet. */
enum { WITH_FIELDS, WITHOUT_FIELDS, EQUATION_SETS };

bool parity_equations_find(ParityEquations sets[EQUATION_SETS], const IsingModel *model,
                           const Monitor *monitor, Pool *pool, Error *error);

/* Replaces the random spins of a chain with the lowest of five states, each quenched to a local minimum of
 * the energy: one annealed from the inverse temperature hottest_fraction * beta, a solution of each set of
 * equations, and the two uniform states. States that are related by a spin-flip symmetry of H are equally
 * likely. */
bool ground_state_guess(Chain *chain, const IsingModel *model, const ParityEquations equations[EQUATION_SETS],
                        double hottest_fraction, Random *random, Error *error);

#endif
