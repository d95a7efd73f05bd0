/* Relabellings: the rotations of all spins, together with the field, by which the same Hamiltonian is written in other
 * axes. They are the 24 rotations of a cube, which exchange x, y and z, and the rotations about z that change the sign
 * of a Stevens operator, also with z reversed. */
#ifndef QIS_TASKS_FIT_RELABELLING_H
#define QIS_TASKS_FIT_RELABELLING_H

#include "model/problem.h"

typedef struct {
    const Problem *problem; /* set by the caller, who zeroes the rest */

    Pool pool;
    bool is_open;
    size_t count;   /* the number of relabellings; 0 for an isotropic model, or one that is too large */
    size_t samples; /* the number of classical configurations on which two Hamiltonians are compared */
    /* [(r * (1 + P) + j) * samples + k], for the P free couplings and g factors: the energy of configuration k after
     * rotation r, from what is fixed (j = 0) and from each of those parameters. Rotation 0 is the identity. */
    double *energies;
    double *normal_factor; /* the Cholesky factor of the Gram matrix of the parameters' energies */
    double *image, *target; /* scratch space */
} Relabellings;

/* Does nothing if it is open already. */
bool relabellings_open(Relabellings *self, Error *error);

/* The free parameters that give the Hamiltonian of `point` after relabelling number `index`, or NULL if the model's rows
 * cannot express that. They are valid until the next call. */
const double *relabellings_apply(const Relabellings *self, size_t index, const double *point);

void relabellings_free(Relabellings *self);

#endif
