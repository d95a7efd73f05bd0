/* Uses every function, constant and type that qis.h 1.1.0 added. The expected values are those of free spins,
 * <Z> = -tanh(beta c), and of a Heisenberg dimer. */
#include <math.h>
#include <qis.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                       \
    do {                                                       \
        if (!(condition)) {                                    \
            fprintf(stderr, "%d: %s\n", __LINE__, #condition); \
            exit(EXIT_FAILURE);                                \
        }                                                      \
    } while (0)

_Static_assert(QIS_REAL == 0 && QIS_COMPLEX == 1 && QIS_INTEGER == 2 && QIS_TEXT == 3 && QIS_BYTE == 4 &&
                   QIS_STRING == 5,
               "types");
_Static_assert(QIS_SUMMARY == 0 && QIS_TABLE == 1 && QIS_RUN == 2, "parts");

/* The library fills a caller's qis_array, so it may neither grow nor change its order. */
struct released_array {
    qis_type type;
    int axes;
    size_t extent[3], text_bytes;
    const void *data;
};
#define IS_IN_PLACE(member) (offsetof(qis_array, member) == offsetof(struct released_array, member))
_Static_assert(sizeof(qis_array) == sizeof(struct released_array) && IS_IN_PLACE(type) && IS_IN_PLACE(axes) &&
                   IS_IN_PLACE(extent) && IS_IN_PLACE(text_bytes) && IS_IN_PLACE(data),
               "qis_array");

static qis_solver *solver_of(const char *command, const char *operand)
{
    const MPI_Fint world = MPI_Comm_c2f(MPI_COMM_WORLD);
    qis_solver *solver;
    CHECK(!qis_create_fortran(&world, &solver) && !qis_set_command(solver, command) &&
          !qis_add_operand(solver, operand));
    return solver;
}

static void put_text(qis_solver *solver, const char *name, const char *text)
{
    CHECK(!qis_put_text(solver, name, text, strlen(text)));
}

static void put_column(qis_solver *solver, const char *name, const char *title, qis_array column)
{
    CHECK(!qis_put_columns(solver, name, &title, &column));
}

static void solve(qis_solver *solver)
{
    qis_status status;
    CHECK(!qis_solve(solver, &status) && status == QIS_CONVERGED);
}

static double first_number(qis_solver *solver, qis_part part, const char *name)
{
    qis_array item;
    CHECK(!qis_find(solver, part, name, &item) && (item.type == QIS_REAL || item.type == QIS_INTEGER));
    return item.type == QIS_REAL ? *(const double *)item.data : (double)*(const int64_t *)item.data;
}

static void simulate_from_columns(void)
{
    static const char *const terms[] = {"Z0", "Z1"};
    static const double coefficients[] = {0.3, 0, -0.4, 0};
    qis_solver *solver = solver_of("simulate", "spins");
    qis_array item;
    double values[2];
    put_column(solver, "spins", "term", (qis_array){QIS_STRING, 1, {2}, 0, terms});
    put_column(solver, "spins", "coefficient", (qis_array){QIS_COMPLEX, 1, {2}, 0, coefficients});
    CHECK(!qis_set_flag(solver, "no-symmetry", 1) && qis_set_flag(solver, "beta", 1) == QIS_BAD_INPUT);
    qis_manage_threads(solver, 1);
    solve(solver);
    CHECK(!qis_get(solver, "value", values, 2) &&
          hypot(values[0] + tanh(0.3), values[1] - tanh(0.4)) < 1e-12);
    CHECK(fabs(first_number(solver, QIS_SUMMARY, "log_z") - log(4 * cosh(0.3) * cosh(0.4))) < 1e-12);
    CHECK(first_number(solver, QIS_SUMMARY, "sites") == 2);
    CHECK(first_number(solver, QIS_RUN, "result/observed") == values[0]);
    const char *title = qis_item(solver, QIS_TABLE, 0, &item);
    CHECK(title && !strcmp(title, "term") && item.type == QIS_TEXT && item.axes == 1 && item.extent[0] == 2 &&
          !strcmp((const char *)item.data + item.text_bytes, "Z1"));
    CHECK(!qis_item(solver, QIS_TABLE, 99, &item) && qis_find(solver, QIS_TABLE, "absent", &item) != QIS_OK);
    qis_destroy(solver);
}

static void estimate_and_learn_from_an_array(void)
{
    static const int8_t spins[4][2] = {{1, 1}, {1, -1}, {1, -1}, {-1, 1}};
    for (int learns = 0; learns < 2; learns++) {
        qis_solver *solver = solver_of(learns ? "learn" : "estimate", "shots");
        put_text(solver, "terms", "Z0\n");
        CHECK(!qis_put_array(solver, "shots", &(qis_array){QIS_BYTE, 2, {4, 2}, 0, spins}) &&
              !qis_set_option(solver, "terms", "terms") && !qis_set_option(solver, "covariance", "yes"));
        solve(solver);
        CHECK(learns ? fabs(first_number(solver, QIS_TABLE, "coefficient") + atanh(0.5)) < 1e-7
                     : first_number(solver, QIS_TABLE, "value") == 0.5);
        CHECK(first_number(solver, QIS_RUN, "result/covariance") > 0);
        qis_destroy(solver);
    }
}

/* The triplet lies J above the singlet, so C = 3 x^2 exp(-x) / (1 + 3 exp(-x))^2 with x = J / T. */
static void fit_a_curve(void)
{
    static const int64_t temperatures[] = {1, 2, 3, 5};
    static const char *const titles[] = {"error", "heat_capacity"};
    double points[4][2];
    for (int i = 0; i < 4; i++) {
        const double x = 4 / (double)temperatures[i];
        points[i][0] = 0.01;
        points[i][1] = 3 * x * x * exp(-x) / pow(1 + 3 * exp(-x), 2);
    }
    qis_solver *solver = solver_of("fit", "model");
    put_column(solver, "model", "term", (qis_array){QIS_TEXT, 1, {1}, 5, "S0.S1"});
    put_column(solver, "model", "coefficient", (qis_array){QIS_REAL, 1, {1}, 0, &(double){3}});
    put_column(solver, "heat", "temperature", (qis_array){QIS_INTEGER, 1, {4}, 0, temperatures});
    CHECK(!qis_put_columns(solver, "heat", titles, &(qis_array){QIS_REAL, 2, {4, 2}, 0, points}) &&
          !qis_add_operand(solver, "heat"));
    solve(solver);
    CHECK(fabs(first_number(solver, QIS_TABLE, "coefficient") - 4) < 1e-6);
    CHECK(!qis_export(solver, "residuals") && fabs(first_number(solver, QIS_TABLE, "residual")) < 1e-6);
    qis_destroy(solver);
}

/* On an open Ising chain without a field, each bond has <Z Z> = -tanh(beta J). */
static void infer_by_expansion(void)
{
    static const char *const figures[] = {"order", "clusters", "summary_truncation"};
    qis_solver *solver = solver_of("infer", "data");
    double found[3];
    put_text(solver, "data", "Z0 Z1,0.02\nZ1 Z2,0.02\nZ2 Z3,0.02\n");
    CHECK(!qis_set_option(solver, "engine", "expansion"));
    solve(solver);
    CHECK(!qis_get(solver, "coefficient", found, 3) && fabs(found[1] + atanh(0.02)) < 1e-6);
    CHECK(!qis_get(solver, "truncation", found, 3) && found[1] <= 1e-6);
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++)
        CHECK(!qis_get(solver, figures[i], found, 1));
    qis_destroy(solver);
}

static int describe(void *solver, long iteration, double residual)
{
    char text[200] = "";
    qis_describe_progress(solver, text, sizeof text);
    CHECK(*text || iteration == 0 || isnan(residual));
    return 0;
}

static void interrupt_and_warn(void)
{
    qis_solver *solver;
    qis_status status;
    char text[1000];
    CHECK(!qis_create_fortran(NULL, &solver) && !qis_add_operand(solver, "data"));
    put_text(solver, "data", "# beta: 2\nZ0,0.5\nX0,0.1\n");
    qis_interrupt(solver);
    CHECK(!qis_solve(solver, &status) && status == QIS_INTERRUPTED);
    qis_set_progress(solver, describe, solver);
    solve(solver);
    CHECK(qis_warning(solver, 0) && strstr(qis_warning(solver, 0), "beta") && !qis_warning(solver, 99));
    qis_describe_warning(solver, 99, text, sizeof text);
    CHECK(!*text);
    qis_destroy(solver);
}

int main(int count, char **words)
{
    int rank;
    const int threads = qis_swap_threads(1);
    CHECK(qis_swap_threads(0) == (threads > 0));
    interrupt_and_warn();
    CHECK(MPI_Init(&count, &words) == MPI_SUCCESS && MPI_Comm_rank(MPI_COMM_WORLD, &rank) == MPI_SUCCESS);
    simulate_from_columns();
    estimate_and_learn_from_an_array();
    fit_a_curve();
    infer_by_expansion();
    if (rank == 0)
        puts("all hold");
    return MPI_Finalize();
}
