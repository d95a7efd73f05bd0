/* A magnet is a spin problem prepared for block diagonalisation: its symmetry, its symmetry sectors, and a
 * list of distinct operators that have that symmetry. Each term Fj of the problem is a constant plus one of
 * those operators.
 *
 * The state is proportional to exp K, with K = -beta H. The "pivot" is the first operator of K that is not
 * just a + b Sz_total, with its own parts a and b Sz_total removed. If every operator is a combination of the
 * pivot, Sz_total and the identity, as in a Heisenberg model with one coupling in a field, then the pivot's
 * eigenvalues give all averages. */
#ifndef QIS_MODEL_BLOCKS_MAGNET_H
#define QIS_MODEL_BLOCKS_MAGNET_H

#include "model/blocks/sparse.h"
#include "model/problem.h"
#include "model/symmetry/algebra.h"

/* The coefficients in: operator = of_pivot * pivot + of_charge * charge + constant. They are valid only if
 * `exists`. The charge is the sum of S - Sz over the sites. */
typedef struct {
    bool exists;
    double of_pivot, of_charge, constant;
} PivotForm;

typedef struct {
    Pool pool;
    const Problem *problem;
    int *site_of; /* for each site of the problem, its index in the magnet, or -1 if no term acts on it */
    double idle_entropy; /* ln of the number of states of the sites on which no term acts */
    BlockSymmetry symmetry;
    size_t sector_count;
    SectorLabel *sectors;

    /* There are `count` operators. Operator 0 is the identity, and the others contain no multiple of it. The
     * first `active` of them make up K; of the rest only the averages are computed. */
    size_t count, active;
    SpinOperator *operators;
    PivotForm *pivot_form; /* one for each of `operators` */
    /* The one operator that has to be diagonalised if all operators have a PivotForm; see the top of this
     * file. */
    SpinOperator pivot;
    bool is_diagonal; /* whether K is diagonal in the basis of Sz */
    /* Four lists of operators, each operator written as a constant plus one of `operators`. `terms` has the
     * problem's terms Fj, `prior` the known part of its Hamiltonian, `observed` the terms that are only
     * predicted, and `absolutes` the |Fj|. */
    OperatorExpansions terms, prior, observed, absolutes;
} Magnet;

/* Refuses a problem with too many sites, or with a product of too many factors. */
bool magnet_check_size(const Problem *problem, Error *error);

/* Finds the operators of K and their symmetry. A simulation has one fixed Hamiltonian, and uses all of its
 * symmetry; a fit uses only the symmetry that all terms share. The caller must free the magnet even if this
 * fails. */
bool magnet_open(Magnet *magnet, const Problem *problem, bool uses_symmetry, Error *error);

/* Adds to an open magnet the operators that are not in K, but whose averages are needed. `absolutes` lists
 * |Fj| for each term, or is empty. */
bool magnet_complete(Magnet *magnet, const TermList *absolutes, Error *error);
void magnet_free(Magnet *magnet);

/* Writes K = lambda . F - beta * prior as a constant plus the sum of weights[o] * operators[o] over
 * o < active, and returns the constant. The prior is the known part of the Hamiltonian. In a simulation,
 * lambda must be a multiple of the Hamiltonian's coefficients. */
double magnet_weights(const Magnet *magnet, const double *lambda, double *weights);

/* Whether each of the first `count` operators has a PivotForm, so that no eigenvectors are needed. */
bool magnet_pivot_suffices(const Magnet *magnet, size_t count);

#endif
