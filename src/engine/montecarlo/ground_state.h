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

/* The equations of all products, and those of the couplings alone. The latter are left empty if there are no
 * fields. They give the order that a field competes with, as in a metamagnet. */
enum { WITH_FIELDS, WITHOUT_FIELDS, EQUATION_SETS };

bool parity_equations_find(ParityEquations sets[EQUATION_SETS], const Landscape *landscape,
                           const Monitor *monitor, Pool *pool, Error *error);

/* Takes a chain of random spins to the lowest of five states, each followed to a local minimum of the energy:
 * one that is annealed from `hottest_share` of beta, a solution of each set of equations, and the two uniform
 * states. States that differ by a reversal of spins that is a symmetry are equally likely. */
bool ground_state_guess(Chain *chain, const Landscape *landscape,
                        const ParityEquations equations[EQUATION_SETS], double hottest_share, Random *random,
                        Error *error);

#endif
