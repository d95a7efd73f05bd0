/* The covariance G and the double commutator C of the terms, from the averages of further words. */
#ifndef QIS_MODEL_SYMMETRY_CORRELATORS_H
#define QIS_MODEL_SYMMETRY_CORRELATORS_H

#include "model/averages.h"
#include "model/symmetry/algebra.h"

/* Adds weight * <word>, for C also times the weight of word `source` in K, to one matrix element. */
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

/* The most that is affordable: C costs the cube of the number of products where all overlap. */
CurvatureKind correlators_affordable(const Algebra *algebra);

/* Adds the words that it needs to the algebra. */
bool correlators_build(Correlators *correlators, Algebra *algebra, Error *error);

/* The same, but the lists get only their lengths. */
bool correlators_count(Correlators *correlators, Algebra *algebra, Error *error);

/* Fills count x count matrices. G is not yet centred: it lacks -<Fi><Fj>. */
void correlators_evaluate(const Correlators *correlators, size_t count, const double *weights,
                          const double *word_values, double *covariance, double *commutator);

#endif
