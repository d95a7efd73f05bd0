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

/* Divides a band by a power of two, which is exact, so that its squares cannot overflow. Returns that
 * power. */
static double rescale_band(double *band, size_t length)
{
    int exponent;
    frexp(vector_largest(band, length), &exponent);
    vector_scale(band, ldexp(1, -exponent), length);
    return ldexp(1, exponent);
}

/* A band is the one nonzero diagonal of a matrix. For a given shift, the bands of increasing rank are the
 * band of (S+)^shift times polynomials in Sz of increasing degree, made orthogonal by the Gram-Schmidt
 * process. */
double tensor_band(Tensor tensor, double band[MOST_LEVELS])
{
    const size_t shift = (size_t)tensor.shift, length = (size_t)tensor.levels - shift,
                 degree = (size_t)tensor.rank - shift;
    const bool may_overflow = tensor.levels > MOST_ORDINARY_LEVELS;
    double bands[MOST_LEVELS][MOST_LEVELS];
    for (size_t i = 0; i < length; i++) {
        bands[0][i] = 1;
        for (size_t step = 0; step < shift; step++)
            bands[0][i] *= raising_element(tensor.levels, (int)(i + step));
    }
    double scale = may_overflow ? rescale_band(bands[0], length) : 1;
    for (size_t n = 1; n <= degree; n++) {
        for (size_t i = 0; i < length; i++)
            bands[n][i] = ((double)(length - 1) / 2 - (double)i) * bands[n - 1][i];
        for (size_t m = n % 2; m < n; m += 2)
            vector_add(bands[n],
                       -vector_dot(bands[n], bands[m], length) / vector_dot(bands[m], bands[m], length),
                       bands[m], length);
        scale *= may_overflow ? rescale_band(bands[n], length) : 1;
    }
    const double *found = bands[degree];
    double bound = 0;
    for (size_t i = 0; i < length; i++)
        bound = fmax(bound, fabs(found[i]) + (shift && i >= shift ? fabs(found[i - shift]) : 0));
    if (tensor.rank == 1 && shift)
        bound = (tensor.levels - 1) / scale;
    for (size_t i = 0; i < length; i++)
        band[i] = (found[i] + (degree % 2 ? -1 : 1) * found[length - 1 - i]) / (2 * bound);
    return scale * bound;
}

double tensor_mean_square(Tensor tensor)
{
    double band[MOST_LEVELS];
    tensor_band(tensor, band);
    return (tensor.shift ? 2 : 1) * vector_dot(band, band, (size_t)(tensor.levels - tensor.shift)) /
           tensor.levels;
}

/* The element (row, column) of the tensor whose band is `band`. Both must be within the matrix. */
static double complex tensor_element(Tensor tensor, const double *band, int row, int column)
{
    if (abs(row - column) != tensor.shift)
        return 0;
    const double element = band[row < column ? row : column];
    return !tensor.is_imaginary ? element : row < column ? -I * element : I * element;
}

/* Two tensors of one spin that are to be multiplied, with their bands. */
typedef struct {
    Tensor left, right;
    double left_band[MOST_LEVELS], right_band[MOST_LEVELS];
} TensorPair;

static double complex product_element(const TensorPair *pair, int row, int column)
{
    const int shift = pair->left.shift;
    double complex sum = 0;
    for (int k = row - shift; k <= row + shift; k += shift ? 2 * shift : 1)
        if (k >= 0 && k < pair->left.levels)
            sum += tensor_element(pair->left, pair->left_band, row, k) *
                   tensor_element(pair->right, pair->right_band, k, column);
    return sum;
}

/* The two diagonals of a matrix that lie `shift` above and below the main one. */
typedef struct {
    int shift;
    double complex upper[MOST_LEVELS], lower[MOST_LEVELS];
} Diagonals;

/* Appends weight * tensor to the sum, unless |weight| is at most `rounding`. */
static void add_component(TensorSum *sum, Tensor tensor, double complex weight, double rounding)
{
    if (cabs(weight) > rounding)
        sum->shares[sum->count++] = (struct TensorShare){tensor_kind(tensor), weight};
}

/* Appends to `sum` the components of a matrix along the real and the imaginary tensor of one rank and shift.
 * `size` is the matrix's largest element; a component below 1e-14 * size is rounding error and is left
 * out. */
static void project_on_tensors(const Diagonals *matrix, Tensor tensor, double size, TensorSum *sum)
{
    const int length = tensor.levels - tensor.shift;
    double band[MOST_LEVELS];
    double complex upper = 0, lower = 0;
    tensor_band(tensor, band);
    for (int i = 0; i < length; i++) {
        upper += band[i] * matrix->upper[i];
        lower += band[i] * matrix->lower[i];
    }
    const double square = 2 * vector_dot(band, band, (size_t)length);
    add_component(sum, tensor, (upper + lower) / square, 1e-14 * size);
    tensor.is_imaginary = true;
    add_component(sum, tensor, I * (upper - lower) / square, 1e-14 * size);
}

/* The product has elements only at the sum and at the difference of the two shifts. */
void tensor_multiply(Tensor left, Tensor right, TensorSum *product)
{
    TensorPair pair;
    Diagonals parts[2];
    const int levels = left.levels, part_count = left.shift && right.shift ? 2 : 1;
    double size = 0;
    tensor_band(pair.left = left, pair.left_band);
    tensor_band(pair.right = right, pair.right_band);
    for (int p = 0; p < part_count; p++) {
        Diagonals *part = &parts[p];
        part->shift = p ? abs(left.shift - right.shift) : left.shift + right.shift;
        for (int i = 0; i + part->shift < levels; i++) {
            const double complex upper = part->upper[i] = product_element(&pair, i, i + part->shift),
                                 lower = part->lower[i] = product_element(&pair, i + part->shift, i);
            size = fmax(
                size, fmax(fabs(creal(upper)) + fabs(cimag(upper)), fabs(creal(lower)) + fabs(cimag(lower))));
        }
    }
    product->count = 0;
    for (const Diagonals *part = parts; part < parts + part_count; part++)
        for (int rank = part->shift; rank < levels && rank <= left.rank + right.rank; rank++)
            project_on_tensors(part, (Tensor){levels, rank, part->shift, false}, size, product);
}

double tensor_mean(Tensor tensor, const double complex *state)
{
    double band[MOST_LEVELS] = {0}, sum = 0;
    tensor_band(tensor, band);
    for (int i = 0, j = tensor.shift; j < tensor.levels; i++, j++)
        sum += creal(conj(state[i]) * tensor_element(tensor, band, i, j) * state[j]);
    return tensor.shift ? 2 * sum : sum;
}
