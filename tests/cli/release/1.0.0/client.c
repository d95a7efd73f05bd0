/* Uses every function, constant, option and result of qis.h 1.0.0, on one spin in a field:
 * <F> = -tanh(beta |c|) c / |c|. */
#include <math.h>
#include <qis.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                       \
    do {                                                       \
        if (!(condition)) {                                    \
            fprintf(stderr, "%d: %s\n", __LINE__, #condition); \
            exit(EXIT_FAILURE);                                \
        }                                                      \
    } while (0)

_Static_assert(QIS_OK == 0 && QIS_FAILURE == 1 && QIS_BAD_INPUT == 2, "codes");
_Static_assert(QIS_RUNNING == 0 && QIS_CONVERGED == 1 && QIS_BOUNDARY == 2 && QIS_MAX_ITERATIONS == 3 &&
                   QIS_STALLED == 4 && QIS_INFEASIBLE == 5 && QIS_INTERRUPTED == 6,
               "statuses");

static const double TRUTH[] = {0.3, -0.4}, BETA = 2;

static void thermal_values(const double *coefficients, double *values)
{
    const double field = hypot(coefficients[0], coefficients[1]);
    for (int j = 0; j < 2; j++)
        values[j] = field > 0 ? -tanh(BETA * field) * coefficients[j] / field : 0;
}

static qis_solver *spin_in_a_field(MPI_Comm communicator, double error)
{
    qis_solver *solver;
    double values[2];
    thermal_values(TRUTH, values);
    CHECK(!qis_create(communicator, &solver) && !qis_add_term(solver, "X0", values[0], error) &&
          !qis_add_term(solver, "Z0", values[1], error) && !qis_set_option(solver, "beta", "2"));
    return solver;
}

static int interrupt(void *context, long iteration, double residual)
{
    return context && iteration > 0 && residual > 0;
}

static void solve_with_every_option(void)
{
    static const char *const options[][2] = {
        {"sites", "2"},         {"slack", "0"},      {"method", "newton"},      {"select", "greedy"},
        {"tol", "1e-10"},       {"engine", "dense"}, {"eigensolver", "lapack"}, {"max-iterations", "99"},
        {"kernel", "portable"}, {"seed", "1"},       {"no-symmetry", "yes"},    {"no-errors", "no"}};
    static const struct {
        const char *name;
        size_t count;
    } results[] = {{"lambda", 2},     {"fitted", 2},      {"error", 2},   {"covariance", 4}, {"residual", 1},
                   {"iterations", 1}, {"evaluations", 1}, {"entropy", 1}, {"log_z", 1}};
    qis_solver *solver = spin_in_a_field(MPI_COMM_WORLD, 0.01);
    qis_status status;
    double found[4];
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        CHECK(!qis_set_option(solver, options[i][0], options[i][1]));
    CHECK(!qis_add_prior(solver, "X0", 0.1));
    qis_set_progress(solver, interrupt, solver);
    CHECK(!qis_solve(solver, &status) && status == QIS_INTERRUPTED);
    qis_set_progress(solver, NULL, NULL);
    CHECK(!qis_solve(solver, &status) && status == QIS_CONVERGED);
    CHECK(!qis_get(solver, "coefficient", found, 2) && hypot(found[0] - 0.2, found[1] + 0.4) < 1e-8);
    for (size_t i = 0; i < sizeof results / sizeof *results; i++)
        CHECK(!qis_get(solver, results[i].name, found, results[i].count));
    CHECK(fabs(found[0] - log(4 * cosh(1))) < 1e-8);
    CHECK(!qis_add_term(solver, "Y0", 0.9, 0.01) && !qis_solve(solver, &status) && status == QIS_INFEASIBLE &&
          !qis_get(solver, "witness", found, 3));
    CHECK(!qis_set_option(solver, "samples", "8"));
    CHECK(qis_set_option(solver, "tol", "soon") == QIS_BAD_INPUT && *qis_message(solver));
    qis_destroy(solver);
}

static void bring_own_averages(void)
{
    qis_solver *solver = spin_in_a_field(MPI_COMM_NULL, 0);
    qis_status status = QIS_RUNNING;
    double found[2], values[2];
    while (!qis_ask(solver, found, &status) && status == QIS_RUNNING) {
        thermal_values(found, values);
        CHECK(!qis_tell(solver, values, NULL));
    }
    CHECK(status == QIS_CONVERGED && hypot(found[0] - TRUTH[0], found[1] - TRUTH[1]) < 1e-7);
    qis_destroy(solver);
}

int main(int count, char **words)
{
    int rank;
    bring_own_averages();
    CHECK(*qis_version() && MPI_Init(&count, &words) == MPI_SUCCESS &&
          MPI_Comm_rank(MPI_COMM_WORLD, &rank) == MPI_SUCCESS);
    solve_with_every_option();
    if (rank == 0)
        puts("all hold");
    return MPI_Finalize();
}
