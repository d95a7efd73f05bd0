/* Finds the effective qubits and conserved bits of frame.h by linear algebra over GF(2). A Pauli product is a
 * vector of x and z bits, and multiplying two products adds their vectors. A basis is a list of independent
 * products. */
#include "model/symmetry/frame.h"

#include <stdlib.h>

void frame_of_sites(Frame *frame, int sites)
{
    frame->qubits = frame->bits = sites;
    for (int site = 0; site < sites; site++) {
        frame->x[site] = pauli_on_site('X', site);
        frame->z[site] = pauli_on_site('Z', site);
    }
}

/* One coordinate of a Pauli product as a vector over GF(2): its x bits come first, and then its z bits. */
static bool coordinate(const Pauli *pauli, int index)
{
    return (index < MASK_SITES ? pauli->x : pauli->z)[index % MASK_SITES / 64] >> index % 64 & 1;
}

/* The index of the product's first coordinate that is 1, or -1 for the identity. */
static int first_coordinate(const Pauli *pauli)
{
    for (int limb = 0; limb < 2 * PAULI_LIMBS; limb++) {
        const uint64_t bits = limb < PAULI_LIMBS ? pauli->x[limb] : pauli->z[limb - PAULI_LIMBS];
        if (bits)
            return 64 * limb + __builtin_ctzll(bits);
    }
    return -1;
}

/* Adds a vector to a basis in reduced echelon form, unless it is in the span. pivot[i] is the coordinate that
 * only basis[i] has. Since the x coordinates are eliminated first, the basis has as many diagonal products
 * (of Z only) as possible. */
static void extend_basis(Pauli *basis, int *pivot, int *size, Pauli vector)
{
    for (int i = 0; i < *size; i++)
        if (coordinate(&vector, pivot[i]))
            pauli_multiply(&vector, &basis[i]);
    const int first = first_coordinate(&vector);
    if (first < 0)
        return;
    for (int i = 0; i < *size; i++)
        if (coordinate(&basis[i], first))
            pauli_multiply(&basis[i], &vector);
    basis[*size] = vector;
    pivot[(*size)++] = first;
}

static int compare_first_coordinates(const void *one, const void *other)
{
    return first_coordinate(one) - first_coordinate(other);
}

/* Returns an index i > own for which basis[i] anticommutes with basis[own], or -1. A diagonal product is
 * preferred, so that diagonal terms stay diagonal and the matrices stay sparse. */
static int find_partner(const Pauli *basis, int size, int own)
{
    int partner = -1;
    for (int i = own + 1; i < size; i++)
        if (pauli_anticommute(&basis[own], &basis[i])) {
            if (pauli_is_diagonal(&basis[i]))
                return i;
            partner = partner < 0 ? i : partner;
        }
    return partner;
}

/* Where one of a qubit's two generators is imaginary, multiplies it by the other. Real terms stay real if
 * the generators are real. */
static void prefer_real(Pauli *x, Pauli *z)
{
    if (!pauli_is_real(x) && pauli_is_real(z))
        pauli_multiply(x, z);
    else if (pauli_is_real(x) && !pauli_is_real(z))
        pauli_multiply(z, x);
}

/* Splits off anticommuting pairs as qubits, by symplectic Gram-Schmidt. What is left in the basis commutes
 * with everything. */
static void split_off_qubits(Frame *frame, Pauli *basis, int size)
{
    for (int own = 0; own < size; own++) {
        const int partner = find_partner(basis, size, own);
        if (partner < 0)
            continue;
        Pauli *x = &frame->x[frame->qubits], *z = &frame->z[frame->qubits];
        frame->qubits++;
        *x = basis[own];
        *z = basis[partner];
        basis[own] = basis[partner] = (Pauli){0};
        prefer_real(x, z);
        for (int i = own + 1; i < size; i++) {
            if (pauli_anticommute(&basis[i], z))
                pauli_multiply(&basis[i], x);
            if (pauli_anticommute(&basis[i], x))
                pauli_multiply(&basis[i], z);
        }
    }
}

bool frame_find(Frame *frame, const Pauli *paulis, size_t count, Error *error)
{
    SCOPED_POOL(scratch);
    Pauli *basis = ALLOC(&scratch, Pauli, (size_t)2 * MASK_SITES);
    TRY(pool_check(&scratch, error));
    int pivot[2 * MASK_SITES], size = 0, commuting = 0;
    for (size_t p = 0; p < count; p++)
        extend_basis(basis, pivot, &size, paulis[p]);
    qsort(basis, (size_t)size, sizeof *basis, compare_first_coordinates);

    frame->qubits = 0;
    split_off_qubits(frame, basis, size);
    for (int i = 0; i < size; i++)
        extend_basis(frame->z + frame->qubits, frame->pivot + frame->qubits, &commuting, basis[i]);
    frame->bits = frame->qubits + commuting;
    return true;
}

int frame_restore(const Frame *frame, Word word, Pauli *pauli)
{
    *pauli = (Pauli){0};
    int turns = word_power_of_i(word);
    for (uint64_t rest = word.x; rest; rest &= rest - 1)
        turns += pauli_multiply(pauli, &frame->x[__builtin_ctzll(rest)]);
    for (uint64_t rest = word.z; rest; rest &= rest - 1)
        turns += pauli_multiply(pauli, &frame->z[__builtin_ctzll(rest)]);
    return turns % 4 ? -1 : 1;
}

int frame_express(const Frame *frame, const Pauli *pauli, Word *word)
{
    *word = (Word){0};
    for (int bit = 0; bit < frame->qubits; bit++) {
        word->x |= (uint64_t)pauli_anticommute(pauli, &frame->z[bit]) << bit;
        word->z |= (uint64_t)pauli_anticommute(pauli, &frame->x[bit]) << bit;
    }
    Pauli rest;
    frame_restore(frame, *word, &rest);
    pauli_multiply(&rest, pauli);
    for (int bit = frame->qubits; bit < frame->bits; bit++)
        word->z |= (uint64_t)coordinate(&rest, frame->pivot[bit]) << bit;
    const int sign = frame_restore(frame, *word, &rest);
    return pauli_compare(&rest, pauli) == 0 ? sign : 0;
}
