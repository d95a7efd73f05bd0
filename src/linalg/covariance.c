#include "linalg/covariance.h"

#include "base/vector.h"

void eigenbasis_drop_flat(const Eigenbasis *basis, size_t a)
{
    basis->curvatures[a] = INFINITY;
    for (size_t j = 0; j < basis->order; j++)
        basis->flat_weights[j] += pow(basis->vectors[a * basis->order + j], 2);
}

void eigenbasis_invert(const Eigenbasis *basis, double *inverse)
{
    const size_t order = basis->order;
    for (size_t a = 0; a < order; a++)
        vector_scale(basis->vectors + a * order, 1 / sqrt(basis->curvatures[a]), order);
    if (order)
        small_multiply(inverse, basis->vectors, TRANSPOSED, basis->vectors, PLAIN, order);
}

void covariance_transform(double *matrix, const double *map, Orientation map_is, double *work, size_t order)
{
    small_multiply(work, map, map_is, matrix, PLAIN, order);
    small_multiply(matrix, work, PLAIN, map, map_is == PLAIN ? TRANSPOSED : PLAIN, order);
}

void covariance_rescale(double *target, const double *source, size_t stride, const double *scale,
                        size_t order)
{
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j < order; j++)
            target[i * order + j] = source[i * stride + j] / (scale[i] * scale[j]);
}
