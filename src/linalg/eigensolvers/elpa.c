/* ELPA, where the build has it. */
#include "linalg/eigensolvers/eigensolver.h"

#ifdef HAVE_ELPA
#include <elpa/elpa.h>

enum { API_VERSION = 20171201 };

static bool checked(int code, const char *step, Error *error)
{
    return code == ELPA_OK || FAIL(error, "ELPA failed at '%s': %s", step, elpa_strerr(code));
}

static bool set(elpa_t handle, const char *name, int value, Error *error)
{
    int code = ELPA_OK;
    elpa_set(handle, name, value, &code);
    return checked(code, name, error);
}

/* The order matters: "na" comes before "nev". */
static bool describe(elpa_t handle, const Matrix *matrix, Error *error)
{
    const Grid *grid = matrix->grid;
    return set(handle, "na", (int)matrix->order, error) && set(handle, "nev", (int)matrix->order, error) &&
           set(handle, "local_nrows", (int)matrix->rows, error) &&
           set(handle, "local_ncols", (int)matrix->columns, error) &&
           set(handle, "nblk", grid->shape.block, error) &&
           set(handle, "mpi_comm_parent", grid->comm.handle, error) &&
           set(handle, "process_row", grid->row, error) && set(handle, "process_col", grid->column, error);
}

/* With the generic kernels of distributions, the one-stage solver is twice as fast as the two-stage one. */
static bool run(elpa_t handle, Matrix *matrix, double *levels, Matrix *vectors, Error *error)
{
    const Comm *comm = &matrix->grid->comm;
    TRY(comm_agree(comm, describe(handle, matrix, error), error));
    TRY(comm_agree(
        comm, checked(elpa_setup(handle), "setup", error) && set(handle, "solver", ELPA_SOLVER_1STAGE, error),
        error));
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
    return checked(code, vectors ? "eigenvectors" : "eigenvalues", error);
}

/* elpa_uninit is never called: it would pull ELPA from under a program that uses it too. */
static bool solve_by_elpa(Matrix *matrix, double *levels, Matrix *vectors, Error *error)
{
    int code = elpa_init(API_VERSION);
    elpa_t handle = code == ELPA_OK ? elpa_allocate(&code) : NULL;
    const bool solved = comm_agree(&matrix->grid->comm, checked(code, "allocate", error), error) &&
                        run(handle, matrix, levels, vectors, error);
    if (handle)
        elpa_deallocate(handle, &code);
    return solved && checked(code, "deallocate", error);
}
#else
#define solve_by_elpa NULL
#endif

const Eigensolver eigensolver_elpa = {.name = "elpa",
                                      .is_distributed = true,
                                      .real_shares = 4,
                                      .complex_shares = 4,
                                      .largest_array = {1, 1},
                                      .solve = solve_by_elpa};
