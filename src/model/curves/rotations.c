#include "model/curves/rotations.h"

#include "base/vector.h"
#include "linalg/small.h"
#include "model/operators/polynomial.h"

/* A commutator counts as zero if its weights are below this fraction of the term's largest weight. */
static const double ROUNDING = 1e-12;

Pauli rotations_component(int axis, int levels, int place)
{
    Pauli pauli = {0};
    pauli_put(&pauli, factor_moved(tensor_kind((Tensor){levels, 1, axis != 2, axis == 1}), place));
    return pauli;
}

/* Whether term j commutes with the total spin along an axis. If the commutator is too long to work out,
 * the answer is no, which only costs time. */
static bool commutes_with_spin(const TermList *terms, size_t j, int axis)
{
    SCOPED_POOL(scratch);
    Error ignored;
    Polynomial sum = {0};
    TermList commutator = {0};
    Factor factors[MOST_FACTORS];
    double largest = 0;
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
        for (int i = 0, count = pauli_factors(&terms->pauli[p], factors); i < count; i++) {
            const int levels = tensor_of(factor_kind(factors[i])).levels;
            const Monomial spin = {levels - 1, 0,
                                   rotations_component(axis, levels, factor_place(factors[i]))};
            largest = fmax(largest, fabs(terms->weight[p]) * spin.real);
            const Monomial plus = {0, terms->weight[p], terms->pauli[p]},
                           minus = {0, -plus.imaginary, plus.pauli};
            TRY(polynomial_append_product(&sum, &scratch, &plus, &spin, &ignored) &&
                polynomial_append_product(&sum, &scratch, &spin, &minus, &ignored));
        }
    return polynomial_to_term(&sum, &commutator, &scratch, &ignored) &&
           vector_largest(commutator.weight, terms_products(&commutator)) <= ROUNDING * largest;
}

/* Whether a product is unchanged when the spin components in the bit mask `signs` (bits 0, 1, 2 for x, y, z)
 * are reversed. An odd number of reversals is treated as time reversal, which reverses all three components,
 * followed by the reversal of those not in `signs`. Reversing x and y is a rotation by pi about z, reversing
 * y and z is one about x, and reversing x and z is both. */
static bool keeps_sign(const Pauli *pauli, int signs)
{
    Factor factors[MOST_FACTORS];
    const int reverses = __builtin_parity((unsigned)signs), turned = reverses ? signs ^ (OCTANTS - 1) : signs;
    int changes = 0;
    for (int i = 0, count = pauli_factors(pauli, factors); i < count; i++) {
        const Tensor tensor = tensor_of(factor_kind(factors[i]));
        changes += reverses * tensor.rank + (turned & 1) * (tensor_parities(tensor) & 1) +
                   (turned >> 2) * (tensor_parities(tensor) >> 1);
    }
    return changes % 2 == 0;
}

RotationSymmetry rotation_symmetry_find(const TermList *terms)
{
    RotationSymmetry rotations = {.is_axial = true};
    for (size_t j = 0; j < terms->count && rotations.is_axial; j++)
        rotations.is_axial = commutes_with_spin(terms, j, 2);
    rotations.is_isotropic = rotations.is_axial;
    for (size_t j = 0; j < terms->count && rotations.is_isotropic; j++)
        rotations.is_isotropic = commutes_with_spin(terms, j, 0);
    for (int signs = 0; signs < OCTANTS; signs++) {
        rotations.is_invariant[signs] = true;
        for (size_t p = 0; p < terms_products(terms) && rotations.is_invariant[signs]; p++)
            rotations.is_invariant[signs] = keeps_sign(&terms->pauli[p], signs);
    }
    return rotations;
}

void direction_tidy(double direction[AXES])
{
    const double rounding = 1e-10;
    int first = 0;
    while (first + 1 < AXES && fabs(direction[first]) < rounding)
        first++;
    const double sign = copysign(1, direction[first]);
    for (int a = 0; a < AXES; a++)
        direction[a] = fabs(direction[a]) < rounding    ? 0
                       : fabs(direction[a]) > 1 - 1e-15 ? 1
                                                        : sign * direction[a];
}

/* Gauss-Legendre nodes and weights for cos(theta) on (0, 1), by the method of Golub and Welsch. With a
 * magnetically hard xy plane, the integrand has a kink at cos(theta) = 0, where these nodes are dense. */
static bool gauss_legendre(size_t count, Pool *pool, double **nodes, double **weights, Error *error)
{
    double *vectors = ALLOC(pool, double, count *count);
    *nodes = ALLOC(pool, double, count);
    *weights = ALLOC(pool, double, count);
    TRY(pool_check(pool, error));
    for (size_t i = 1; i < count; i++)
        (*weights)[i - 1] = (double)i / sqrt(4 * (double)(i * i) - 1);
    TRY(small_tridiagonal_eigen(*nodes, *weights, vectors, count, error));
    for (size_t i = 0; i < count; i++) {
        (*nodes)[i] = (1 + (*nodes)[i]) / 2;
        (*weights)[i] = vectors[i * count] * vectors[i * count];
    }
    return true;
}

/* Whether an octant is the first of those that the symmetry makes equivalent. */
static bool is_representative_octant(const RotationSymmetry *rotations, int octant)
{
    for (int signs = 1; signs < OCTANTS; signs++)
        TRY(!rotations->is_invariant[signs] || (octant ^ signs) > octant);
    return !rotations->is_axial || octant % 4 == 0;
}

/* Lists the coordinate axes as the field directions of a powder, and returns their number. With axial
 * symmetry, x stands for y too. */
static size_t list_axis_orientations(const RotationSymmetry *rotations, PowderOrientation *list)
{
    list[0] = (PowderOrientation){{0, 0, 1}, 1.0 / 3};
    list[1] = (PowderOrientation){{1, 0, 0}, rotations->is_axial ? 2.0 / 3 : 1.0 / 3};
    list[2] = (PowderOrientation){{0, 1, 0}, 1.0 / 3};
    return rotations->is_axial ? 2 : 3;
}

bool powder_orientations(const RotationSymmetry *rotations, int nodes, Pool *pool, Powder *powder,
                         Error *error)
{
    SCOPED_POOL(scratch);
    const int azimuths = rotations->is_axial ? 1 : nodes;
    double *cosines, *weights, total = 0;
    PowderOrientation *list = ALLOC(pool, PowderOrientation, (size_t)(OCTANTS * nodes * azimuths + AXES));
    TRY(pool_check(pool, error));
    *powder = (Powder){list, nodes ? 0 : list_axis_orientations(rotations, list)};
    if (!nodes)
        return true;
    TRY(gauss_legendre((size_t)nodes, &scratch, &cosines, &weights, error));
    for (int octant = 0; octant < OCTANTS; octant++)
        for (int i = 0; i < nodes && is_representative_octant(rotations, octant); i++)
            for (int k = 0; k < azimuths; k++) {
                const double phi = rotations->is_axial ? 0 : M_PI_2 * (k + 0.5) / azimuths,
                             radius = sqrt(1 - cosines[i] * cosines[i]);
                PowderOrientation *orientation = &list[powder->count++];
                *orientation =
                    (PowderOrientation){{radius * cos(phi), radius * sin(phi), cosines[i]}, weights[i]};
                for (int axis = 0; axis < AXES; axis++)
                    orientation->axis[axis] *= octant >> axis & 1 ? -1 : 1;
                total += weights[i];
            }
    for (size_t i = 0; i < powder->count; i++)
        list[i].weight /= total;
    return true;
}
