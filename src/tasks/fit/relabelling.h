/* Relabellings: the rotations of all spins, together with the field, by which the same Hamiltonian is written
 * in other axes. They are the 24 rotations of a cube, which exchange x, y and z, and the rotations about z
 * that change the sign of a Stevens operator, also with z reversed. */
#ifndef QIS_TASKS_FIT_RELABELLING_H
#define QIS_TASKS_FIT_RELABELLING_H

#include "model/problem.h"

typedef struct {
    const Problem *problem; /* set by the caller, who zeroes the rest */

    Pool pool;
    bool is_open;
    size_t count;   /* the number of relabellings; 0 for an isotropic model, or one that is too large */
    size_t samples; /* the number of classical configurations on which two Hamiltonians are compared */
    /* [(r * (1 + P) + j) * samples + k], for the P free couplings and g factors: the energy of configuration
     * k after rotation r, from what is fixed (j = 0) and from each of those parameters. Rotation 0 is the
     * identity. */
    double *energies;
    double *normal_factor;  /* the Cholesky factor of the Gram matrix of the parameters' energies */
    double *image, *target; /* scratch space */
} Relabellings;

/* Whether two sets of the free parameters count as different. */
typedef bool PointsDiffer(const double *one, const double *other, const void *context);

/* Sets `is_same` if `one` does not differ from `other`, as it stands or after a relabelling that the model's
 * rows can express. */
bool relabellings_match(Relabellings *self, const double *one, const double *other, PointsDiffer *differ,
                        const void *context, bool *is_same, Error *error);

void relabellings_free(Relabellings *self);

#endif
