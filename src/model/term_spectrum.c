#include "model/term_spectrum.h"

#include "base/vector.h"
#include "linalg/eigensolvers/eigensolver.h"
#include "model/symmetry/assemble.h"
#include "model/term_matrix.h"

enum {
    MOST_RANGE_BITS = 8,    /* the most qubits of a term on spins 1/2 that term_range diagonalises */
    MOST_RANGE_ORDER = 512, /* the most states of a term on spins above 1/2 that is diagonalised */
    MOST_ABSOLUTE_BITS = 6, /* the most qubits of a term that term_absolute diagonalises */
};

typedef struct {
    Pool pool;
    Grid grid;    /* a process grid of this rank alone, for the two matrices */
    Frame *frame; /* expresses the term on the fewest qubits (symmetry/frame.h); NULL for spins above 1/2 */
    Matrix matrix, vectors; /* the term's matrix, and its eigenvectors */
    double *levels;         /* the eigenvalues; NULL if the term is too large to diagonalise */
} TermEigensystem;

static void eigensystem_free(TermEigensystem *term)
{
    pool_free(&term->pool);
}

static bool allocate_matrices(TermEigensystem *term, size_t order, Error *error)
{
    term->grid = GRID_ALONE;
    const Matrix layout = matrix_layout(&term->grid, order, true);
    term->matrix = matrix_like(&layout, &term->pool);
    term->vectors = matrix_like(&layout, &term->pool);
    term->levels = ALLOC(&term->pool, double, order);
    return pool_check(&term->pool, error);
}

/* Finds the eigenvalues and eigenvectors of term j, on spins 1/2. term->levels stays NULL if the term needs
 * more than `most_bits` qubits. */
static bool diagonalise(TermEigensystem *term, const TermList *terms, size_t j, int most_bits, Error *error)
{
    const int64_t first = terms->start[j], end = terms->start[j + 1];
    term->frame = ALLOC(&term->pool, Frame, 1);
    TRY(pool_check(&term->pool, error) &&
        frame_find(term->frame, terms->pauli + first, (size_t)(end - first), error));
    if (term->frame->bits > most_bits)
        return true;
    TRY(allocate_matrices(term, (size_t)1 << term->frame->bits, error));
    for (int64_t p = first; p < end; p++) {
        Word word;
        const int sign = frame_express(term->frame, &terms->pauli[p], &word);
        assemble_word(&term->matrix, word, sign * terms->weight[p], 0);
    }
    return eigensolver_decompose(&eigensolver_lapack, &term->matrix, term->levels, &term->vectors, error);
}

static bool has_large_spin(const TermList *terms, size_t j)
{
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
        if (pauli_has_large_spin(&terms->pauli[p]))
            return true;
    return false;
}

/* Finds the eigenvalues of term j, for spins of any size. The term's sites are first renumbered to lie below
 * MASK_SITES, which keeps its spectrum. term->levels stays NULL for a term on too many sites. */
static bool diagonalise_relocated(TermEigensystem *term, const TermList *terms, size_t j, Error *error)
{
    AT_SCOPE_END(site_map_free) SiteMap places = {0};
    TermList moved = {0};
    size_t strides[MASK_SITES] = {0}, order = 1;
    const bool is_large = has_large_spin(terms, j);
    TRY(terms_begin(&moved, &term->pool, error));
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
        Factor factors[MOST_FACTORS];
        Pauli pauli = {0};
        for (int i = 0, place, count = pauli_factors(&terms->pauli[p], factors); i < count; i++) {
            TRY(site_map_add(&places, factor_place(factors[i]), &place, error));
            if (is_large && place < MASK_SITES && !strides[place]) {
                strides[place] = order;
                order *= (size_t)tensor_of(factor_kind(factors[i])).levels;
            }
            if (place >= MASK_SITES || order > MOST_RANGE_ORDER)
                return true;
            pauli_put(&pauli, factor_moved(factors[i], place));
        }
        TRY(terms_extend(&moved, &term->pool, terms->weight[p], &pauli, error));
    }
    if (!is_large)
        return diagonalise(term, &moved, 0, MOST_RANGE_BITS, error);
    TRY(allocate_matrices(term, order, error));
    term_add_to_matrix(&term->matrix, &moved, 0, strides);
    TRY(eigensolver_decompose(&eigensolver_lapack, &term->matrix, term->levels, NULL, error));
    const double rounding = 1e-14 * vector_largest(term->levels, order);
    for (size_t i = 0; i < order; i++)
        term->levels[i] = fabs(term->levels[i]) < rounding ? 0 : term->levels[i];
    return true;
}

bool term_range(const TermList *terms, size_t j, double value, Interval *range, Error *error)
{
    const double center = term_identity(terms, j), bound = term_bound(terms, j);
    *range = (Interval){center - bound, center + bound};
    /* For each product P with weight w, the state (1 +- P) / d of dimension d gives the term the average
     * center +- w tr(P^2) / d. So the spectrum reaches at least that far. */
    double reached = 0;
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
        reached = fmax(reached, pauli_is_identity(&terms->pauli[p])
                                    ? 0
                                    : fabs(terms->weight[p]) * pauli_mean_square(&terms->pauli[p]));
    if (reached == bound || fabs(value - center) < 0.999 * reached)
        return true;
    AT_SCOPE_END(eigensystem_free) TermEigensystem term = {0};
    TRY(diagonalise_relocated(&term, terms, j, error));
    if (term.levels)
        *range = (Interval){term.levels[0], term.levels[term.matrix.order - 1]};
    return true;
}

/* The coefficient of a Pauli product W in a d x d matrix A: tr(W A) / d. */
static double word_weight(const Matrix *matrix, Word word)
{
    const int turns = word_power_of_i(word);
    double sum = 0;
    for (size_t state = 0; state < matrix->order; state++)
        sum += parity_sign(word.z & state) * matrix_at(matrix, state ^ word.x, state)[turns % 2];
    return (turns < 2 ? sum : -sum) / (double)matrix->order;
}

bool term_absolute(const TermList *terms, size_t j, TermList *absolutes, Pool *pool, double *norm,
                   Error *error)
{
    AT_SCOPE_END(eigensystem_free) TermEigensystem term = {0};
    TRY(terms_begin(absolutes, pool, error));
    if (has_large_spin(terms, j))
        TRY(diagonalise_relocated(&term, terms, j, error));
    else if (terms->start[j + 1] - terms->start[j] > 1)
        TRY(diagonalise(&term, terms, j, MOST_ABSOLUTE_BITS, error));
    *norm = term.levels ? vector_largest(term.levels, term.matrix.order)
                        : fabs(term_identity(terms, j)) + term_bound(terms, j);
    if (!term.levels || !term.frame)
        return terms_extend(absolutes, pool, *norm, &(Pauli){0}, error);

    const size_t order = term.matrix.order;

    for (size_t i = 0; i < order; i++)
        term.levels[i] = fabs(term.levels[i]);
    Matrix spare = matrix_like(&term.matrix, &term.pool);
    TRY(pool_check(&term.pool, error));
    matrix_from_spectrum(&term.matrix, &term.vectors, term.levels, &spare);
    for (Word word = {0}; word.x < (uint64_t)1 << term.frame->qubits; word.x++)
        for (word.z = 0; word.z < order; word.z++) {
            Pauli pauli;
            const double weight = frame_restore(term.frame, word, &pauli) * word_weight(&term.matrix, word);
            if (fabs(weight) > 1e-13 * *norm)
                TRY(terms_extend(absolutes, pool, weight, &pauli, error));
        }
    return true;
}
