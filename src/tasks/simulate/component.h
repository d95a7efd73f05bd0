/* Splits a Hamiltonian into its connected components, the sets of sites that no term couples to the rest. The
 * thermal state is a product over them, so the probabilities of each component's measurement outcomes are
 * computed separately. */
#ifndef QIS_TASKS_SIMULATE_COMPONENT_H
#define QIS_TASKS_SIMULATE_COMPONENT_H

#include "model/problem.h"

/* The most sites of a component in general, and of one whose Hamiltonian has only Z operators. */
enum { MOST_QUANTUM_SITES = 13, MOST_CLASSICAL_SITES = 24 };

typedef struct {
    int size;                            /* the number of sites */
    int64_t sites[MOST_CLASSICAL_SITES]; /* the component's sites, by the user's numbers */
    /* the Hamiltonian's Pauli products, one per term, with the sites renumbered from 0 */
    TermList products;
    /* -beta times each product's coefficient */
    double *lambda;
    bool is_diagonal; /* whether the products have only Z operators */
} SiteComponent;

/* Finds the components of the sites 0 to `sites` - 1, and refuses one that is too large to solve exactly. */
bool split_into_components(const Problem *problem, size_t sites, Pool *pool, SiteComponent **components,
                           size_t *count, Error *error);

/* The probabilities of a component's 2^size outcomes in each of `bases` measurement bases, not normalised.
 * `letters` has a row of X, Y or Z per basis, with a letter for each site, and `probabilities` gets a row per
 * basis. Bit i of an outcome's index is set if site i gives the eigenvalue -1. */
bool component_probabilities(const SiteComponent *part, const char *letters, size_t bases,
                             double *probabilities, Error *error);

#endif
