/* Two matrices that approximate the Hessian of ln tr exp K, from the averages of products of Pauli words:
 * the covariance G_ij = <{F_i, F_j}> / 2 - <F_i><F_j>, and the double commutator C_ij = <[[K, F_i], F_j]>. */
#ifndef QIS_MODEL_SYMMETRY_CORRELATORS_H
#define QIS_MODEL_SYMMETRY_CORRELATORS_H

#include "model/averages.h"
#include "model/symmetry/algebra.h"

/* One summand of a matrix element: weight * <word>, and for C also times the weight of the word `source`
 * in K. */
typedef struct {
    uint32_t element, word, source;
    double weight;
} Contribution;

typedef struct {
    Contribution *items;
    size_t count;
    bool is_only_counted;
} ContributionList;

typedef struct {
    CurvatureKind kind;
    ContributionList covariance, commutator;
    size_t words_needed;
} Correlators;

/* The best curvature whose lists are short enough. If all terms commute, G is the exact Hessian. If all
 * overlap, the list for C grows as the cube of the number of products. */
CurvatureKind correlators_affordable(const Algebra *algebra);

/* Builds the lists, and adds the words that they need to the algebra. With `only_counts`, the lists get their
 * lengths but no entries. */
bool correlators_build(Correlators *correlators, Algebra *algebra, bool only_counts, Error *error);

/* Fills count x count matrices. G is not yet centred: it lacks -<Fi><Fj>. */
void correlators_evaluate(const Correlators *correlators, size_t count, const double *weights,
                          const double *word_values, double *covariance, double *commutator);

#endif
