/* The rotations of all spins that leave some terms as they are, and the directions that a powder then needs.
 */
#ifndef QIS_MODEL_CURVES_ROTATIONS_H
#define QIS_MODEL_CURVES_ROTATIONS_H

#include "model/curves/curves.h"
#include "model/operators/term_list.h"

enum { OCTANTS = 1 << AXES };

typedef struct {
    bool is_axial; /* about z */
    bool is_isotropic;
    bool keeps[OCTANTS]; /* a change of sign of the components with these bits; x is the lowest */
} Rotations;

Rotations rotations_find(const TermList *terms);

static inline bool rotations_reverse_time(const Rotations *rotations)
{
    return rotations->keeps[OCTANTS - 1];
}

/* S / its size, along x, y or z. */
Pauli rotations_component(int axis, int levels, int place);

typedef struct {
    double axis[AXES], weight;
} Grain;

static inline int rotations_finer_nodes(int nodes)
{
    return nodes % 3 ? nodes * 3 / 2 : nodes * 4 / 3;
}

/* Gauss-Legendre nodes in cos(theta) and even ones in phi, `nodes` of each in every octant that differs.
 * With 0 nodes, the three axes, which are enough for a linear response. */
bool rotations_powder(const Rotations *rotations, int nodes, Pool *pool, Grain **list, size_t *count,
                      Error *error);

#endif
