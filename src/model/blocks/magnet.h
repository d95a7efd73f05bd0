/* A magnet is a spin problem prepared for block diagonalisation: its symmetry, its sectors, and a list of
 * distinct operators that have that symmetry. Each term of the problem is a constant plus one of those
 * operators.
 * The state is proportional to exp K, with K = -beta H. The pivot is the first operator of K that is more
 * than a constant and a multiple of total Sz, without those two parts. If every operator is a combination
 * of the three, as in a Heisenberg model with one coupling in a field, the pivot's eigenvalues give
 * everything. */
#ifndef QIS_MODEL_BLOCKS_MAGNET_H
#define QIS_MODEL_BLOCKS_MAGNET_H

#include "model/blocks/sparse.h"
#include "model/problem.h"
#include "model/symmetry/algebra.h"

/* An operator as of_pivot pivot + of_charge charge + constant, if such a form exists. The charge is the
 * sum of S - Sz over the sites. */
typedef struct {
    bool exists;
    double of_pivot, of_charge, constant;
} PivotForm;

typedef struct {
    Pool pool;
    const Problem *problem;
    int *site_of;        /* the magnet's site for each of the problem's, or -1 where no term acts */
    double idle_entropy; /* ln of the number of states of the sites on which no term acts */
    BlockSymmetry symmetry;
    size_t sector_count;
    SectorLabel *sectors;

    /* Operator 0 is the identity, and the others contain no multiple of it. The first `active` make up K,
     * and the rest are only measured. */
    size_t count, active;
    SpinOperator *operators;
    PivotForm *pivot_form;
    SpinOperator pivot;
    bool is_diagonal; /* whether K is diagonal in the basis of Sz */
    /* The problem's operators, each as a multiple of the identity and then one of `operators` */
    OperatorExpansions terms, prior, observed, absolutes;
} Magnet;

/* Refuses a problem with too many sites, or with a product of too many factors. */
bool magnet_check_size(const Problem *problem, Error *error);

/* Finds the operators of K and their symmetry. A simulation has only one Hamiltonian, and uses all of its
 * symmetry; a fit uses only what every term has. Free the magnet also if this fails. */
bool magnet_open(Magnet *magnet, const Problem *problem, bool uses_symmetry, Error *error);

/* Adds the operators that are only measured to an open magnet. `absolutes` has each |F_j|, or is empty. */
bool magnet_complete(Magnet *magnet, const TermList *absolutes, Error *error);
void magnet_free(Magnet *magnet);

/* Fills in the weight of each active operator in K = lambda . F - beta * prior, and returns K's constant.
 * In a simulation, lambda must be a multiple of the Hamiltonian's coefficients. */
double magnet_weights(const Magnet *magnet, const double *lambda, double *weights);

/* Whether each of the first `count` operators has a PivotForm, so that no eigenvectors are needed. */
bool magnet_pivot_suffices(const Magnet *magnet, size_t count);

#endif
