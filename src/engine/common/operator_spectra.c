#include "engine/common/operator_spectra.h"

#include <stdlib.h>

#include "base/vector.h"
#include "linalg/small.h"

/* A null combination is a linear combination of the terms that leaves the state unchanged. Null combinations
 * are found by diagonalising the Gram matrix of the terms that may be linearly dependent. With more than
 * MOST_GRAM_TERMS such terms that would take too long, and the search is skipped. */
enum { MOST_GRAM_TERMS = 3000 };
/* Null combinations are not sought if storing them could take more than this many doubles. */
enum { MOST_NULL_DOUBLES = 300000000 };
/* The most rounds that remove_independent_terms spends on ruling out terms. */
enum { MOST_REMOVAL_ROUNDS = 1000 };

bool spectra_open(OperatorSpectra *spectra, Pool *pool, size_t count, Error *error)
{
    *spectra = (OperatorSpectra){0};
    double **arrays[] = {&spectra->center, &spectra->radius, &spectra->lowest,  &spectra->highest,
                         &spectra->scale,  &spectra->norm,   &spectra->constant};
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        *arrays[i] = ALLOC(pool, double, count);
    return pool_check(pool, error);
}

void spectra_set_spectrum(OperatorSpectra *spectra, size_t j, Interval spectrum)
{
    spectra->center[j] = (spectrum.highest + spectrum.lowest) / 2;
    spectra->radius[j] = (spectrum.highest - spectrum.lowest) / 2;
    spectra->lowest[j] = -INFINITY;
    spectra->highest[j] = INFINITY;
    spectra->norm[j] = fmax(fabs(spectrum.lowest), fabs(spectrum.highest));
    spectra->scale[j] = spectra->norm[j] > 0 ? spectra->norm[j] : 1;
}

/* Orthonormalises the null combinations. They are brought to reduced echelon form first, so that unrelated
 * linear dependences stay separate. */
static void orthonormalise_rows(double *rows, size_t row_count, size_t count)
{
    for (double *row = rows; row < rows + row_count * count; row += count) {
        size_t pivot = 0;
        for (size_t j = 0; j < count; j++)
            pivot = fabs(row[j]) > 1.001 * fabs(row[pivot]) ? j : pivot;
        vector_scale(row, 1 / row[pivot], count);
        for (double *other = rows; other < rows + row_count * count; other += count)
            if (other != row)
                vector_add(other, -other[pivot], row, count);
    }
    for (double *row = rows; row < rows + row_count * count; row += count) {
        for (const double *earlier = rows; earlier < row; earlier += count)
            vector_add(row, -vector_dot(row, earlier, count), earlier, count);
        vector_scale(row, 1 / sqrt(vector_dot(row, row, count)), count);
        for (size_t j = 0; j < count; j++)
            row[j] = fabs(row[j]) < 1e-13 ? 0 : row[j];
    }
}

bool spectra_find_null(OperatorSpectra *spectra, Pool *pool, size_t count, double *gram,
                       const size_t *members, size_t member_count, Error *error)
{
    SCOPED_POOL(scratch);
    double *lengths = ALLOC(&scratch, double, member_count), *levels = ALLOC(&scratch, double, member_count);
    TRY(pool_check(&scratch, error));
    for (size_t a = 0; a < member_count; a++)
        lengths[a] = gram[a * member_count + a] > 0 ? sqrt(gram[a * member_count + a]) : 1;
    for (size_t a = 0; a < member_count; a++)
        for (size_t b = 0; b < member_count; b++)
            gram[a * member_count + b] /= lengths[a] * lengths[b];
    TRY(small_eigen(gram, levels, member_count, error));
    while (spectra->null_count < member_count &&
           levels[spectra->null_count] <= 2e-15 * (levels[member_count - 1] + 1))
        spectra->null_count++;
    spectra->null = ALLOC(pool, double, spectra->null_count *count);
    TRY(pool_check(pool, error));
    for (size_t n = 0; n < spectra->null_count; n++)
        for (size_t a = 0; a < member_count; a++) {
            const size_t j = members ? members[a] : a;
            spectra->null[n * count + j] = gram[n * member_count + a] / lengths[a] * spectra->scale[j];
        }
    orthonormalise_rows(spectra->null, spectra->null_count, count);
    return true;
}

/* One Pauli product as it occurs in one term. */
typedef struct {
    Pauli pauli;
    size_t term;
    double weight; /* the product's coefficient in the term */
} ProductOccurrence;

static int by_product(const void *one, const void *other)
{
    const ProductOccurrence *a = one, *b = other;
    const int order = pauli_compare(&a->pauli, &b->pauli);
    return order ? order : (a->term > b->term) - (a->term < b->term);
}

/* Returns the index after the last occurrence of the product at `first`. The list is sorted by product. */
static size_t end_of_product(const ProductOccurrence *occurrences, size_t count, size_t first)
{
    size_t end = first + 1;
    while (end < count && pauli_compare(&occurrences[end].pauli, &occurrences[first].pauli) == 0)
        end++;
    return end;
}

/* Marks the terms that cannot be in a null combination, and removes their occurrences. A term cannot be in
 * one if it has a Pauli product that no other term has. Removing a term may leave others with such a product,
 * so the search repeats. Returns the number of occurrences that remain. */
static size_t remove_independent_terms(ProductOccurrence *occurrences, size_t count, bool *is_independent)
{
    for (size_t before = count + 1, round = 0; count < before && round < MOST_REMOVAL_ROUNDS; round++) {
        before = count;
        for (size_t first = 0, end; first < before; first = end) {
            end = end_of_product(occurrences, before, first);
            is_independent[occurrences[first].term] |= end == first + 1;
        }
        count = 0;
        for (size_t u = 0; u < before; u++)
            if (!is_independent[occurrences[u].term])
                occurrences[count++] = occurrences[u];
    }
    return count;
}

/* Finds the null combinations of a spin problem's terms. Each term is taken as the vector of its coefficients
 * of Pauli products, without the identity if the state has trace one. */
static bool find_dependences(OperatorSpectra *spectra, Pool *pool, const Problem *problem, Error *error)
{
    SCOPED_POOL(scratch);
    const TermList *terms = &problem->terms;
    ProductOccurrence *occurrences = ALLOC(&scratch, ProductOccurrence, terms_products(terms));
    bool *is_independent = ALLOC(&scratch, bool, terms->count);
    size_t *members = ALLOC(&scratch, size_t, terms->count),
           *gram_row = ALLOC(&scratch, size_t, terms->count);
    TRY(pool_check(&scratch, error));
    size_t count = 0, member_count = 0;
    for (size_t j = 0; j < terms->count; j++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            if (!problem_is_normalized(problem) || !pauli_is_identity(&terms->pauli[p]))
                occurrences[count++] = (ProductOccurrence){terms->pauli[p], j, terms->weight[p]};
    qsort(occurrences, count, sizeof *occurrences, by_product);
    count = remove_independent_terms(occurrences, count, is_independent);
    for (size_t j = 0; j < terms->count; j++)
        if (!is_independent[j])
            members[gram_row[j] = member_count++] = j;
    if (member_count == 0 || member_count > MOST_GRAM_TERMS ||
        member_count * terms->count > MOST_NULL_DOUBLES)
        return true;

    double *gram = ALLOC(&scratch, double, member_count *member_count);
    TRY(pool_check(&scratch, error));
    for (size_t first = 0, end; first < count; first = end) {
        end = end_of_product(occurrences, count, first);
        for (const ProductOccurrence *a = occurrences + first; a < occurrences + end; a++)
            for (const ProductOccurrence *b = occurrences + first; b < occurrences + end; b++)
                gram[gram_row[a->term] * member_count + gram_row[b->term]] += a->weight * b->weight;
    }
    return spectra_find_null(spectra, pool, terms->count, gram, members, member_count, error);
}

bool spectra_of_terms(OperatorSpectra *spectra, Pool *pool, const Problem *problem, Error *error)
{
    const TermList *terms = &problem->terms;
    TRY(spectra_open(spectra, pool, terms->count, error));
    for (size_t j = 0; j < terms->count; j++) {
        const double center = term_identity(terms, j), radius = term_bound(terms, j);
        spectra_set_spectrum(spectra, j, (Interval){center - radius, center + radius});
        if (!problem_matches_averages(problem))
            continue;
        Interval range;
        TRY(term_range(terms, j, problem->targets[j], &range, error));
        spectra->center[j] = spectra->constant[j] = center;
        spectra->radius[j] = radius;
        spectra->scale[j] = radius > 0 ? radius : 1;
        spectra->lowest[j] = range.lowest;
        spectra->highest[j] = range.highest;
    }
    return problem_is_forward(problem) || find_dependences(spectra, pool, problem, error);
}

bool spectra_of_parts(OperatorSpectra *spectra, Pool *pool, const TermList *terms, TermList *absolutes,
                      Error *error)
{
    for (size_t j = 0; j < terms->count; j++)
        TRY(term_absolute(terms, j, absolutes, pool, &spectra->norm[j], error));
    int64_t ends[] = {0, (int64_t)terms_products(absolutes)};
    const TermList sum = {1, ends, absolutes->weight, absolutes->pauli};
    Interval range;
    TRY(term_range(&sum, 0, INFINITY, &range, error));
    spectra->norm_of_sum = fmin(range.highest, vector_absolute_sum(spectra->norm, terms->count));
    return true;
}
