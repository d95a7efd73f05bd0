/* Solves two problems at once, on the two halves of a communicator.
 *   cc two_problems.c $(pkg-config --cflags --libs qis) -o two_problems
 *   mpirun -np 4 ./two_problems */
#include <qis.h>
#include <stdio.h>

enum { TERMS = 3 };

static qis_code solve(qis_solver *solver, const double *values, double *coefficients)
{
    static const char *const terms[TERMS] = {"Z0 Z1", "X0", "X1"};
    qis_status status = QIS_RUNNING;
    qis_code code = qis_set_option(solver, "eigensolver", "scalapack");
    for (int j = 0; j < TERMS && code == QIS_OK; j++)
        code = qis_add_term(solver, terms[j], values[j], 0);
    if (code == QIS_OK)
        code = qis_solve(solver, &status);
    if (code == QIS_OK && status != QIS_CONVERGED)
        fprintf(stderr, "the solver stopped with status %d\n", status);
    return code == QIS_OK ? qis_get(solver, "coefficient", coefficients, TERMS) : code;
}

int main(int argc, char **argv)
{
    static const double values[2][TERMS] = {{0.5, 0.2, 0.3}, {-0.4, 0.1, -0.6}};
    int rank;
    MPI_Comm half;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);

    qis_solver *solver;
    double found[TERMS];
    qis_code code = qis_create(half, &solver);
    if (code == QIS_OK)
        code = solve(solver, values[rank % 2], found);
    if (rank < 2 && code == QIS_OK)
        printf("problem %d: %.8f %.8f %.8f\n", rank, found[0], found[1], found[2]);
    else if (rank < 2)
        fprintf(stderr, "%s\n", qis_message(solver));
    qis_destroy(solver);

    MPI_Comm_free(&half);
    MPI_Finalize();
    return (int)code;
}
