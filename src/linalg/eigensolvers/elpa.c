/* The distributed eigensolver of the ELPA library, if this build has ELPA. */
#include "linalg/eigensolvers/eigensolver.h"

#ifdef HAVE_ELPA
#include <elpa/elpa.h>

/* The version of ELPA's interface that this file is written for. */
enum { API_VERSION = 20171201 };

static bool check_elpa(int code, const char *step, Error *error)
{
    return code == ELPA_OK || FAIL(error, "ELPA failed at '%s': %s", step, elpa_strerr(code));
}

static bool set_option(elpa_t handle, const char *name, int value, Error *error)
{
    int code = ELPA_OK;
    elpa_set(handle, name, value, &code);
    return check_elpa(code, name, error);
}

/* Tells ELPA the matrix's size and distribution. ELPA requires the dimension "na" to be set before the number
 * of eigenvectors "nev". */
static bool set_matrix_layout(elpa_t handle, const Matrix *matrix, Error *error)
{
    const Grid *grid = matrix->grid;
    return set_option(handle, "na", (int)matrix->order, error) &&
           set_option(handle, "nev", (int)matrix->order, error) &&
           set_option(handle, "local_nrows", (int)matrix->rows, error) &&
           set_option(handle, "local_ncols", (int)matrix->columns, error) &&
           set_option(handle, "nblk", grid->shape.block, error) &&
           set_option(handle, "mpi_comm_parent", grid->comm.handle, error) &&
           set_option(handle, "process_row", grid->row, error) &&
           set_option(handle, "process_col", grid->column, error);
}

/* Uses the one-stage solver: with the generic kernels that Linux distributions ship, it is twice as fast
 * as the two-stage solver. */
static bool run_elpa(elpa_t handle, Matrix *matrix, double *levels, Matrix *vectors, Error *error)
{
    const Comm *comm = &matrix->grid->comm;
    TRY(comm_agree(comm, set_matrix_layout(handle, matrix, error), error));
    const bool is_set_up = check_elpa(elpa_setup(handle), "setup", error) &&
                           set_option(handle, "solver", ELPA_SOLVER_1STAGE, error);
    TRY(comm_agree(comm, is_set_up, error));
    int code = ELPA_OK;
    if (!vectors && matrix->parts == 2)
        elpa_eigenvalues(handle, (double complex *)matrix->data, levels, &code);
    else if (!vectors)
        elpa_eigenvalues(handle, matrix->data, levels, &code);
    else if (matrix->parts == 2)
        elpa_eigenvectors(handle, (double complex *)matrix->data, levels, (double complex *)vectors->data,
                          &code);
    else
        elpa_eigenvectors(handle, matrix->data, levels, vectors->data, &code);
    return check_elpa(code, vectors ? "eigenvectors" : "eigenvalues", error);
}

/* elpa_uninit is never called, because the program that calls qis may be using ELPA too. */
static bool solve_by_elpa(Matrix *matrix, double *levels, Matrix *vectors, Error *error)
{
    int code = elpa_init(API_VERSION);
    elpa_t handle = code == ELPA_OK ? elpa_allocate(&code) : NULL;
    const bool solved = comm_agree(&matrix->grid->comm, check_elpa(code, "allocate", error), error) &&
                        run_elpa(handle, matrix, levels, vectors, error);
    if (handle)
        elpa_deallocate(handle, &code);
    return solved && check_elpa(code, "deallocate", error);
}
#else
#define solve_by_elpa NULL
#endif

const Eigensolver eigensolver_elpa = {.name = "elpa",
                                      .is_distributed = true,
                                      .real_peak_memory = 4,
                                      .complex_peak_memory = 4,
                                      .largest_array = {1, 1},
                                      .solve = solve_by_elpa};
