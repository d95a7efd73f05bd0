/* libqis: finds the Hamiltonian H = sum of c_j F_j whose thermal state has given values of the terms F_j.
 * A solver does what `qis infer` does, or after qis_set_command what any other command does.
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
    QIS_BOUNDARY = 2, /* the values are met, but only by a singular state, as at T = 0 */
    QIS_MAX_ITERATIONS = 3,
    QIS_STALLED = 4,
    QIS_INFEASIBLE = 5, /* no state has these values; the result "witness" proves it */
    QIS_INTERRUPTED = 6 /* by the progress function, qis_interrupt or the wall time */
} qis_status;

const char *qis_version(void);

/* Collective. MPI_COMM_NULL makes a solver for this process alone, which needs no MPI_Init.
 * Destroy the solver, also if this fails, and before MPI_Finalize. */
qis_code qis_create(MPI_Comm communicator, qis_solver **solver);
void qis_destroy(qis_solver *solver);

/* qis_create for other languages. It takes a communicator as MPI_Comm_c2f gives it, or NULL to work alone. */
qis_code qis_create_fortran(const MPI_Fint *communicator, qis_solver **solver);

/* Chooses "simulate", "estimate", "learn", "fit", "measure" or any other command of the program. Call it
 * before any term, operand or option is given. */
qis_code qis_set_command(qis_solver *solver, const char *command);

/* The message of the last failure. The text is valid until the next call with this solver. */
const char *qis_message(const qis_solver *solver);

/* Warning number `index` of the last solve, or NULL past the last. Only rank 0 has the warnings about the
 * input. */
const char *qis_warning(const qis_solver *solver, size_t index);

/* Adds a term with its measured value and error. Only rank 0's terms count; other ranks may add them too,
 * to no effect. A term is written as in a table, such as "X0 X1 + Y0 Y1". An error of 0 on all terms means
 * that no error bars are wanted. */
qis_code qis_add_term(qis_solver *solver, const char *term, double value, double error);

/* Adds to the known part of the Hamiltonian. */
qis_code qis_add_prior(qis_solver *solver, const char *term, double coefficient);

/* An array in C order. */
typedef enum {
    QIS_REAL = 0,    /* double */
    QIS_COMPLEX = 1, /* two doubles: the real and the imaginary part */
    QIS_INTEGER = 2, /* int64_t */
    QIS_TEXT = 3,    /* `text_bytes` of UTF-8, padded with zeros; in a result at least one */
    QIS_BYTE = 4,    /* int8_t; only for input */
    QIS_STRING = 5   /* const char *; only for columns of input */
} qis_type;

typedef struct {
    qis_type type;
    int axes; /* 0 for a single value */
    size_t extent[3];
    size_t text_bytes;
    const void *data;
} qis_array;

/* Inputs in memory. Each has a name of your choice, which messages use, and which stands wherever the name
 * of a file may: as an operand, or as the value of an option. It is read as the file that it would be. Its
 * text and data are not copied, so they must last as long as the solver may read them.
 *
 * qis_put_text gives a file's bytes, or summary lines such as "# units: K" before columns. qis_put_columns
 * adds one column to a table, or with two axes several, and takes a title for each. The titles are line 1,
 * and NaN is an empty cell. qis_put_array gives what a .npy file would, such as a row of spins for each shot.
 */
qis_code qis_put_text(qis_solver *solver, const char *name, const char *text, size_t length);
qis_code qis_put_columns(qis_solver *solver, const char *name, const char *const *titles,
                         const qis_array *columns);
qis_code qis_put_array(qis_solver *solver, const char *name, const qis_array *array);

/* The command's input: a file, or one in memory. For "fit" the model, and then each curve. For "infer" it
 * takes the place of qis_add_term. */
qis_code qis_add_operand(qis_solver *solver, const char *name);

/* Sets any option of the command, by its name without the leading dashes. A flag takes "yes" or "no". The
 * options that say how terms are read, "lattice", "per-bond", "spins", "ions" and "site0", must come before
 * the first term. Rank 0 reads the files whenever a solve begins anew: after a change of the terms, or of an
 * option that names a file or defines the problem. For "estimate" and "learn", "covariance" may be "yes",
 * which writes no file. */
qis_code qis_set_option(qis_solver *solver, const char *name, const char *value);

/* Sets an option that takes "yes" or "no". Any other option is refused. */
qis_code qis_set_flag(qis_solver *solver, const char *name, int is_on);

/* A function that is called on rank 0 before each evaluation, and within long ones. It returns nonzero to
 * interrupt the solve. */
typedef int qis_progress(void *context, long iteration, double residual);
void qis_set_progress(qis_solver *solver, qis_progress *progress, void *context);

/* The number of BLAS threads is a setting of the whole process, which a solver leaves alone unless `most`
 * is above 0. Then it sets the number as the program does: one for small matrices, and otherwise this
 * rank's share of the node's cores, up to `most`. */
void qis_manage_threads(qis_solver *solver, int most);

/* Returns the number of BLAS threads, or 0 if the BLAS has no such setting. Sets it to `threads` if that
 * is above 0. */
int qis_swap_threads(int threads);

/* Interrupts the solve that is under way, or else the next, once the piece of work at hand is done. Any rank,
 * thread or signal handler may call it. */
void qis_interrupt(qis_solver *solver);

/* Any thread may call these during a solve, on rank 0. The first gives the progress as a line of text. The
 * second gives warning number `index` if it is known already, and otherwise empty text. */
void qis_describe_progress(qis_solver *solver, char *text, size_t size);
void qis_describe_warning(qis_solver *solver, size_t index, char *text, size_t size);

/* Collective. Runs the command; one with nothing to solve ends as QIS_CONVERGED. A further call goes on where
 * the last has stopped, unless the problem has changed. */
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
 * "summary_truncation". Also any column of the table, such as "value", or else any figure of the summary. */
qis_code qis_get(qis_solver *solver, const char *name, double *numbers, size_t count);

/* The parts of the last solve's results, which any rank can read without a copy. */
typedef enum {
    QIS_SUMMARY = 0, /* the lines that the program prints, by their keys */
    /* the columns of the printed table, by their titles. An infeasible run has its witness here, and an
     * interrupted one has no table */
    QIS_TABLE = 1,
    QIS_RUN = 2 /* what a run file holds, by its paths */
} qis_part;

/* Gives item number `index` of a part, and returns its name, or NULL past the last. Both are valid until
 * the solver changes. qis_find looks an item up by its name. */
const char *qis_item(const qis_solver *solver, qis_part part, size_t index, qis_array *item);
qis_code qis_find(qis_solver *solver, qis_part part, const char *name, qis_array *item);

/* Replaces the table with one of `qis export --what`, such as "residuals". After the command "show", the
 * table is that of the run file shown. From then on qis_get finds no columns of a table. */
qis_code qis_export(qis_solver *solver, const char *what);

#ifdef __cplusplus
}
#endif

#endif
