/* A spin problem rewritten for the blocks of its symmetry, as combinations of distinct operators that have
 * it. */
#ifndef QIS_MODEL_BLOCKS_MAGNET_H
#define QIS_MODEL_BLOCKS_MAGNET_H

#include "model/blocks/sparse.h"
#include "model/problem.h"
#include "model/symmetry/algebra.h"

/* An operator as a sum of three that commute, if it is one: then the levels of the pivot give its value. */
typedef struct {
    bool exists;
    double of_pivot, of_charge, constant;
} PivotForm;

typedef struct {
    Pool pool;
    const Problem *problem;
    int *site_of;        /* each place, or -1 where no term acts */
    double idle_entropy; /* of those */
    BlockSymmetry symmetry;
    size_t sector_count;
    SectorLabel *sectors;

    /* SpinOperator 0 is the identity, and no other has a part of it. The first `active` make up K, and the
     * rest are only measured. */
    size_t count, active;
    SpinOperator *operators;
    PivotForm *pivot_form;
    SpinOperator pivot;
    bool is_diagonal; /* K is */
    OperatorExpansions terms, prior, observed, absolutes;
} Magnet;

/* Refuses a problem with too many sites, or with too long a product. */
bool magnet_check_size(const Problem *problem, Error *error);

/* A simulation has only one Hamiltonian, so it has that one's symmetry; a fit has that of each term. Free it
 * also if this fails. */
bool magnet_open(Magnet *magnet, const Problem *problem, bool uses_symmetry, Error *error);

/* Then adds the operators that are only measured. `absolutes` may be empty. */
bool magnet_complete(Magnet *magnet, const TermList *absolutes, Error *error);
void magnet_free(Magnet *magnet);

/* The weight of each active operator in K = lambda . F - beta * prior, and returns its constant. In a
 * simulation, lambda must be a multiple of the coefficients. */
double magnet_weights(const Magnet *magnet, const double *lambda, double *weights);

/* Whether the levels of the pivot give the values of the first operators. */
bool magnet_pivot_suffices(const Magnet *magnet, size_t count);

#endif
