/* The symmetry of a Hamiltonian under rotations of all spins, and the field directions that a powder
 * average needs given that symmetry. */
#ifndef QIS_MODEL_CURVES_ROTATIONS_H
#define QIS_MODEL_CURVES_ROTATIONS_H

#include "model/curves/curves.h"
#include "model/operators/term_list.h"

/* The number of octants of the sphere, and so of the ways to choose signs for x, y and z. */
enum { OCTANTS = 1 << AXES };

typedef struct {
    bool is_axial; /* invariant under rotations about z */
    /* Whether the Hamiltonian is invariant under all rotations of the spins. */
    bool is_isotropic;
    /* is_invariant[mask] says whether the Hamiltonian is unchanged when the spin components in `mask` are
     * reversed on all sites. Bits 0, 1 and 2 of the mask are x, y and z. */
    bool is_invariant[OCTANTS];
} RotationSymmetry;

RotationSymmetry rotation_symmetry_find(const TermList *terms);

static inline bool has_time_reversal(const RotationSymmetry *rotations)
{
    return rotations->is_invariant[OCTANTS - 1];
}

/* The operator S_axis / S on the site with index `place`, for a spin with 2 S + 1 = `levels`. The axes 0, 1
 * and 2 are x, y and z. */
Pauli rotations_component(int axis, int levels, int place);

/* Sets the components of a unit vector that are only rounding error to 0, and makes the first of the others
 * positive. */
void direction_tidy(double direction[AXES]);

/* A direction of the field, with its weight in the powder average. */
typedef struct {
    double axis[AXES], weight;
} PowderOrientation;

/* The directions of the magnetic field over which a powder is averaged. */
typedef struct {
    PowderOrientation *orientations;
    size_t count;
} Powder;

/* The next larger number of quadrature nodes for a powder average, in the sequence 4, 6, 8, 12, 16, 24,
 * ... */
static inline int powder_finer_nodes(int nodes)
{
    return nodes % 3 ? nodes * 3 / 2 : nodes * 4 / 3;
}

/* Lists the orientations of a powder: Gauss-Legendre nodes in cos(theta) times evenly spaced ones in phi,
 * `nodes` of each in every inequivalent octant. With 0 nodes it lists the three axes, which are enough for
 * a linear response. */
bool powder_orientations(const RotationSymmetry *rotations, int nodes, Pool *pool, Powder *powder,
                         Error *error);

#endif
