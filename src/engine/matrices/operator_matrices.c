#include "engine/matrices/operator_matrices.h"

#include "base/text.h"
#include "base/vector.h"
#include "engine/common/operator_spectra.h"
#include "linalg/eigensolvers/list.h"
#include "linalg/small.h"
#include "model/symmetry/assemble.h"
#include "model/term_matrix.h"

/* Collective. Chooses the eigensolver and the process grid, and allocates all matrices with the dimension
 * `order`. Refuses a problem whose matrices do not fit in memory. */
static bool allocate_matrices(OperatorMatrices *matrices, Engine *engine, double order, bool is_complex,
                              Error *error)
{
    const Comm *comm = engine->comm;
    const size_t count = engine->problem->count;
    const double memory = engine->memory;
    engine->solver = engine->options.solver ? engine->options.solver
                                            : eigensolver_choose((size_t)fmin(order, 1e9), comm->size);
    /* The memory is that of `count` matrices for the operators, `count` more for their positive parts or for
     * computing the Hessian, and nine for scratch space and the eigensolver. */
    const double bytes = (2 * (double)count + 9) * (is_complex ? 16 : 8) * order * order /
                         (engine->solver->is_distributed ? comm->size : 1);
    if (bytes > memory)
        return REFUSE(error,
                      "the problem is too large: %zu dense matrices of order %.0f would need %s of memory on "
                      "each rank, and a rank has %s. Use more nodes",
                      count, order, format_bytes(bytes).text, format_bytes(memory).text);
    engine->has_large_matrices = order >= 256;
    matrices->grid = GRID_ALONE;
    if (engine->solver->is_distributed)
        TRY(grid_open(&matrices->grid, comm, grid_shape((size_t)order, comm->size), error));
    else if (!comm_is_root(comm))
        matrices->grid.comm.size = 0;

    Pool *pool = &engine->pool;
    const Matrix layout = matrix_layout(&matrices->grid, (size_t)order, is_complex);
    Matrix *all[] = {&matrices->dual_start, &matrices->work, &matrices->vectors, &matrices->spare};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        *all[i] = matrix_like(&layout, pool);
    matrices->levels = ALLOC(pool, double, layout.order);
    matrices->weights = ALLOC(pool, double, layout.order);
    matrices->operators = ALLOC(pool, double, count *matrix_size(&layout));
    if (engine->options.needs_parts)
        matrices->positive_parts = ALLOC(pool, double, count *matrix_size(&layout));
    return comm_agree(comm, spectra_open(&engine->spectra, pool, count, error), error);
}

/* Builds the matrix of each term, for a system with some spins above 1/2. */
static bool assemble_large_spins(OperatorMatrices *matrices, Engine *engine, Error *error)
{
    const Problem *problem = engine->problem;
    size_t strides[8 * sizeof(size_t)] = {1};
    TRY(allocate_matrices(matrices, engine, round(exp(problem_log_states(problem))), true, error));
    for (int place = 1; place < problem->sites; place++)
        strides[place] = strides[place - 1] * (size_t)problem_levels(problem, place - 1);
    for (size_t j = 0; j < problem->count; j++) {
        Matrix matrix_j = operator_matrix(matrices, matrices->operators, j);
        term_add_to_matrix(&matrix_j, &problem->terms, j, strides);
    }
    return true;
}

/* Builds the dense matrix of each term of a spin Hamiltonian. */
static bool assemble_terms(OperatorMatrices *matrices, Engine *engine, Error *error)
{
    if (engine->problem->spins.count)
        return assemble_large_spins(matrices, engine, error);
    AT_SCOPE_END(algebra_free) Algebra algebra;
    TRY(comm_agree(engine->comm, algebra_build(&algebra, engine->problem, false, error), error) &&
        allocate_matrices(matrices, engine, ldexp(1, engine->problem->sites), !algebra.is_real, error));
    for (size_t j = 0; j < engine->problem->count; j++) {
        Matrix matrix_j = operator_matrix(matrices, matrices->operators, j);
        assemble_operator(&matrix_j, &algebra, &algebra.terms, j, 1, 0);
    }
    return true;
}

/* Sends K0 and each operator from rank 0 to the ranks of the grid. Each operator is first restricted to the
 * subspace in which the projection can change the starting matrix (subspace.h). */
static bool scatter_operators(OperatorMatrices *matrices, Engine *engine, Error *error)
{
    const Problem *problem = engine->problem;
    const size_t size = problem->dimension * problem->dimension * (problem->is_complex ? 2 : 1);
    double *constants = engine->spectra.constant;
    TRY(matrix_scatter(&matrices->dual_start, matrices->subspace.dual_start, error));
    for (size_t j = 0; j < problem->count; j++) {
        Matrix matrix_j = operator_matrix(matrices, matrices->operators, j);
        const double *block = NULL;
        if (comm_is_root(engine->comm))
            block = subspace_compress(&matrices->subspace, problem->operators + j * size, &constants[j]);
        TRY(matrix_scatter(&matrix_j, block, error));
    }
    return true;
}

/* Collective. Sets up the matrices of a problem whose operators were read from a file, and so are held by
 * rank 0 alone. */
static bool distribute_from_root(OperatorMatrices *matrices, Engine *engine, Error *error)
{
    const Comm *comm = engine->comm;
    const bool is_ready =
        !comm_is_root(comm) ||
        ((engine->problem->operators || REFUSE(error, "the run file is damaged: it holds no operators")) &&
         subspace_open(&matrices->subspace, engine->problem, &engine->pool, error));
    size_t order = matrices->subspace.order;
    return comm_agree(comm, is_ready, error) && comm_broadcast(comm, &order, sizeof order, error) &&
           allocate_matrices(matrices, engine, (double)order, engine->problem->is_complex, error) &&
           comm_agree(comm, !grid_has_me(&matrices->grid) || scatter_operators(matrices, engine, error),
                      error);
}

/* Finds the spectral range of each operator F_j. If matrices->positive_parts is allocated, it also computes
 * the positive part of each F_j, and the norm of the sum of all |F_j|. */
static bool find_operator_spectra(OperatorMatrices *matrices, Engine *engine, Error *error)
{
    const size_t order = matrices->dual_start.order, count = engine->problem->count;
    double *levels = matrices->levels;
    for (size_t j = 0; j < count; j++) {
        const Matrix matrix_j = operator_matrix(matrices, matrices->operators, j);
        matrix_copy(&matrices->work, &matrix_j);
        TRY(eigensolver_decompose(engine->solver, &matrices->work, levels, &matrices->vectors, error));
        spectra_set_spectrum(&engine->spectra, j, (Interval){levels[0], levels[order - 1]});
        if (!matrices->positive_parts)
            continue;
        for (size_t i = 0; i < order; i++)
            levels[i] = fmax(levels[i], 0);
        Matrix part = operator_matrix(matrices, matrices->positive_parts, j);
        matrix_from_spectrum(&part, &matrices->vectors, levels, &matrices->spare);
    }
    if (!matrices->positive_parts)
        return true;
    matrix_zero(&matrices->work);
    for (size_t j = 0; j < count; j++) {
        const Matrix matrix_j = operator_matrix(matrices, matrices->operators, j),
                     part = operator_matrix(matrices, matrices->positive_parts, j);
        matrix_add(&matrices->work, 2, &part);
        matrix_add(&matrices->work, -1, &matrix_j);
    }
    TRY(eigensolver_decompose(engine->solver, &matrices->work, levels, &matrices->vectors, error));
    engine->spectra.norm_of_sum = levels[order - 1];
    return true;
}

/* Finds the linear combinations of the operators that vanish, from their Gram matrix. */
static bool find_null_space(const OperatorMatrices *matrices, Engine *engine, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = engine->problem->count;
    double *gram = ALLOC(&scratch, double, count *count);
    TRY(comm_agree(&matrices->grid.comm, pool_check(&scratch, error), error));
    small_add_gram(gram, 1, matrices->operators, count, matrix_size(&matrices->dual_start));
    return comm_sum(&matrices->grid.comm, gram, count * count, error) &&
           (!comm_is_root(engine->comm) ||
            spectra_find_null(&engine->spectra, &engine->pool, count, gram, NULL, count, error));
}

bool operator_matrices_open(OperatorMatrices *matrices, Engine *engine, Error *error)
{
    const bool has_terms = engine->problem->kind == OPERATORS_PAULI;
    TRY(has_terms ? assemble_terms(matrices, engine, error) : distribute_from_root(matrices, engine, error));
    const bool success = !grid_has_me(&matrices->grid) || (find_operator_spectra(matrices, engine, error) &&
                                                           find_null_space(matrices, engine, error));
    return comm_agree(engine->comm, success, error);
}
