#include "tasks/fit/whitening.h"

#include "base/vector.h"
#include "linalg/covariance.h"

/* An eigenvalue of the correlation matrix counts as zero below LEAST_EIGENVALUE, or below ROUNDING_FACTOR
 * times the size of the most negative one, which shows how the matrix was rounded. */
static const double LEAST_EIGENVALUE = 1e-9, ROUNDING_FACTOR = 10;

void whitening_open(Whitening *self, const Curves *curves, Pool *pool)
{
    *self = (Whitening){curves, ALLOC(pool, double, curves->count),
                        ALLOC(pool, double, curves->covariance_size), ALLOC(pool, double, curves->count), 0};
}

static bool find_root(Whitening *self, PointBlock block, const double *covariance, double *root, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = (size_t)block.count;
    const double *sigmas = self->sigmas + block.first;
    const Eigenbasis basis = {count, ALLOC(&scratch, double, count *count), ALLOC(&scratch, double, count),
                              NULL};
    TRY(pool_check(&scratch, error));
    covariance_rescale(basis.vectors, covariance, count, sigmas, count);
    for (size_t i = 0; i < count; i++)
        basis.vectors[i * count + i] = 1;
    TRY(small_eigen(basis.vectors, basis.curvatures, count, error));
    const double least = fmax(LEAST_EIGENVALUE, -ROUNDING_FACTOR * basis.curvatures[0]);
    for (size_t k = 0; k < count; k++) {
        self->dependent += basis.curvatures[k] < least;
        basis.curvatures[k] = basis.curvatures[k] < least ? INFINITY : sqrt(basis.curvatures[k]);
    }
    vector_fill(root, 0, count * count);
    eigenbasis_invert(&basis, root);
    return true;
}

bool whitening_update(Whitening *self, const double *sigmas, Error *error)
{
    const Curves *curves = self->curves;
    if (memcmp(self->sigmas, sigmas, curves->count * sizeof *sigmas) == 0)
        return true;
    vector_copy(self->sigmas, sigmas, curves->count);
    self->dependent = 0;
    for (size_t b = 0, offset = 0; b < curves->block_count; b++) {
        TRY(find_root(self, curves->blocks[b], curves->covariance + offset, self->roots + offset, error));
        offset += (size_t)(curves->blocks[b].count * curves->blocks[b].count);
    }
    return true;
}

void whitening_apply(const Whitening *self, double *vector)
{
    const double *root = self->roots;
    for (const PointBlock *block = self->curves->blocks;
         block && block < self->curves->blocks + self->curves->block_count; block++) {
        const size_t count = (size_t)block->count;
        vector_copy(self->spare, vector + block->first, count);
        small_apply(vector + block->first, root, self->spare, count);
        root += count * count;
    }
}
