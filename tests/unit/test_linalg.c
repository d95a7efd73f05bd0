/* Tests of the distributed matrices and eigensolvers in src/linalg. */
#include "linalg/eigensolvers/eigensolver.h"
#include "linalg/eigensolvers/list.h"
#include "unit.h"

/* A particle hopping on an open chain. A phase on the hops does not change its levels. */
static void fill_chain(Matrix *matrix)
{
    for (size_t column = 0; column < matrix->columns; column++)
        for (size_t row = 0; row < matrix->rows; row++) {
            const double offset = (double)matrix_row(matrix, row) - (double)matrix_column(matrix, column);
            if (fabs(offset) == 1)
                vector_copy(matrix_at(matrix, row, column),
                            matrix->parts == 1 ? (double[]){1} : (double[]){0.6, 0.8 * offset},
                            matrix->parts);
        }
}

static bool has_chain_levels(const Eigensolver *solver, const Grid *grid, size_t order, bool is_complex)
{
    SCOPED_POOL(pool);
    const Matrix layout = matrix_layout(grid, order, is_complex);
    Matrix matrix = matrix_like(&layout, &pool), vectors = matrix_like(&layout, &pool);
    double *levels = ALLOC(&pool, double, order), *expected = ALLOC(&pool, double, order);
    TRY(pool_check(&pool, &error));
    fill_chain(&matrix);
    for (size_t i = 0; i < order; i++)
        expected[i] = -2 * cos(M_PI * (double)(i + 1) / (double)(order + 1));
    return eigensolver_decompose(solver, &matrix, levels, &vectors, &error) &&
           distance(levels, expected, order) < 1e-13;
}

START_TEST(eigensolvers_take_any_order)
{
    static const size_t orders[] = {1, 2, 3, 5, 8, 17, 33, 64, 65, 130};
    const Eigensolver *const solvers[] = {&eigensolver_elpa, &eigensolver_scalapack, &eigensolver_lapack};
    for (size_t i = 0; i < 2 * COUNT_OF(solvers); i++) {
        const Eigensolver *solver = solvers[i / 2];
        Grid grid = GRID_ALONE;
        if (!solver->solve)
            continue;
        EXPECT(!solver->is_distributed ||
               grid_open(&grid, &world, grid_shape(orders[_i], world.size), &error));
        EXPECT(!grid_has_me(&grid) || has_chain_levels(solver, &grid, orders[_i], i % 2));
        grid_close(&grid);
    }
}
END_TEST

static bool solve_and_spoil(Matrix *matrix, double *levels, Matrix *vectors, Error *failure)
{
    TRY(eigensolver_lapack.solve(matrix, levels, vectors, failure));
    vectors->data[7] += 1e-8;
    return true;
}

START_TEST(a_wrong_decomposition_is_caught)
{
    const Eigensolver quiet_failure = {.name = "spoilt", .solve = solve_and_spoil};
    EXPECT(!has_chain_levels(&quiet_failure, &GRID_ALONE, 20, false));
    EXPECT(strstr(error.message, "spoilt returned a wrong decomposition"));
}
END_TEST

START_TEST(every_rank_of_a_grid_holds_a_block)
{
    size_t faults = 0;
    for (int ranks = 1; ranks <= 70; ranks++)
        for (size_t order = 1; order <= 600; order++) {
            const GridShape shape = grid_shape(order, ranks);
            const int longer = shape.rows > shape.columns ? shape.rows : shape.columns;
            faults +=
                shape.rows * shape.columns > ranks || (size_t)shape.block * (size_t)(longer - 1) >= order;
        }
    EXPECT(faults == 0);
    EXPECT(grid_shape(4096, 7).rows * grid_shape(4096, 7).columns == 7);
}
END_TEST

void add_linalg_tests(TCase *tests)
{
    tcase_add_loop_test(tests, eigensolvers_take_any_order, 0, 10);
    tcase_add_test(tests, a_wrong_decomposition_is_caught);
    tcase_add_test(tests, every_rank_of_a_grid_holds_a_block);
}
