/* Lists the summands of the covariance G and the double commutator C of correlators.h. A word is a product of
 * Pauli matrices (word.h). */
#include "model/symmetry/correlators.h"

#include "base/vector.h"

/* The most entries of a ContributionList, which then stays below about 100 MB. */
static const double MOST_CONTRIBUTIONS = 4e6;

CurvatureKind correlators_affordable(const Algebra *algebra)
{
    const OperatorExpansions *terms = &algebra->terms;
    const Word *words = algebra->set.words;
    const size_t products = terms->start[terms->count];
    const double pairs = (double)products * (double)size_max(products, algebra->active) / 2;
    if (pairs > MOST_CONTRIBUTIONS || (double)terms->count * (double)terms->count > 2 * MOST_CONTRIBUTIONS)
        return CURVATURE_NONE;
    double triples = 0;
    for (size_t p = 0; p < products; p++) {
        double clashes = 0;
        for (size_t w = 0; w < algebra->active; w++)
            clashes += word_anticommute(words[terms->word[p]], words[w]);
        triples += clashes * clashes;
    }
    if (triples == 0)
        return CURVATURE_EXACT;
    return triples > MOST_CONTRIBUTIONS ? CURVATURE_COVARIANCE : CURVATURE_COMMUTATOR;
}

/* The operator weight * i^turns * word. It multiplies each word of the terms j >= row from the left, to give
 * the elements (row, j) of G or C. */
typedef struct {
    size_t row;
    Word word;
    int turns;
    double weight;
    uint32_t word_of_k; /* for C, the number of the word of K that this factor contains */
} LeftFactor;

/* Appends a contribution for each Hermitian product of `left` with a word of a term. The anti-Hermitian
 * products cancel in G and C. */
static bool add_row(ContributionList *list, Algebra *algebra, LeftFactor left, Error *error)
{
    const OperatorExpansions *terms = &algebra->terms;
    for (size_t j = left.row; j < terms->count; j++)
        for (size_t q = terms->start[j]; q < terms->start[j + 1]; q++) {
            Word product = left.word;
            if (word_anticommute(product, algebra->set.words[terms->word[q]]) != left.turns % 2)
                continue;
            const int turns = left.turns + word_multiply(&product, algebra->set.words[terms->word[q]]);
            Contribution item = {.element = (uint32_t)(left.row * terms->count + j),
                                 .word_of_k = left.word_of_k,
                                 .weight = (turns % 4 ? -1 : 1) * left.weight * terms->weight[q]};
            TRY(word_set_add(&algebra->set, &algebra->pool, product, &item.word, error));
            if (!list->is_only_counted) {
                TRY(RESERVE(&algebra->pool, list->items, list->count + 1, error));
                list->items[list->count] = item;
            }
            list->count++;
        }
    return true;
}

/* For words t, p and q: [[t, p], q] = 4 t p q if t anticommutes with p and the product t p anticommutes with
 * q, and 0 otherwise. */
static bool add_commutators(ContributionList *list, Algebra *algebra, LeftFactor product, Error *error)
{
    for (uint32_t word_of_k = 1; word_of_k < algebra->active; word_of_k++) {
        LeftFactor left = {product.row, algebra->set.words[word_of_k], 0, 4 * product.weight, word_of_k};
        left.turns = word_multiply(&left.word, product.word);
        if (left.turns % 2)
            TRY(add_row(list, algebra, left, error));
    }
    return true;
}

bool correlators_build(Correlators *correlators, Algebra *algebra, bool only_counts, Error *error)
{
    const OperatorExpansions *terms = &algebra->terms;
    const ContributionList empty = {.is_only_counted = only_counts};
    *correlators = (Correlators){correlators_affordable(algebra), empty, empty, 0};
    for (size_t i = 0; correlators->kind != CURVATURE_NONE && i < terms->count; i++)
        for (size_t p = terms->start[i]; p < terms->start[i + 1]; p++) {
            const LeftFactor product = {
                .row = i, .word = algebra->set.words[terms->word[p]], .weight = terms->weight[p]};
            TRY(add_row(&correlators->covariance, algebra, product, error));
            if (correlators->kind == CURVATURE_COMMUTATOR)
                TRY(add_commutators(&correlators->commutator, algebra, product, error));
        }
    correlators->words_needed = algebra->set.count;
    return true;
}

/* Adds up the contributions to the symmetric count x count matrix G or C. `weights` has the coefficient of
 * each word in K for C, and is NULL for G. */
static void sum_contributions(const ContributionList *list, size_t count, const double *weights,
                              const double *word_values, double *matrix)
{
    vector_fill(matrix, 0, count * count);
    for (const Contribution *item = list->items; list->count && item < list->items + list->count; item++)
        matrix[item->element] +=
            item->weight * word_values[item->word] * (weights ? weights[item->word_of_k] : 1);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            matrix[i * count + j] = matrix[j * count + i];
}

void correlators_evaluate(const Correlators *correlators, size_t count, const double *weights,
                          const double *word_values, double *covariance, double *commutator)
{
    sum_contributions(&correlators->covariance, count, NULL, word_values, covariance);
    if (correlators->kind == CURVATURE_COMMUTATOR)
        sum_contributions(&correlators->commutator, count, weights, word_values, commutator);
}
