#include "engine/family.h"

#include "base/text.h"
#include "base/vector.h"
#include "engine/assemble.h"
#include "engine/facts.h"
#include "engine/plan.h"
#include "linalg/small.h"

static bool allocate(Family *family, Engine *engine, double order, bool is_complex, Error *error)
{
    const Comm *comm = engine->comm;
    const size_t count = engine->problem->count;
    double memory;
    TRY(plan_memory(comm, &memory, error));
    engine->solver = engine->options.solver ? engine->options.solver
                                            : eigensolver_choose((size_t)fmin(order, 1e9), comm->size);
    /* The operators, as many again for their parts or the Hessian, and the eigensolver's share. */
    const double bytes = (2 * (double)count + 9) * (is_complex ? 16 : 8) * order * order /
                         (engine->solver->is_distributed ? comm->size : 1);
    if (bytes > memory)
        return REFUSE(error,
                      "the problem is too large: %zu dense matrices of order %.0f would need %s of memory on "
                      "each rank, and a rank has %s. Use more nodes",
                      count, order, phrase_bytes(bytes).text, phrase_bytes(memory).text);
    engine->has_large_matrices = order >= 256;
    family->grid = GRID_ALONE;
    if (engine->solver->is_distributed)
        TRY(grid_open(&family->grid, comm, grid_shape((size_t)order, comm->size), error));
    else if (!comm_is_root(comm))
        family->grid.comm.size = 0;

    Pool *pool = &engine->pool;
    const Matrix layout = matrix_layout(&family->grid, (size_t)order, is_complex);
    Matrix *matrices[] = {&family->dual, &family->work, &family->vectors, &family->spare};
    for (size_t i = 0; i < COUNT_OF(matrices); i++)
        *matrices[i] = matrix_like(&layout, pool);
    family->levels = TAKE(pool, double, layout.order);
    family->operators = TAKE(pool, double, count *matrix_size(&layout));
    if (engine->options.needs_parts)
        family->positive_parts = TAKE(pool, double, count *matrix_size(&layout));
    return comm_agree(comm, facts_open(&engine->facts, pool, count, error), error);
}

static bool assemble_terms(Family *family, Engine *engine, Error *error)
{
    AT_SCOPE_END(algebra_free) Algebra algebra;
    TRY(comm_agree(engine->comm, algebra_build(&algebra, engine->problem, false, error), error) &&
        allocate(family, engine, ldexp(1, engine->problem->sites), !algebra.is_real, error));
    for (size_t j = 0; j < engine->problem->count; j++) {
        Matrix member = family_member(family, family->operators, j);
        assemble_operator(&member, &algebra, &algebra.terms, j, 1, 0);
    }
    return true;
}

static bool scatter_operators(Family *family, Engine *engine, Error *error)
{
    const Problem *problem = engine->problem;
    const size_t size = problem->dimension * problem->dimension * (problem->is_complex ? 2 : 1);
    TRY(matrix_scatter(&family->dual, family->subspace.dual, error));
    for (size_t j = 0; j < problem->count; j++) {
        Matrix member = family_member(family, family->operators, j);
        const double *block = comm_is_root(engine->comm)
                                  ? subspace_compress(&family->subspace, problem->operators + j * size,
                                                      &engine->facts.constant[j])
                                  : NULL;
        TRY(matrix_scatter(&member, block, error));
    }
    return true;
}

static bool deal_out(Family *family, Engine *engine, Error *error)
{
    const Comm *comm = engine->comm;
    const bool is_ready =
        !comm_is_root(comm) ||
        ((engine->problem->operators || REFUSE(error, "the run file is damaged: it holds no operators")) &&
         subspace_open(&family->subspace, engine->problem, error));
    size_t order = family->subspace.order;
    return comm_agree(comm, is_ready, error) && comm_broadcast(comm, &order, sizeof order, error) &&
           allocate(family, engine, (double)order, engine->problem->is_complex, error) &&
           comm_agree(comm, !grid_has_me(&family->grid) || scatter_operators(family, engine, error), error);
}

static bool find_spectra(Family *family, Engine *engine, Error *error)
{
    const size_t order = family->dual.order, count = engine->problem->count;
    double *levels = family->levels;
    for (size_t j = 0; j < count; j++) {
        const Matrix member = family_member(family, family->operators, j);
        matrix_copy(&family->work, &member);
        TRY(eigensolver_decompose(engine->solver, &family->work, levels, &family->vectors, error));
        facts_set_spectrum(&engine->facts, j, (Interval){levels[0], levels[order - 1]});
        if (!family->positive_parts)
            continue;
        for (size_t i = 0; i < order; i++)
            levels[i] = fmax(levels[i], 0);
        Matrix part = family_member(family, family->positive_parts, j);
        matrix_compose(&part, &family->vectors, levels, &family->spare);
    }
    if (!family->positive_parts)
        return true;
    matrix_zero(&family->work);
    for (size_t j = 0; j < count; j++) {
        const Matrix member = family_member(family, family->operators, j),
                     part = family_member(family, family->positive_parts, j);
        matrix_add(&family->work, 2, &part);
        matrix_add(&family->work, -1, &member);
    }
    TRY(eigensolver_decompose(engine->solver, &family->work, levels, &family->vectors, error));
    engine->facts.norm_of_sum = levels[order - 1];
    return true;
}

static bool find_dependences(const Family *family, Engine *engine, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = engine->problem->count;
    double *gram = TAKE(&scratch, double, count *count);
    TRY(comm_agree(&family->grid.comm, pool_check(&scratch, error), error));
    small_add_gram(gram, 1, family->operators, count, matrix_size(&family->dual));
    return comm_sum(&family->grid.comm, gram, count * count, error) &&
           (!comm_is_root(engine->comm) ||
            facts_find_null(&engine->facts, &engine->pool, count, gram, NULL, count, error));
}

bool family_open(Family *family, Engine *engine, Error *error)
{
    TRY((engine->problem->kind == OPERATORS_PAULI ? assemble_terms : deal_out)(family, engine, error));
    return comm_agree(engine->comm,
                      !grid_has_me(&family->grid) ||
                          (find_spectra(family, engine, error) && find_dependences(family, engine, error)),
                      error);
}

void family_close(Family *family)
{
    grid_close(&family->grid);
    subspace_close(&family->subspace);
}
