/* Hermitian spherical tensors, which generalise the Pauli matrices to a spin S of any size. They are
 * traceless and orthogonal to each other, and their eigenvalues lie within [-1, 1]. Those of rank 1 are Sx
 * / S, Sz / S and Sy / S. Basis state 0 has Sz = +S. */
#ifndef QIS_MODEL_OPERATORS_TENSOR_H
#define QIS_MODEL_OPERATORS_TENSOR_H

#include <complex.h>
#include <stdbool.h>

enum {
    MOST_LEVELS = 101,         /* the largest 2 S + 1 */
    MOST_ORDINARY_LEVELS = 22, /* a spin with more levels than this is a giant spin */
    /* The tensors of all spins are numbered from 1 up, and that number is a tensor's "kind". The kinds below
     * PAULI_KINDS are the identity, and X, Z and Y of a spin 1/2. */
    PAULI_KINDS = 4,
    ORDINARY_KINDS = 1 << 12, /* every kind of an ordinary spin is below this */
    KINDS = 1 << 19,          /* every kind is below this */
};

/* A tensor on levels = 2 S + 1 states. Let A be the real matrix of this rank that raises Sz by `shift`.
 * The tensor is A + A^T, or (A - A^T) / i if it is imaginary, or A itself if the shift is 0. */
typedef struct {
    int levels, rank, shift;
    bool is_imaginary;
} Tensor;

/* Converts between a tensor and its kind, the number that identifies it. The identity has rank 0 and kind 0.
 */
unsigned tensor_kind(Tensor tensor);
Tensor tensor_of(unsigned kind);

/* Gives the nonzero elements of the tensor's real matrix A (see Tensor): band[i] = A(i, i + shift). Reversing
 * the order of these elements multiplies them by (-1)^(rank - shift). Returns the factor c for which
 * c A is (S+)^shift times a polynomial in Sz with the leading coefficient 1. */
double tensor_band(Tensor tensor, double band[MOST_LEVELS]);

/* The tensor's parities, as two bits. Bit 0 is set if a rotation by pi about z changes the tensor's sign, and
 * bit 1 if a rotation by pi about x does. */
static inline int tensor_parities(Tensor tensor)
{
    return tensor.shift % 2 + 2 * ((tensor.rank - tensor.shift + tensor.is_imaginary) % 2);
}

/* tr(T^2) / levels, for the tensor T. */
double tensor_mean_square(Tensor tensor);

/* The expectation value <state|T|state> of the tensor T. */
double tensor_mean(Tensor tensor, const double complex *state);

/* A linear combination of the tensors of one spin. */
typedef struct {
    int count;
    struct TensorShare {
        unsigned kind;
        double complex weight;
    } shares[4 * MOST_LEVELS]; /* the `count` summands, each a tensor's kind with its coefficient */
} TensorSum;

/* Expands the product of two tensors on the same spin as a sum of tensors. */
void tensor_multiply(Tensor left, Tensor right, TensorSum *product);

#endif
