#include <math.h>
#include <stdio.h>

#include "base/host.h"
#include "bench.h"
#include "engine/planner.h"
#include "engine/sparse/kernels/list.h"
#include "linalg/eigensolvers/list.h"
#include "model/symmetry/assemble.h"

static bool time_bare_call(const Comm *comm, const Problem *problem, const Eigensolver *solver,
                           double *seconds, Error *error)
{
    SCOPED_POOL(pool);
    AT_SCOPE_END(algebra_free) Algebra algebra;
    AT_SCOPE_END(grid_close) Grid grid = GRID_ALONE;
    const size_t order = (size_t)1 << problem->sites;
    TRY(algebra_build(&algebra, problem, false, error) &&
        (!solver->is_distributed || grid_open(&grid, comm, grid_shape(order, comm->size), error)));
    const Matrix layout = matrix_layout(&grid, order, !algebra.is_real);
    Matrix matrix = matrix_like(&layout, &pool), vectors = matrix_like(&layout, &pool);
    double *levels = ALLOC(&pool, double, order);
    TRY(comm_agree(comm, pool_check(&pool, error), error));
    for (size_t j = 0; j < problem->count; j++)
        assemble_operator(&matrix, &algebra, &algebra.terms, j, problem->targets[j], 0);
    const double start = host_seconds();
    const bool takes_part = solver->is_distributed || comm_is_root(comm);
    TRY(comm_agree(comm, !takes_part || solver->solve(&matrix, levels, &vectors, error), error));
    *seconds = fmin(*seconds, host_seconds() - start);
    return true;
}

/* Times an evaluation as Newton's method asks for it, with the curvature. */
static bool time_evaluation(Engine *engine, double *seconds, Error *error)
{
    Averages averages;
    const double start = host_seconds();
    TRY(engine->type->evaluate(engine, engine->problem->targets, (AveragesRequest){.wants = WANT_CURVATURE},
                               &averages, error));
    *seconds = fmin(*seconds, host_seconds() - start);
    return true;
}

bool measure_dense(const Comm *comm, Problem *problem, const char *name, Error *error)
{
    AT_SCOPE_END(engine_close)
    Engine engine = {
        .problem = problem, .comm = comm, .options = {.name = "dense", .ignores_symmetry = true}};
    double bare = INFINITY, whole = INFINITY;
    TRY(eigensolver_find(name, &engine.options.solver, error) &&
        kernel_find("auto", &engine.options.kernel, error) && engine_open(&engine, error));
    for (int round = 0; round < (problem->sites < 12 ? 5 : 2); round++)
        TRY(time_bare_call(comm, problem, engine.solver, &bare, error) &&
            time_evaluation(&engine, &whole, error));
    if (comm_is_root(comm))
        printf("%g %g\n", bare, whole);
    return true;
}
