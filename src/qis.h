/* libqis: finds the Hamiltonian H = sum of c_j F_j whose thermal state has given values of the terms F_j.
 *
 * The library never prints and never exits. Solvers share nothing, so several can work at once on
 * different communicators. A call marked collective is made by all ranks of the solver's communicator,
 * and returns the same code on each. */
#ifndef QIS_H
#define QIS_H

#if defined(__cplusplus) && !defined(OMPI_SKIP_MPICXX)
#define OMPI_SKIP_MPICXX 1 /* MPI's old C++ bindings would need a library of their own */
#endif
#include <mpi.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct qis_solver qis_solver;

typedef enum { QIS_OK = 0, QIS_FAILURE = 1, QIS_BAD_INPUT = 2 } qis_code;

/* Why a solver has stopped. None of these is an error. */
typedef enum {
    QIS_RUNNING = 0,
    QIS_CONVERGED = 1,
    QIS_BOUNDARY = 2, /* met, but by a singular state */
    QIS_MAX_ITERATIONS = 3,
    QIS_STALLED = 4,
    QIS_INFEASIBLE = 5, /* no state has these values; the result "witness" proves it */
    QIS_INTERRUPTED = 6 /* by the progress function */
} qis_status;

const char *qis_version(void);

/* Collective. MPI_COMM_NULL makes a solver for this process alone, which needs no MPI_Init.
 * Destroy the solver, also if this fails, and before MPI_Finalize. */
qis_code qis_create(MPI_Comm communicator, qis_solver **solver);
void qis_destroy(qis_solver *solver);

/* The cause of the last failure. It holds until the next call with this solver. */
const char *qis_message(const qis_solver *solver);

/* Warning number `index` of the last solve, or NULL past the last. Those about the input are rank 0's alone.
 */
const char *qis_warning(const qis_solver *solver, size_t index);

/* The problem is rank 0's; other ranks may describe it too, to no effect. A term is written as in a
 * table, such as "X0 X1 + Y0 Y1". An error of 0 on all terms means that no error bars are wanted. */
qis_code qis_add_term(qis_solver *solver, const char *term, double value, double error);

/* Adds to the known part of the Hamiltonian. */
qis_code qis_add_prior(qis_solver *solver, const char *term, double coefficient);

/* Every option of `qis infer`, named as there without dashes. A flag takes "yes" or "no". Those that say how
 * terms are read, "lattice", "per-bond", "spins" and "site0", come before the first term. Files are rank 0's,
 * and are read when a solve begins anew: after a change of the terms, or of an option that names a file or
 * says what the problem is. */
qis_code qis_set_option(qis_solver *solver, const char *name, const char *value);

/* Is called on rank 0 before each evaluation, and within long ones. Returning nonzero interrupts. */
typedef int qis_progress(void *context, long iteration, double residual);
void qis_set_progress(qis_solver *solver, qis_progress *progress, void *context);

/* Collective. A further call goes on where the last has stopped, unless the problem has changed. */
qis_code qis_solve(qis_solver *solver, qis_status *status);

/* For a caller who brings the averages, on one process. While the status is QIS_RUNNING, qis_ask gives one
 * coefficient for each term, and qis_tell takes the terms' values in the thermal state of that Hamiltonian
 * plus the prior. `errors` is NULL for exact values. At the end, qis_ask gives the coefficients found. */
qis_code qis_ask(qis_solver *solver, double *coefficients, qis_status *status);
qis_code qis_tell(qis_solver *solver, const double *values, const double *errors);

/* Copies a result of `count` numbers, on any rank. One for each term: "coefficient", "lambda", "fitted",
 * "error" and "witness". For each pair: "covariance". Single: "residual", "iterations", "evaluations",
 * "entropy" and "log_z". With "validate": "validation_chi2", and "observed" and "observed_error" for each
 * held-out term. With the engine "expansion": "truncation" for each term, "order", "clusters" and
 * "summary_truncation". */
qis_code qis_get(qis_solver *solver, const char *name, double *numbers, size_t count);

#ifdef __cplusplus
}
#endif

#endif
