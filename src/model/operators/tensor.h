/* The Pauli matrices of a spin of any size: Hermitian spherical tensors. They are traceless and orthogonal,
 * and no level is beyond 1. Those of rank 1 are Sx, Sz and Sy over S. State 0 has Sz = +S. */
#ifndef QIS_MODEL_OPERATORS_TENSOR_H
#define QIS_MODEL_OPERATORS_TENSOR_H

#include <complex.h>
#include <stdbool.h>

/* Every tensor has a number, its kind, from 1 up. The first three are X, Z and Y of a spin 1/2. */
enum { MOST_LEVELS = 22, PAULI_KINDS = 4, KINDS = 4096 };

/* With a real matrix A that raises Sz by `shift`, it is A + A^T or (A - A^T) / i; without a shift, A. */
typedef struct {
    int levels, rank, shift;
    bool is_imaginary;
} Tensor;

/* 0 for the identity, which has rank 0. */
unsigned tensor_kind(Tensor tensor);
Tensor tensor_of(unsigned kind);

/* band[i] is the element (i, i + shift) of A. Reversed, it is the same times (-1)^(rank - shift). */
void tensor_band(Tensor tensor, double band[MOST_LEVELS]);

/* A bit for each of the rotations by pi about z and about x that changes its sign. */
static inline int tensor_charge(Tensor tensor)
{
    return tensor.shift % 2 + 2 * ((tensor.rank - tensor.shift + tensor.is_imaginary) % 2);
}

/* tr(T^2) / levels */
double tensor_mean_square(Tensor tensor);

typedef double complex SiteMatrix[MOST_LEVELS][MOST_LEVELS];

void tensor_matrix(Tensor tensor, SiteMatrix matrix);

typedef struct {
    int count;
    struct TensorShare {
        unsigned kind;
        double complex weight;
    } shares[4 * MOST_LEVELS];
} TensorSum;

/* For two of one spin. */
void tensor_multiply(Tensor left, Tensor right, TensorSum *product);

#endif
