/* Restricts a projection to the admissible subspace, spanned by the eigenvectors of the starting matrix Y0
 * whose eigenvalues lie inside the domain of the divergence's function f. The rest of Y0 is its edge part. X0
 * is a given matrix that meets the constraints. The row-major inputs are used as column-major matrices here.
 * For Hermitian matrices that is complex conjugation, which changes no result because it is applied to all of
 * them. */
#include "engine/matrices/subspace.h"

#include "base/vector.h"
#include "linalg/eigensolvers/eigensolver.h"

/* An eigenvalue counts as lying on an end of the domain if its distance from the end is below about
 * EDGE_TOLERANCE * (largest |eigenvalue|). */
static const double EDGE_TOLERANCE = 1e-14;
/* An eigenvalue may lie outside a closed end of the domain by OUTSIDE_TOLERANCE * (largest |eigenvalue|). */
static const double OUTSIDE_TOLERANCE = 1e-10;

static Matrix matrix_view(const Subspace *subspace, const double *data, size_t order)
{
    Matrix matrix = matrix_layout(&subspace->local_grid, order, subspace->problem->is_complex);
    matrix.data = (double *)data;
    return matrix;
}

static bool is_diagonal(const Matrix *matrix)
{
    for (size_t column = 0; column < matrix->order; column++)
        TRY(vector_largest(matrix_at(matrix, 0, column), column * matrix->parts) == 0);
    return true;
}

/* Diagonalises a matrix, and refuses eigenvalues outside the domain of f. Eigenvalues within rounding error
 * of an end of the domain are moved onto that end. A diagonal matrix has exact eigenvalues, so those inside
 * the domain stay as they are. */
static bool diagonalise_in_domain(Subspace *subspace, const char *name, const double *data, double *levels,
                                  Matrix *vectors, Error *error)
{
    const Divergence *divergence = subspace->problem->divergence;
    const size_t order = subspace->problem->dimension;
    const Matrix matrix = matrix_view(subspace, data, order);
    matrix_copy(&subspace->work, &matrix);
    TRY(eigensolver_decompose(&eigensolver_lapack, &subspace->work, levels, vectors, error));
    const double size = vector_largest(levels, order),
                 edge_distance =
                     is_diagonal(&matrix) ? 0 : EDGE_TOLERANCE * size * fmax(1, sqrt((double)order) / 4);
    for (size_t i = 0; i < order; i++) {
        const double depth = fmin(levels[i] - divergence->lowest, divergence->highest - levels[i]);
        if (divergence->has_ends ? depth < -OUTSIDE_TOLERANCE * size
                                 : depth <= edge_distance && isfinite(depth))
            return REFUSE(
                error,
                "dataset %s has the eigenvalue %.6g, which is outside the domain %s of the %s divergence%s",
                name, levels[i], divergence->domain, divergence->name,
                depth > 0 ? ", to within rounding" : "");
        if (depth <= edge_distance)
            levels[i] =
                levels[i] - divergence->lowest <= edge_distance ? divergence->lowest : divergence->highest;
    }
    return true;
}

/* Whether the eigenvalue `level` lies exactly on an end of the domain of f. */
static bool is_on_edge(const Divergence *divergence, double level)
{
    return level == divergence->lowest || level == divergence->highest;
}

/* Diagonalises Y0 and puts the admissible eigenvectors first. The eigenvalues ascend, so a cyclic shift is
 * enough for that. */
static bool diagonalise_start(Subspace *subspace, Error *error)
{
    const Problem *problem = subspace->problem;
    const size_t dimension = problem->dimension;
    double *ascending = ALLOC(subspace->pool, double, dimension);
    subspace->basis = matrix_like(&subspace->work, subspace->pool);
    TRY(pool_check(subspace->pool, error) &&
        diagonalise_in_domain(subspace, "Y0", problem->start, ascending, &subspace->spare, error));
    size_t at_lower_end = 0;
    subspace->order = 0;
    for (size_t i = 0; i < dimension; i++) {
        at_lower_end += ascending[i] == problem->divergence->lowest;
        subspace->order += !is_on_edge(problem->divergence, ascending[i]);
    }
    for (size_t i = 0; i < dimension; i++) {
        subspace->levels[i] = ascending[(i + at_lower_end) % dimension];
        vector_copy(matrix_at(&subspace->basis, 0, i),
                    matrix_at(&subspace->spare, 0, (i + at_lower_end) % dimension),
                    dimension * subspace->basis.parts);
    }
    return subspace->order > 0 ||
           REFUSE(error,
                  "dataset Y0 has all its eigenvalues on the edge of the domain %s, so nothing can change it",
                  problem->divergence->domain);
}

/* Computes K0 = f'(Y0). If the subspace is the whole space, K0 is put in the original basis, so that
 * nothing needs rotating. */
static bool compute_dual_start(Subspace *subspace, Error *error)
{
    const Divergence *divergence = subspace->problem->divergence;
    const size_t order = subspace->order;
    Matrix dual_start = matrix_view(subspace, NULL, order);
    dual_start = matrix_like(&dual_start, subspace->pool);
    double *levels = ALLOC(subspace->pool, double, order);
    TRY(pool_check(subspace->pool, error));
    for (size_t i = 0; i < order; i++) {
        matrix_at(&dual_start, i, i)[0] = levels[i] = divergence->to_dual(subspace->levels[i]);
        subspace->dual_potential += divergence->conjugate(levels[i]);
    }
    subspace->dual_start = dual_start.data;
    subspace->dual_lowest = levels[0];
    subspace->dual_highest = levels[order - 1];
    if (subspace->basis.data && order == subspace->problem->dimension) {
        matrix_from_spectrum(&dual_start, &subspace->basis, levels, &subspace->spare);
        subspace->basis.data = NULL;
    }
    return true;
}

/* Transforms the matrix `whole` to the eigenbasis of Y0, and leaves the result in subspace->work. */
static void rotate_to_eigenbasis(Subspace *subspace, const double *whole)
{
    const Matrix matrix = matrix_view(subspace, whole, subspace->problem->dimension);
    matrix_multiply(&subspace->spare, &matrix, AS_IS, &subspace->basis, AS_IS);
    matrix_multiply(&subspace->work, &subspace->basis, ADJOINT, &subspace->spare, AS_IS);
}

/* Restricts X0 to the subspace, and checks that X0 equals Y0 on the edge part. Comparing diagonal elements
 * is enough: an end of the domain is an extreme eigenvalue, so a vector with that expectation value is an
 * eigenvector. */
static bool restrict_reference(Subspace *subspace, Error *error)
{
    const Problem *problem = subspace->problem;
    double *levels = ALLOC(subspace->pool, double, problem->dimension), edge_part;
    TRY(pool_check(subspace->pool, error) &&
        diagonalise_in_domain(subspace, "X0", problem->reference, levels, &subspace->spare, error));
    const double *block = subspace_compress(subspace, problem->reference, &edge_part);
    for (size_t i = 0; i < problem->dimension; i++)
        subspace->reference_primal += problem->divergence->primal(levels[i]);
    for (size_t i = subspace->order; i < problem->dimension; i++) {
        if (fabs(matrix_at(&subspace->work, i, i)[0] - subspace->levels[i]) >
            OUTSIDE_TOLERANCE * fmax(vector_largest(levels, problem->dimension), fabs(subspace->levels[i])))
            return REFUSE(error,
                          "D(X0, Y0) is infinite: dataset Y0 has the eigenvalue %g, to within rounding, on "
                          "the edge of the domain, where dataset X0 has another value. The support of X0 "
                          "must lie within that of Y0",
                          subspace->levels[i]);
        subspace->reference_primal -= problem->divergence->primal(subspace->levels[i]);
    }
    subspace->reference = pool_copy(subspace->pool, block, subspace->order * subspace->order,
                                    subspace->work.parts * sizeof(double));
    return pool_check(subspace->pool, error);
}

bool subspace_open(Subspace *subspace, const Problem *problem, Pool *pool, Error *error)
{
    *subspace =
        (Subspace){.pool = pool, .problem = problem, .local_grid = GRID_ALONE, .order = problem->dimension};
    const Matrix layout = matrix_view(subspace, NULL, problem->dimension);
    subspace->work = matrix_like(&layout, subspace->pool);
    subspace->spare = matrix_like(&layout, subspace->pool);
    subspace->levels = ALLOC(subspace->pool, double, problem->dimension);
    TRY(pool_check(subspace->pool, error));
    vector_fill(subspace->levels, problem->divergence->neutral, problem->dimension);
    return (!problem->start || diagonalise_start(subspace, error)) && compute_dual_start(subspace, error) &&
           (!problem->reference || restrict_reference(subspace, error));
}

const double *subspace_compress(Subspace *subspace, const double *whole, double *edge_part)
{
    *edge_part = 0;
    if (!subspace->basis.data)
        return whole;
    rotate_to_eigenbasis(subspace, whole);
    for (size_t i = subspace->order; i < subspace->problem->dimension; i++)
        *edge_part += subspace->levels[i] * matrix_at(&subspace->work, i, i)[0];
    const Matrix corner = matrix_corner(&subspace->work, subspace->order);
    Matrix block = matrix_view(subspace, subspace->spare.data, subspace->order);
    matrix_copy(&block, &corner);
    /* If the operator acts only on the edge part, its block is mere rounding error, so set it to zero. */
    if (vector_largest(block.data, matrix_size(&block)) <
        EDGE_TOLERANCE * vector_largest(whole, matrix_size(&subspace->work)))
        matrix_zero(&block);
    return block.data;
}

void subspace_expand(Subspace *subspace, const double *block, double *whole)
{
    const Matrix inner = matrix_view(subspace, block, subspace->order);
    Matrix result = matrix_view(subspace, whole, subspace->problem->dimension),
           corner = matrix_corner(&result, subspace->order);
    matrix_zero(&result);
    matrix_copy(&corner, &inner);
    if (!subspace->basis.data)
        return;
    for (size_t i = subspace->order; i < result.order; i++)
        matrix_at(&result, i, i)[0] = subspace->levels[i];
    matrix_multiply(&subspace->spare, &subspace->basis, AS_IS, &result, AS_IS);
    matrix_multiply(&result, &subspace->spare, AS_IS, &subspace->basis, ADJOINT);
}
