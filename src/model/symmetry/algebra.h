/* A spin problem rewritten in the frame of its symmetry, as combinations of distinct words. */
#ifndef QIS_MODEL_SYMMETRY_ALGEBRA_H
#define QIS_MODEL_SYMMETRY_ALGEBRA_H

#include "model/problem.h"
#include "model/symmetry/frame.h"

/* Operator j is the sum of weight[p] words[word[p]] over start[j] <= p < start[j + 1]. */
typedef struct {
    size_t count;
    size_t *start;
    uint32_t *word;
    double *weight;
    size_t words_needed; /* its words are among this many first ones */
} OperatorExpansions;

typedef struct {
    Pool pool;
    Frame frame;
    int idle_bits; /* each doubles the multiplicity of every level */
    /* Word 0 is the identity, the first `active` make up K, and the rest are only measured. */
    WordSet set;
    size_t active;
    bool is_real;
    double beta;
    OperatorExpansions terms, prior;
} Algebra;

bool algebra_build(Algebra *algebra, const Problem *problem, bool use_symmetry, Error *error);
void algebra_free(Algebra *algebra);

/* Expands further operators. Products outside the algebra have no thermal value and are left out. */
bool algebra_expand(Algebra *algebra, const TermList *terms, OperatorExpansions *expansions, Error *error);

/* The weight of each active word in K = lambda . F - beta * prior. */
void algebra_weights(const Algebra *algebra, const double *lambda, double *weights);

/* The operators' averages from those of the words. */
void expansions_values(const OperatorExpansions *expansions, const double *word_values, double *values);

#endif
