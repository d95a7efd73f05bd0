/* The engine for diagonal operators F_j, as in boosting (machine learning), where each diagonal element
 * belongs to one training example. With K = lambda . F, it computes the potential, which is the mean of
 * f*(K_ii) over the examples i, and its derivatives by lambda. f* is the convex conjugate of the function
 * that defines the divergence (model/divergence.h); for Kullback-Leibler it is exp. Rank 0 works alone: an
 * evaluation is one pass over the input, which is faster than sending the input to other ranks. */
#include "base/vector.h"
#include "engine/common/operator_spectra.h"
#include "engine/engine.h"
#include "linalg/small.h"

/* Sums over the examples are taken in batches of this many. */
enum { BATCH_SIZE = 512 };
/* The Hessian is not computed for more operators than this. */
enum { MOST_HESSIAN_OPERATORS = 3000 };

typedef struct {
    double *levels;           /* K_ii for each example i */
    double *weights;          /* each example's weight in the sum that is being taken */
    double *batch;            /* F_j[i] * sqrt(weights[i]) for every operator j and one batch of examples i */
    double *values, *hessian; /* the first and second derivatives of the potential by lambda */
    /* Each operator is split as F_j = F_j+ - F_j-, where F_j+ has its positive elements and F_j- the
     * magnitudes of its negative ones. For the Kullback-Leibler divergence, positive_parts[j] = <F_j+>.
     * Otherwise, positive_parts[j * examples + i] = (F_j+)_ii / examples. negative_parts has F_j- in the same
     * way. */
    double *positive_parts, *negative_parts;
} DiagonalEngine;

static const double *operator_diagonal(const Problem *problem, size_t j)
{
    return problem->operators + j * problem->dimension;
}

/* Sets self->hessian[i][j] to the sum over the examples e of F_i[e] F_j[e] self->weights[e]. Depending on the
 * weights, that is the Hessian or the operators' plain Gram matrix. */
static void fill_weighted_gram(const Problem *problem, DiagonalEngine *self)
{
    vector_fill(self->hessian, 0, problem->count * problem->count);
    for (size_t first = 0; first < problem->dimension; first += BATCH_SIZE) {
        const size_t length = size_min(BATCH_SIZE, problem->dimension - first);
        double roots[BATCH_SIZE];
        for (size_t i = 0; i < length; i++)
            roots[i] = sqrt(self->weights[first + i]);
        for (size_t j = 0; j < problem->count; j++)
            for (size_t i = 0; i < length; i++)
                self->batch[j * length + i] = operator_diagonal(problem, j)[first + i] * roots[i];
        small_add_gram(self->hessian, 1, self->batch, problem->count, length);
    }
}

/* Fills engine->spectra with the spectral ranges of the operators and their linear dependences. */
static bool find_operator_spectra(Engine *engine, DiagonalEngine *self, Error *error)
{
    const Problem *problem = engine->problem;
    const size_t dimension = problem->dimension;
    const bool parts_per_example = engine->options.needs_parts && problem->divergence != &divergence_kl;
    TRY(spectra_open(&engine->spectra, &engine->pool, problem->count, error));
    for (size_t j = 0; j < problem->count; j++) {
        Interval spectrum = {INFINITY, -INFINITY};
        for (size_t i = 0; i < dimension; i++) {
            const double element = operator_diagonal(problem, j)[i];
            spectrum = (Interval){fmin(spectrum.lowest, element), fmax(spectrum.highest, element)};
            self->levels[i] += fabs(element);
            if (parts_per_example)
                (element > 0 ? self->positive_parts : self->negative_parts)[j * dimension + i] =
                    fabs(element) / (double)dimension;
        }
        spectra_set_spectrum(&engine->spectra, j, spectrum);
    }
    engine->spectra.norm_of_sum = vector_largest(self->levels, dimension);
    if (!self->hessian)
        return true;
    vector_fill(self->weights, 1, dimension);
    fill_weighted_gram(problem, self);
    return spectra_find_null(&engine->spectra, &engine->pool, problem->count, self->hessian, NULL,
                             problem->count, error);
}

static bool allocate_state(Engine *engine, Error *error)
{
    const Problem *problem = engine->problem;
    const size_t count = problem->count;
    const size_t part_count = engine->options.needs_parts && problem->divergence != &divergence_kl
                                  ? count * problem->dimension
                                  : count;
    Pool *pool = &engine->pool;
    const DiagonalEngine self = {
        .levels = ALLOC(pool, double, problem->dimension),
        .weights = ALLOC(pool, double, problem->dimension),
        .batch = ALLOC(pool, double, count *BATCH_SIZE),
        .values = ALLOC(pool, double, count),
        .hessian = count <= MOST_HESSIAN_OPERATORS ? ALLOC(pool, double, count *count) : NULL,
        .positive_parts = ALLOC(pool, double, part_count),
        .negative_parts = ALLOC(pool, double, part_count)};
    engine->state = pool_copy(pool, &self, 1, sizeof self);
    TRY(problem->operators || REFUSE(error, "the run file is damaged: it holds no examples"));
    return pool_check(pool, error) && find_operator_spectra(engine, engine->state, error);
}

static bool open_diagonals(Engine *engine, Error *error)
{
    engine->has_large_matrices = true;
    return comm_agree(engine->comm, !comm_is_root(engine->comm) || allocate_state(engine, error), error);
}

/* Sets *plus to the sum of weights[i] * diagonal[i] over the positive elements, and *minus to the sum of
 * weights[i] * |diagonal[i]| over the negative ones. Summing in batches keeps the rounding error small over
 * many examples. */
static void sum_positive_and_negative_parts(const double *diagonal, const double *weights, size_t dimension,
                                            double *plus, double *minus)
{
    *plus = *minus = 0;
    for (size_t first = 0; first < dimension; first += BATCH_SIZE) {
        double absolute = 0, signed_sum = 0;
        for (size_t i = first; i < size_min(first + BATCH_SIZE, dimension); i++) {
            absolute += fabs(diagonal[i]) * weights[i];
            signed_sum += diagonal[i] * weights[i];
        }
        *plus += (absolute + signed_sum) / 2;
        *minus += (absolute - signed_sum) / 2;
    }
}

static bool evaluate(Engine *engine, const double *lambda, AveragesRequest request, Averages *averages,
                     Error *error)
{
    (void)error;
    if (!comm_is_root(engine->comm))
        return true;
    const Problem *problem = engine->problem;
    const Divergence *divergence = problem->divergence;
    const size_t dimension = problem->dimension;
    DiagonalEngine *self = engine->state;
    vector_fill(self->levels, 0, dimension);
    for (size_t j = 0; j < problem->count; j++)
        if (lambda[j] != 0)
            vector_add(self->levels, lambda[j], operator_diagonal(problem, j), dimension);
    long double potential = 0;
    for (size_t i = 0; i < dimension; i++) {
        potential += divergence->conjugate(self->levels[i]);
        self->weights[i] = divergence->to_primal(self->levels[i]) / (double)dimension;
    }
    *averages = (Averages){.potential = (double)(potential / dimension),
                           .values = self->values,
                           .support = NAN,
                           .plus = self->positive_parts,
                           .minus = self->negative_parts,
                           .levels = self->levels,
                           .level_count = dimension};
    averages->accuracy = 1e-15 * averages->potential;
    for (size_t j = 0; j < problem->count; j++) {
        double plus, minus;
        sum_positive_and_negative_parts(operator_diagonal(problem, j), self->weights, dimension, &plus,
                                        &minus);
        self->values[j] = plus - minus;
        if (divergence == &divergence_kl) {
            self->positive_parts[j] = plus;
            self->negative_parts[j] = minus;
        }
    }
    if (request.wants & WANT_CURVATURE && self->hessian && isfinite(averages->potential)) {
        for (size_t i = 0; i < dimension; i++)
            self->weights[i] = divergence->slope(self->levels[i]) / (double)dimension;
        fill_weighted_gram(problem, self);
        averages->curvature = self->hessian;
        averages->curvature_kind = CURVATURE_EXACT;
    }
    return true;
}

static bool check_problem(const Problem *problem, Error *error)
{
    return problem->kind == OPERATORS_DIAGONAL || REFUSE(error, "its operators are not diagonal");
}

const EngineType engine_diagonals = {.name = "dense",
                                     .is_exact = true,
                                     .takes_eigensolver = true,
                                     .takes = check_problem,
                                     .open = open_diagonals,
                                     .evaluate = evaluate};
