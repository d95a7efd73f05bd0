/* The engine for diagonal operators F_j, as in boosting, where each diagonal element is a training
 * example. With K = lambda . F, the potential is the mean of f*(K_ii), where f* is the divergence's
 * conjugate function. Rank 0 works alone: an evaluation is one pass over the input, which is faster than
 * sending the input to other ranks. */
#include "base/vector.h"
#include "engine/common/operator_spectra.h"
#include "engine/engine.h"
#include "linalg/small.h"

enum { BAND = 512, MOST_WITH_HESSIAN = 3000 };

typedef struct {
    double *levels, *weights, *band;
    double *values, *hessian, *plus, *minus;
} DiagonalEngine;

static const double *operator_of(const Problem *problem, size_t j)
{
    return problem->operators + j * problem->dimension;
}

/* hessian[i][j] = the sum over examples e of F_i[e] F_j[e] weights[e] */
static void weighted_gram(const Problem *problem, DiagonalEngine *self)
{
    vector_fill(self->hessian, 0, problem->count * problem->count);
    for (size_t first = 0; first < problem->dimension; first += BAND) {
        const size_t length = size_min(BAND, problem->dimension - first);
        double roots[BAND];
        for (size_t i = 0; i < length; i++)
            roots[i] = sqrt(self->weights[first + i]);
        for (size_t j = 0; j < problem->count; j++)
            for (size_t i = 0; i < length; i++)
                self->band[j * length + i] = operator_of(problem, j)[first + i] * roots[i];
        small_add_gram(self->hessian, 1, self->band, problem->count, length);
    }
}

/* Fills engine->spectra with the ranges of the operators and their linear dependences. */
static bool find_spectra(Engine *engine, DiagonalEngine *self, Error *error)
{
    const Problem *problem = engine->problem;
    const size_t dimension = problem->dimension;
    const bool by_level = engine->options.needs_parts && problem->divergence != &divergence_kl;
    TRY(spectra_open(&engine->spectra, &engine->pool, problem->count, error));
    for (size_t j = 0; j < problem->count; j++) {
        Interval spectrum = {INFINITY, -INFINITY};
        for (size_t i = 0; i < dimension; i++) {
            const double element = operator_of(problem, j)[i];
            spectrum = (Interval){fmin(spectrum.lowest, element), fmax(spectrum.highest, element)};
            self->levels[i] += fabs(element);
            if (by_level)
                (element > 0 ? self->plus : self->minus)[j * dimension + i] =
                    fabs(element) / (double)dimension;
        }
        spectra_set_spectrum(&engine->spectra, j, spectrum);
    }
    engine->spectra.norm_of_sum = vector_largest(self->levels, dimension);
    if (!self->hessian)
        return true;
    vector_fill(self->weights, 1, dimension);
    weighted_gram(problem, self);
    return spectra_find_null(&engine->spectra, &engine->pool, problem->count, self->hessian, NULL,
                             problem->count, error);
}

static bool allocate_state(Engine *engine, Error *error)
{
    const Problem *problem = engine->problem;
    const size_t count = problem->count;
    const size_t parts = engine->options.needs_parts && problem->divergence != &divergence_kl
                             ? count * problem->dimension
                             : count;
    Pool *pool = &engine->pool;
    const DiagonalEngine self = {.levels = ALLOC(pool, double, problem->dimension),
                                 .weights = ALLOC(pool, double, problem->dimension),
                                 .band = ALLOC(pool, double, count *BAND),
                                 .values = ALLOC(pool, double, count),
                                 .hessian =
                                     count <= MOST_WITH_HESSIAN ? ALLOC(pool, double, count *count) : NULL,
                                 .plus = ALLOC(pool, double, parts),
                                 .minus = ALLOC(pool, double, parts)};
    engine->state = pool_copy(pool, &self, 1, sizeof self);
    TRY(problem->operators || REFUSE(error, "the run file is damaged: it holds no examples"));
    return pool_check(pool, error) && find_spectra(engine, engine->state, error);
}

static bool open_diagonals(Engine *engine, Error *error)
{
    engine->has_large_matrices = true;
    return comm_agree(engine->comm, !comm_is_root(engine->comm) || allocate_state(engine, error), error);
}

/* The weighted sums of the positive and the negative part of a diagonal. Summing in bands keeps the
 * rounding error small over many examples. */
static void average_parts(const double *diagonal, const double *weights, size_t dimension, double *plus,
                          double *minus)
{
    *plus = *minus = 0;
    for (size_t first = 0; first < dimension; first += BAND) {
        double absolute = 0, signed_sum = 0;
        for (size_t i = first; i < size_min(first + BAND, dimension); i++) {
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
            vector_add(self->levels, lambda[j], operator_of(problem, j), dimension);
    long double potential = 0;
    for (size_t i = 0; i < dimension; i++) {
        potential += divergence->conjugate(self->levels[i]);
        self->weights[i] = divergence->to_primal(self->levels[i]) / (double)dimension;
    }
    *averages = (Averages){.potential = (double)(potential / dimension),
                           .values = self->values,
                           .support = NAN,
                           .plus = self->plus,
                           .minus = self->minus,
                           .levels = self->levels,
                           .level_count = dimension};
    averages->accuracy = 1e-15 * averages->potential;
    for (size_t j = 0; j < problem->count; j++) {
        double plus, minus;
        average_parts(operator_of(problem, j), self->weights, dimension, &plus, &minus);
        self->values[j] = plus - minus;
        if (divergence == &divergence_kl) {
            self->plus[j] = plus;
            self->minus[j] = minus;
        }
    }
    if (request.wants & WANT_CURVATURE && self->hessian && isfinite(averages->potential)) {
        for (size_t i = 0; i < dimension; i++)
            self->weights[i] = divergence->slope(self->levels[i]) / (double)dimension;
        weighted_gram(problem, self);
        averages->curvature = self->hessian;
        averages->curvature_kind = CURVATURE_EXACT;
    }
    return true;
}

static bool takes(const Problem *problem, Error *error)
{
    return problem->kind == OPERATORS_DIAGONAL || REFUSE(error, "its operators are not diagonal");
}

const EngineType engine_diagonals = {.name = "dense",
                                     .is_exact = true,
                                     .takes_eigensolver = true,
                                     .takes = takes,
                                     .open = open_diagonals,
                                     .evaluate = evaluate};
