/* Couplings to spins less their means. Where spins are polarised, a coupling to a bare spin is nearly a
 * field, and only the centred ones have a curvature that is nearly diagonal. */
#ifndef QIS_ENGINE_CLASSICAL_CENTRING_H
#define QIS_ENGINE_CLASSICAL_CENTRING_H

#include "model/records/design.h"

/* `means` are those of each slot's feature, and the vectors are the columns of a table of terms. Turns
 * centred couplings into plain ones; or, transposed, derivatives by the plain into those by the centred. */
void centring_apply(const Design *design, const double *means, bool is_transposed, double *vectors,
                    size_t width);

#endif
