/* A problem of spins 1/2 in the frame of its symmetry (frame.h): a list of distinct Pauli words, and each
 * term as a weighted sum of those. The state is proportional to exp K, with K = lambda . F - beta * prior. */
#ifndef QIS_MODEL_SYMMETRY_ALGEBRA_H
#define QIS_MODEL_SYMMETRY_ALGEBRA_H

#include "model/problem.h"
#include "model/symmetry/frame.h"

/* Operators as sums of basic ones, which are Pauli words or a magnet's operators: operator j is the sum of
 * weight[p] times the basic operator word[p], over start[j] <= p < start[j + 1]. */
typedef struct {
    size_t count;
    size_t *start;
    uint32_t *word;
    double *weight;
    size_t words_needed; /* all the basic operators used have numbers below this */
} OperatorExpansions;

typedef struct {
    Pool pool;
    Frame frame;
    /* Word 0 is the identity, the first `active` make up K, and the rest are only measured. */
    WordSet set;
    size_t active;
    bool is_real;
    double beta;
    OperatorExpansions terms, prior;
} Algebra;

bool algebra_build(Algebra *algebra, const Problem *problem, bool use_symmetry, Error *error);
void algebra_free(Algebra *algebra);

/* Expands further operators in words. A product outside the algebra has the thermal average 0, and is left
 * out. */
bool algebra_expand(Algebra *algebra, const TermList *terms, OperatorExpansions *expansions, Error *error);

/* The weight of each active word in K = lambda . F - beta * prior. */
void algebra_weights(const Algebra *algebra, const double *lambda, double *weights);

/* Gives the operators' averages from those of the basic operators. */
void expansions_values(const OperatorExpansions *expansions, const double *word_values, double *values);

#endif
