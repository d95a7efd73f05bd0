/* A problem of spins 1/2, rewritten on the qubits that remain once its symmetry is split off (frame.h). A
 * Pauli product on those qubits is a "word". The algebra lists the distinct words, and writes each term Fj as
 * a weighted sum of them. The state is proportional to exp K, with K = lambda . F - beta * prior, where the
 * prior is the known part of the Hamiltonian. */
#ifndef QIS_MODEL_SYMMETRY_ALGEBRA_H
#define QIS_MODEL_SYMMETRY_ALGEBRA_H

#include "model/problem.h"
#include "model/symmetry/frame.h"

/* A list of `count` operators, each expanded in basic operators: operator j is the sum of weight[p] * (basic
 * operator number word[p]) over start[j] <= p < start[j + 1]. The basic operators are the words of an
 * Algebra, or the operators of a Magnet (blocks/magnet.h). */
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
    /* Word 0 of the set is the identity. The first `active` words make up K; of the rest only the averages
     * are computed. */
    WordSet set;
    size_t active;
    bool is_real; /* whether every word of K is a real matrix */
    double beta;
    OperatorExpansions terms, prior; /* the terms Fj and the prior, as sums of words */
} Algebra;

bool algebra_build(Algebra *algebra, const Problem *problem, bool use_symmetry, Error *error);
void algebra_free(Algebra *algebra);

/* Expands further operators in words, and adds any new words to the set. A Pauli product that the problem's
 * own products do not generate has the thermal average 0, and is left out. */
bool algebra_expand(Algebra *algebra, const TermList *terms, OperatorExpansions *expansions, Error *error);

/* Sets weights[w] to the coefficient of word w in K = lambda . F - beta * prior, for w < active. */
void algebra_weights(const Algebra *algebra, const double *lambda, double *weights);

/* Sets values[j] to the average of operator j, from the averages `word_values` of the basic operators. */
void expansions_values(const OperatorExpansions *expansions, const double *word_values, double *values);

#endif
