#include "engine/curves/spectroscopy/doublets.h"

#include "base/vector.h"
#include "linalg/small.h"

/* A g value below this is rounding error. */
static const double ROUNDING = 1e-11;

/* Sets tensors[a][axis] to the g_(axis, k) of the levels a and a + 1, for k = x, y, z. Each rank adds the
 * matrix elements that it holds. */
static void add_elements(const Matrix *moment, int axis, double (*tensors)[AXES][AXES])
{
    for (size_t column = 0, row; column < moment->columns; column++) {
        const size_t level = matrix_column(moment, column);
        if (matrix_holds_row(moment, level, &row)) {
            tensors[level][axis][2] += *matrix_at(moment, row, column);
            if (level)
                tensors[level - 1][axis][2] -= *matrix_at(moment, row, column);
        }
        if (level && matrix_holds_row(moment, level - 1, &row))
            for (size_t part = 0; part < moment->parts; part++)
                tensors[level - 1][axis][part] = 2 * matrix_at(moment, row, column)[part];
    }
}

/* The singular values are taken as |v . g| for the eigenvectors v of g g^T, since the roots of its
 * eigenvalues would leave a small one with half its digits. */
static bool find_principal_values(const double tensor[AXES][AXES], double *numbers, Error *error)
{
    double vectors[AXES][AXES] = {{0}}, squares[AXES];
    small_add_gram(*vectors, 1, *tensor, AXES, AXES);
    TRY(small_eigen(*vectors, squares, AXES, error));
    for (int i = 0; i < AXES; i++) {
        double image[AXES] = {0};
        for (int a = 0; a < AXES; a++)
            vector_add(image, vectors[i][a], tensor[a], AXES);
        const double g = sqrt(vector_dot(image, image, AXES));
        numbers[i] = g > ROUNDING ? g : 0;
    }
    if (numbers[0] > numbers[1]) { /* two small ones, in the order of their rounding errors */
        const double larger = numbers[0];
        numbers[0] = numbers[1];
        numbers[1] = larger;
    }
    vector_copy(numbers + AXES, vectors[2], AXES);
    direction_tidy(numbers + AXES);
    return true;
}

/* The lower level of the doublet that `level` belongs to, or SIZE_MAX if it belongs to none. */
static size_t find_doublet(const EnergyLevels *levels, size_t level)
{
    const double *energies = levels->eigen.levels,
                 tolerance = DEGENERATE_LEVELS * vector_largest(energies, levels->order);
    size_t first = level, end = level + 1;
    while (first > 0 && energies[level] - energies[first - 1] <= tolerance)
        first--;
    while (end < levels->order && energies[end] - energies[level] <= tolerance)
        end++;
    return end - first == 2 ? first : SIZE_MAX;
}

bool doublets_compute(const SectorJob *job, const Assignment *assignment, ReadingResults results,
                      Error *error)
{
    AT_SCOPE_END(solved_sector_free) SolvedSector sector = {0};
    TRY(sector_job_solve(job, assignment, &sector, error));
    const EnergyLevels *levels = &sector.levels;
    if (!levels->order)
        return true;
    const Comm *comm = &levels->eigen.grid.comm;
    Matrix moment = matrix_like(&levels->eigen.vectors, &sector.pool),
           spare = matrix_like(&moment, &sector.pool);
    double(*tensors)[AXES][AXES] = pool_alloc(&sector.pool, levels->order, sizeof *tensors);
    for (int axis = 0; axis < AXES; axis++) {
        const LinearCombination along =
            sector_job_moment(job, (const double[]){axis == 0, axis == 1, axis == 2}, &sector.pool);
        TRY(comm_agree(comm, pool_check(&sector.pool, error), error));
        eigensystem_transform(&levels->eigen, along, &moment, &spare);
        add_elements(&moment, axis, tensors);
    }
    TRY(comm_sum(comm, **tensors, levels->order * AXES * AXES, error));
    for (size_t i = 0; comm_is_root(comm) && i < job->item.spectrum->count; i++) {
        const size_t level = (size_t)job->list->curves->level_pairs[sector_job_readings(job)[i].point].to,
                     first = level < levels->order ? find_doublet(levels, level) : SIZE_MAX;
        TRY(first == SIZE_MAX ||
            find_principal_values(tensors[first], results.numbers + i * results.stride, error));
    }
    return true;
}
