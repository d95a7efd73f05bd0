/* Two matrices that approximate the Hessian of ln tr exp K by lambda, where K = K0 + lambda . F: the
 * covariance G_ij = <{F_i, F_j}> / 2 - <F_i><F_j>, and the double commutator C_ij = <[[K, F_i], F_j]>. Each
 * element is a sum of averages of Pauli products, which are called words (algebra.h). */
#ifndef QIS_MODEL_SYMMETRY_CORRELATORS_H
#define QIS_MODEL_SYMMETRY_CORRELATORS_H

#include "model/averages.h"
#include "model/symmetry/algebra.h"

/* One summand of the matrix element with the index `element` = i * count + j. For G it is weight * <word>.
 * For C it is weight * <word> * (the coefficient in K of the word `word_of_k`). Words are given by their
 * numbers in the algebra. */
typedef struct {
    uint32_t element, word, word_of_k;
    double weight;
} Contribution;

typedef struct {
    Contribution *items;
    size_t count;
    bool is_only_counted; /* if so, `count` is set but `items` stays empty */
} ContributionList;

typedef struct {
    CurvatureKind kind; /* which of the two matrices are listed; see correlators_affordable */
    ContributionList covariance, commutator; /* the summands of G and of C */
    size_t words_needed;                     /* all the words in the lists have numbers below this */
} Correlators;

/* Returns the best approximation of the Hessian whose lists of contributions are short enough: G and C, G
 * alone, or none. If all products commute, G is the exact Hessian. If many anticommute, the list for C grows
 * as the cube of the number of products. */
CurvatureKind correlators_affordable(const Algebra *algebra);

/* Builds the lists, and adds the words that they need to the algebra. With `only_counts`, the lists get their
 * lengths but no entries. */
bool correlators_build(Correlators *correlators, Algebra *algebra, bool only_counts, Error *error);

/* Fills G and C, as count x count matrices for `count` terms. weights[w] is the coefficient of word w in K,
 * and word_values[w] its average. The caller must still subtract <Fi><Fj> from G. */
void correlators_evaluate(const Correlators *correlators, size_t count, const double *weights,
                          const double *word_values, double *covariance, double *commutator);

#endif
