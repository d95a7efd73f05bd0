#include "model/symmetry/algebra.h"

#include "base/vector.h"

/* Chooses the qubits on which the problem is written: the effective qubits that its symmetry leaves, or else
 * one for each site. Refuses a problem with too many states. */
static bool choose_frame(Frame *frame, const Problem *problem, bool use_symmetry, Error *error)
{
    SCOPED_POOL(scratch);
    if (problem->sites > MASK_SITES)
        return REFUSE(error,
                      "the problem is too large: its terms act on %d sites, and one vector of their states "
                      "would need more memory than any machine has. Use --engine expansion",
                      problem->sites);
    const size_t own = terms_products(&problem->terms), known = terms_products(&problem->prior);
    Pauli *paulis = ALLOC(&scratch, Pauli, own + known);
    TRY(pool_check(&scratch, error));
    for (size_t p = 0; p < own + known; p++)
        paulis[p] = p < own ? problem->terms.pauli[p] : problem->prior.pauli[p - own];
    TRY(frame_find(frame, paulis, own + known, error));
    if (!use_symmetry || frame->qubits == problem->sites)
        frame_of_sites(frame, problem->sites);
    if (frame->bits > MOST_FRAME_BITS)
        return REFUSE(
            error,
            "the problem is too large: its terms span 2^%d states, and one vector of them would need "
            "%.3g GB of memory. Use fewer sites or, for a thermal state, --engine expansion",
            frame->bits, ldexp(8e-9, frame->bits));
    return true;
}

bool algebra_expand(Algebra *algebra, const TermList *terms, OperatorExpansions *expansions, Error *error)
{
    Pool *pool = &algebra->pool;
    *expansions = (OperatorExpansions){.count = terms->count,
                                       .start = ALLOC(pool, size_t, terms->count + 1),
                                       .word = ALLOC(pool, uint32_t, terms_products(terms)),
                                       .weight = ALLOC(pool, double, terms_products(terms))};
    TRY(pool_check(pool, error));
    size_t used = 0;
    for (size_t j = 0; j < terms->count; j++) {
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
            Word word;
            const int sign = frame_express(&algebra->frame, &terms->pauli[p], &word);
            if (!sign)
                continue;
            TRY(word_set_add(&algebra->set, pool, word, &expansions->word[used], error));
            expansions->weight[used++] = sign * terms->weight[p];
        }
        expansions->start[j + 1] = used;
    }
    expansions->words_needed = algebra->set.count;
    return true;
}

bool algebra_build(Algebra *algebra, const Problem *problem, bool use_symmetry, Error *error)
{
    *algebra = (Algebra){.beta = problem->beta, .is_real = true};
    uint32_t identity;
    TRY(choose_frame(&algebra->frame, problem, use_symmetry, error) &&
        word_set_add(&algebra->set, &algebra->pool, (Word){0}, &identity, error) &&
        algebra_expand(algebra, &problem->terms, &algebra->terms, error) &&
        algebra_expand(algebra, &problem->prior, &algebra->prior, error));
    algebra->active = algebra->set.count;
    for (size_t w = 0; w < algebra->active; w++)
        algebra->is_real &= word_power_of_i(algebra->set.words[w]) % 2 == 0;
    return true;
}

void algebra_free(Algebra *algebra)
{
    pool_free(&algebra->pool);
}

/* Adds factor * (operator j) to `weights`, which has a coefficient for each word. */
static void add_operator(const OperatorExpansions *expansions, size_t j, double factor, double *weights)
{
    for (size_t p = expansions->start[j]; p < expansions->start[j + 1]; p++)
        weights[expansions->word[p]] += factor * expansions->weight[p];
}

void algebra_weights(const Algebra *algebra, const double *lambda, double *weights)
{
    vector_fill(weights, 0, algebra->active);
    for (size_t j = 0; j < algebra->terms.count; j++)
        add_operator(&algebra->terms, j, lambda[j], weights);
    for (size_t j = 0; j < algebra->prior.count; j++)
        add_operator(&algebra->prior, j, -algebra->beta, weights);
}

void expansions_values(const OperatorExpansions *expansions, const double *word_values, double *values)
{
    for (size_t j = 0; j < expansions->count; j++) {
        values[j] = 0;
        for (size_t p = expansions->start[j]; p < expansions->start[j + 1]; p++)
            values[j] += expansions->weight[p] * word_values[expansions->word[p]];
    }
}
