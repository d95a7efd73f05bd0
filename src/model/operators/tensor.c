#include "model/operators/tensor.h"

#include <stdlib.h>

#include "base/vector.h"

unsigned tensor_kind(Tensor tensor)
{
    int kind = tensor.rank * (tensor.rank + 1) + (tensor.is_imaginary ? tensor.shift : -tensor.shift);
    for (int levels = 2; tensor.rank && levels < tensor.levels; levels++)
        kind += levels * levels - 1;
    return (unsigned)kind;
}

Tensor tensor_of(unsigned kind)
{
    Tensor tensor = {.levels = 2};
    int rest = (int)kind;
    for (; rest >= tensor.levels * tensor.levels; tensor.levels++)
        rest -= tensor.levels * tensor.levels - 1;
    while ((tensor.rank + 1) * (tensor.rank + 1) <= rest)
        tensor.rank++;
    rest -= tensor.rank * (tensor.rank + 1);
    tensor.shift = abs(rest);
    tensor.is_imaginary = rest > 0;
    return tensor;
}

/* The matrix element (i, i + 1) of the raising operator S+. */
static double raising_element(int levels, int i)
{
    return sqrt((i + 1.0) * (levels - 1 - i));
}

/* A band is the one nonzero diagonal of a matrix. For a given shift, the bands of increasing rank are the
 * band of (S+)^shift times polynomials in Sz of increasing degree, made orthogonal by the Gram-Schmidt
 * process. */
void tensor_band(Tensor tensor, double band[MOST_LEVELS])
{
    const size_t shift = (size_t)tensor.shift, length = (size_t)tensor.levels - shift,
                 degree = (size_t)tensor.rank - shift;
    double bands[MOST_LEVELS][MOST_LEVELS];
    for (size_t i = 0; i < length; i++) {
        bands[0][i] = 1;
        for (size_t step = 0; step < shift; step++)
            bands[0][i] *= raising_element(tensor.levels, (int)(i + step));
    }
    for (size_t n = 1; n <= degree; n++) {
        for (size_t i = 0; i < length; i++)
            bands[n][i] = ((double)(length - 1) / 2 - (double)i) * bands[n - 1][i];
        for (size_t m = n % 2; m < n; m += 2)
            vector_add(bands[n],
                       -vector_dot(bands[n], bands[m], length) / vector_dot(bands[m], bands[m], length),
                       bands[m], length);
    }
    const double *found = bands[degree];
    double bound = 0;
    for (size_t i = 0; i < length; i++)
        bound = fmax(bound, fabs(found[i]) + (shift && i >= shift ? fabs(found[i - shift]) : 0));
    if (tensor.rank == 1 && shift)
        bound = tensor.levels - 1;
    for (size_t i = 0; i < length; i++)
        band[i] = (found[i] + (degree % 2 ? -1 : 1) * found[length - 1 - i]) / (2 * bound);
}

double tensor_mean_square(Tensor tensor)
{
    double band[MOST_LEVELS] = {0};
    tensor_band(tensor, band);
    return (tensor.shift ? 2 : 1) * vector_dot(band, band, (size_t)(tensor.levels - tensor.shift)) /
           tensor.levels;
}

typedef double complex SiteMatrix[MOST_LEVELS][MOST_LEVELS];

static void tensor_matrix(Tensor tensor, SiteMatrix matrix)
{
    double band[MOST_LEVELS] = {0};
    tensor_band(tensor, band);
    memset(matrix, 0, (size_t)tensor.levels * sizeof *matrix);
    for (int i = 0; i + tensor.shift < tensor.levels; i++) {
        matrix[i][i + tensor.shift] = tensor.is_imaginary ? -I * band[i] : band[i];
        matrix[i + tensor.shift][i] = conj(matrix[i][i + tensor.shift]);
    }
}

/* Appends weight * tensor to the sum, unless |weight| is at most `rounding`. */
static void add_component(TensorSum *sum, Tensor tensor, double complex weight, double rounding)
{
    if (cabs(weight) > rounding)
        sum->shares[sum->count++] = (struct TensorShare){tensor_kind(tensor), weight};
}

/* Appends to `sum` the components of a matrix along the real and the imaginary tensor of one rank and shift.
 * `size` is the matrix's largest element; a component below 1e-14 * size is rounding error and is left
 * out. */
static void project_on_tensors(SiteMatrix matrix, Tensor tensor, double size, TensorSum *sum)
{
    const int length = tensor.levels - tensor.shift;
    double band[MOST_LEVELS] = {0};
    double complex upper = 0, lower = 0;
    tensor_band(tensor, band);
    for (int i = 0; i < length; i++) {
        upper += band[i] * matrix[i][i + tensor.shift];
        lower += band[i] * matrix[i + tensor.shift][i];
    }
    const double square = 2 * vector_dot(band, band, (size_t)length);
    add_component(sum, tensor, (upper + lower) / square, 1e-14 * size);
    tensor.is_imaginary = true;
    add_component(sum, tensor, I * (upper - lower) / square, 1e-14 * size);
}

void tensor_multiply(Tensor left, Tensor right, TensorSum *product)
{
    SiteMatrix one, other, matrix;
    const int levels = left.levels, shifts[] = {left.shift + right.shift, abs(left.shift - right.shift)};
    double size = 0;
    tensor_matrix(left, one);
    tensor_matrix(right, other);
    for (int i = 0; i < levels; i++)
        for (int j = 0; j < levels; j++) {
            matrix[i][j] = 0;
            for (int k = 0; k < levels; k++)
                matrix[i][j] += one[i][k] * other[k][j];
            size = fmax(size, fabs(creal(matrix[i][j])) + fabs(cimag(matrix[i][j])));
        }
    product->count = 0;
    for (int s = 0; s < (shifts[0] == shifts[1] ? 1 : 2); s++)
        for (int rank = shifts[s]; rank < levels && rank <= left.rank + right.rank; rank++)
            project_on_tensors(matrix, (Tensor){levels, rank, shifts[s], false}, size, product);
}
