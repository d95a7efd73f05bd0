/* The dense engine for any Bregman divergence, given by a convex function f with conjugate f*. It
 * diagonalises K = K0 + sum_j lambda_j F_j as a distributed matrix, and computes the potential tr f*(K),
 * the state Y = (f*)'(K) and the averages <F_j, Y> = tr(F_j Y). K0 = f'(Y0) comes from the starting matrix
 * Y0. The result is the projection of Y0: the matrix that has the target averages and the least divergence
 * from Y0. */
#include "base/vector.h"
#include "engine/common/hessian.h"
#include "engine/matrices/operator_matrices.h"

static bool open_matrices(Engine *engine, Error *error)
{
    engine->state = ALLOC(&engine->pool, OperatorMatrices, 1);
    return comm_agree(engine->comm, pool_check(&engine->pool, error), error) &&
           operator_matrices_open(engine->state, engine, error);
}

/* Adds weight * F_j to `matrix`. `context` is the OperatorMatrices. */
static void add_operator(const void *context, size_t j, double weight, Matrix *matrix)
{
    const OperatorMatrices *matrices = context;
    const Matrix matrix_j = operator_matrix(matrices, matrices->operators, j);
    matrix_add(matrix, weight, &matrix_j);
}

/* Diagonalises K and computes the potential tr f*(K). If that is finite, leaves the state Y in
 * matrices->work. */
static bool compute_state(const Engine *engine, const double *lambda, double *potential, Error *error)
{
    OperatorMatrices *matrices = engine->state;
    const Divergence *divergence = engine->problem->divergence;
    matrix_copy(&matrices->work, &matrices->dual_start);
    for (size_t j = 0; j < engine->problem->count; j++)
        add_operator(matrices, j, lambda[j], &matrices->work);
    TRY(eigensolver_decompose(engine->solver, &matrices->work, matrices->levels, &matrices->vectors, error));
    *potential = 0;
    for (size_t i = 0; i < matrices->dual_start.order; i++) {
        *potential += matrices->levels[i] < divergence->dual_end ? divergence->conjugate(matrices->levels[i])
                                                                 : INFINITY;
        matrices->weights[i] = divergence->to_primal(matrices->levels[i]);
    }
    if (isfinite(*potential))
        matrix_from_spectrum(&matrices->work, &matrices->vectors, matrices->weights, &matrices->spare);
    return true;
}

/* Computes this rank's contribution to tr(A Y), where A is matrix j of `list`. With `per_eigenvector`, it
 * computes instead <v|A|v> for each eigenvector v of K. */
static void measure_operator(OperatorMatrices *matrices, double *list, size_t j, bool per_eigenvector,
                             double *result)
{
    const Matrix matrix_j = operator_matrix(matrices, list, j);
    if (!per_eigenvector) {
        *result = vector_dot(matrix_j.data, matrices->work.data, matrix_size(&matrix_j));
        return;
    }
    matrix_multiply(&matrices->spare, &matrix_j, AS_IS, &matrices->vectors, AS_IS);
    for (size_t column = 0; column < matrix_j.columns; column++)
        result[matrix_column(&matrix_j, column)] =
            vector_dot(matrix_at(&matrices->spare, 0, column), matrix_at(&matrices->vectors, 0, column),
                       matrix_j.rows * matrix_j.parts);
}

/* An upper bound on tr((lambda . F) X) over all matrices X with eigenvalues in the domain of f. Targets for
 * which lambda . targets exceeds this bound are infeasible. Weyl's inequality bounds each eigenvalue of
 * lambda . F = K - K0. */
static double support_bound(const OperatorMatrices *matrices, const Divergence *divergence)
{
    double support = 0;
    for (size_t i = 0; i < matrices->dual_start.order; i++) {
        const double most = matrices->levels[i] - matrices->subspace.dual_lowest,
                     least = matrices->levels[i] - matrices->subspace.dual_highest;
        support += fmax(most * (most > 0 ? divergence->highest : divergence->lowest),
                        least * (least > 0 ? divergence->highest : divergence->lowest));
    }
    return support;
}

static bool compute_averages(Engine *engine, const double *lambda, AveragesRequest request,
                             Averages *averages, Error *error)
{
    OperatorMatrices *matrices = engine->state;
    const Problem *problem = engine->problem;
    const size_t count = problem->count, order = matrices->dual_start.order;
    const bool per_eigenvector = problem->divergence != &divergence_kl,
               wants_curvature = request.wants & WANT_CURVATURE;
    const size_t part_length = !(request.wants & WANT_PARTS) ? 0 : per_eigenvector ? order : 1;
    const size_t size = count * (1 + 2 * part_length + (wants_curvature ? count : 0));
    pool_free(&matrices->results);
    double *values = ALLOC(&matrices->results, double, size), potential;
    TRY(comm_agree(&matrices->grid.comm, pool_check(&matrices->results, error), error) &&
        compute_state(engine, lambda, &potential, error));
    *averages = (Averages){.potential = INFINITY, .values = values, .support = NAN};
    if (!isfinite(potential))
        return true;

    double *plus = values + count, *minus = plus + count * part_length,
           *hessian = minus + count * part_length;
    for (size_t j = 0; j < count; j++) {
        measure_operator(matrices, matrices->operators, j, false, &values[j]);
        if (part_length) {
            measure_operator(matrices, matrices->positive_parts, j, per_eigenvector, plus + j * part_length);
            measure_operator(matrices, matrices->operators, j, per_eigenvector, minus + j * part_length);
        }
    }
    if (wants_curvature)
        TRY(hessian_add(hessian, &(OperatorSource){count, add_operator, matrices}, &matrices->vectors,
                        matrices->levels, problem->divergence, error));
    TRY(comm_sum(&matrices->grid.comm, values, size, error));
    const double normalisation = problem->potential == POTENTIAL_MEAN_TRACE ? 1 / (double)order : 1;
    vector_scale(values, normalisation, size);
    for (size_t i = 0; i < count * part_length; i++) {
        minus[i] = fmax(0, plus[i] - minus[i]);
        plus[i] = fmax(0, plus[i]);
    }
    vector_add(values, 1, engine->spectra.constant, count);
    const double constant_part = vector_dot(lambda, engine->spectra.constant, count);
    const double rounding = 1e-15 * (fabs(potential) + vector_absolute_sum(matrices->weights, order) *
                                                           (1 + vector_largest(matrices->levels, order)));
    *averages = (Averages){.potential = normalisation * potential + constant_part,
                           .values = values,
                           .accuracy = normalisation * rounding,
                           .support = NAN,
                           .curvature_kind = wants_curvature ? CURVATURE_EXACT : CURVATURE_NONE,
                           .curvature = hessian,
                           .plus = plus,
                           .minus = minus,
                           .levels = matrices->levels,
                           .level_count = order};
    if (problem->potential == POTENTIAL_TRACE)
        averages->support = support_bound(matrices, problem->divergence) + constant_part;
    return true;
}

static bool evaluate(Engine *engine, const double *lambda, AveragesRequest request, Averages *averages,
                     Error *error)
{
    const OperatorMatrices *matrices = engine->state;
    const bool is_idle = !grid_has_me(&matrices->grid);
    return comm_agree(engine->comm, is_idle || compute_averages(engine, lambda, request, averages, error),
                      error);
}

/* Stores the divergences between the start Y0, the result Y and the reference X0 (a given matrix that has the
 * target averages), from D(X, Y) = tr f(X) + tr f*(f'(Y)) - <f'(Y), X>. The Pythagorean defect D(X0, Y0) -
 * D(X0, Y) - D(Y, Y0) is zero at the exact projection, by the duality theorem. */
static void store_divergences(const Engine *engine, const double *lambda, const double *state,
                              double potential, Record *record)
{
    const OperatorMatrices *matrices = engine->state;
    const Problem *problem = engine->problem;
    const Subspace *subspace = &matrices->subspace;
    const size_t size = subspace->order * subspace->order * subspace->work.parts;
    double primal = 0;
    for (size_t i = 0; i < subspace->order; i++)
        primal += problem->divergence->primal(matrices->weights[i]);
    const double from_start =
        primal + subspace->dual_potential - vector_dot(subspace->dual_start, state, size);
    record_put_real(record, "divergence_result_start", from_start);
    if (!subspace->reference)
        return;
    const double common =
        subspace->reference_primal - vector_dot(subspace->dual_start, subspace->reference, size);
    const double whole = common + subspace->dual_potential;
    const double to_result = common + potential - vector_dot(lambda, problem->targets, problem->count) +
                             vector_dot(lambda, engine->spectra.constant, problem->count);
    record_put_real(record, "divergence_reference_start", whole);
    record_put_real(record, "divergence_reference_result", to_result);
    record_put_real(record, "pythagorean_defect", whole - to_result - from_start);
}

/* Puts the projected matrix Y for `lambda` into the record as "result/matrix", in the original basis,
 * together with its divergences. */
static bool store_state(Engine *engine, const double *lambda, Record *record, Error *error)
{
    SCOPED_POOL(scratch);
    OperatorMatrices *matrices = engine->state;
    const Problem *problem = engine->problem;
    const bool is_root = comm_is_root(engine->comm);
    double potential, *block = ALLOC(&scratch, double, is_root ? matrix_size(&matrices->subspace.work) : 0);
    TRY(comm_agree(&matrices->grid.comm, pool_check(&scratch, error), error) &&
        compute_state(engine, lambda, &potential, error) && matrix_gather(&matrices->work, block, error));
    if (!is_root)
        return true;
    double *whole = record_put(record, "result/matrix", problem->is_complex ? ENTRY_COMPLEX : ENTRY_REAL,
                               TABLE(problem->dimension, problem->dimension), NULL);
    TRY(record_check(record, error));
    subspace_expand(&matrices->subspace, block, whole);
    store_divergences(engine, lambda, block, potential, record);
    return true;
}

static bool answer_extra_results(Engine *engine, EngineCall *call, Error *error)
{
    const OperatorMatrices *matrices = engine->state;
    const bool is_idle = !grid_has_me(&matrices->grid);
    return engine->problem->potential != POTENTIAL_TRACE ||
           comm_agree(engine->comm, is_idle || store_state(engine, call->parameters, call->record, error),
                      error);
}

static void close_matrices(Engine *engine)
{
    OperatorMatrices *matrices = engine->state;
    grid_close(&matrices->grid);
    pool_free(&matrices->results);
}

/* Accepts only the problems that no quicker engine covers. Diagonal operators and most spin Hamiltonians have
 * engines of their own. */
static bool check_problem(const Problem *problem, Error *error)
{
    return (problem->kind != OPERATORS_DIAGONAL &&
            (!problem_is_of_spins(problem) || (problem->spins.count && !problem_is_normalized(problem)))) ||
           REFUSE(error, "the problem has a quicker engine");
}

const EngineType engine_matrices = {.name = "dense",
                                    .is_exact = true,
                                    .takes_eigensolver = true,
                                    .takes = check_problem,
                                    .open = open_matrices,
                                    .evaluate = evaluate,
                                    .answers = {[REQUEST_EXTRA_RESULTS] = answer_extra_results},
                                    .close = close_matrices};
