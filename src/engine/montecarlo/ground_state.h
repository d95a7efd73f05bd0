/* Low-energy states of classical spins, from which half of the Monte Carlo runs start. Cooling alone does not
 * find an ordered phase that lies behind a first-order transition. */
#ifndef QIS_ENGINE_MONTECARLO_GROUND_STATE_H
#define QIS_ENGINE_MONTECARLO_GROUND_STATE_H

#include "engine/montecarlo/chain.h"
#include "model/averages.h"

/* Each product of spins in H has its lower energy if the number of its down spins has a certain parity. That
 * is a linear equation modulo 2, with one bit for each spin. This struct holds a largest independent set of
 * such equations, chosen from the strongest couplings down, in reduced row echelon form. If H is not
 * frustrated, the solutions are its ground states. With zeros on the right sides, each solution is a set of
 * spins whose reversal is a symmetry of H. */
typedef struct {
    size_t sites; /* the number of sites, or 0 if there are too many for Gaussian elimination */
    size_t words; /* the 64-bit words in a row, which has a bit for each site and then the right side */
    /* Row i gives spin i in terms of the free spins, which the equations leave undetermined. The row is zero
     * if spin i is itself free. */
    uint64_t *rows;
} ParityEquations;

/* There are two sets of equations: one from all products, and one without the single-spin fields. The second
 * set is empty if H has no fields. Its solutions are the ordered states that the couplings alone favour, such
 * as the Neel state of a metamagnet. */
enum { WITH_FIELDS, WITHOUT_FIELDS, EQUATION_SETS };

/* Builds and reduces both sets of equations for the model's couplings. Both sets are empty if there are too
 * many sites for Gaussian elimination. */
bool parity_equations_find(ParityEquations sets[EQUATION_SETS], const IsingModel *model,
                           const Monitor *monitor, Pool *pool, Error *error);

/* Replaces the random spins of a chain with the lowest of five states, each quenched to a local minimum of
 * the energy: one annealed from the inverse temperature hottest_fraction * beta, a solution of each set of
 * equations, and the two uniform states. States that are related by a spin-flip symmetry of H are equally
 * likely. */
bool ground_state_guess(Chain *chain, const IsingModel *model, const ParityEquations equations[EQUATION_SETS],
                        double hottest_fraction, Random *random, Error *error);

#endif
